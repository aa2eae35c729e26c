"""Typed access to the tables of a JSON or TOML document that anyone may have edited."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

Choice = TypeVar("Choice", bound=str)


class BadField(ValueError):
    """Its text says which field is wrong and how, and completes a sentence about the file."""


class Fields:
    """One table. A missing key and a null are the same."""

    def __init__(self, values: object, name: str = "") -> None:
        if not isinstance(values, Mapping):
            raise BadField(f"{name or 'its content'} must be a table of names and values")
        self._values: Mapping[str, Any] = values
        self._prefix = f"{name}." if name else ""

    def names(self) -> list[str]:
        return list(self._values)

    def has(self, key: str) -> bool:
        return self._values.get(key) is not None

    def allow_only(self, known: Iterable[str]) -> None:
        known = list(known)
        for key in self._values:
            if key not in known:
                raise BadField(f"there is no setting called {self._prefix + key!r}, only {', '.join(known)}")

    def table(self, key: str) -> "Fields":
        return Fields(self._values[key] if self.has(key) else {}, self._prefix + key)

    def tables(self, key: str) -> list["Fields"]:
        return [Fields(item, self._prefix + key) for item in self.items(key)]

    def items(self, key: str) -> list[Any]:
        return list(self._typed(key, list, "a list in square brackets")) if self.has(key) else []

    def text(self, key: str) -> str:
        return str(self._typed(key, str, "text in quotes"))

    def texts(self, key: str) -> tuple[str, ...]:
        items = self.items(key)
        if not all(isinstance(item, str) for item in items):
            raise self.wrong(key, "a list of texts")
        return tuple(items)

    def choice(self, key: str, choices: tuple[Choice, ...]) -> Choice:
        for choice in choices:
            if self._values.get(key) == choice:
                return choice
        raise self.wrong(key, " or ".join(f'"{choice}"' for choice in choices))

    def flag(self, key: str) -> bool:
        return self.has(key) and bool(self._typed(key, bool, "true or false"))

    def number(self, key: str) -> float:
        if not is_number(self._values.get(key)):
            raise self.wrong(key, "a number")
        return float(self._values[key])

    def optional_number(self, key: str) -> float | None:
        return self.number(key) if self.has(key) else None

    def whole_number(self, key: str) -> int:
        return int(self._typed(key, int, "a whole number"))

    def optional_whole_number(self, key: str) -> int | None:
        return self.whole_number(key) if self.has(key) else None

    def wrong(self, key: str, expected: str) -> BadField:
        return BadField(f"{self._prefix}{key} must be {expected}")

    def _typed(self, key: str, kind: type, expected: str) -> Any:
        if type(self._values.get(key)) is not kind:
            raise self.wrong(key, expected)
        return self._values[key]


def is_number(value: object) -> bool:
    """True is no number here, and neither is an integer too long for a float."""
    return type(value) is float or (type(value) is int and value.bit_length() < 1000)


def optional_float(value: float | None) -> float | None:
    """A plain float, so that 2, 2.0 and a numpy scalar are written alike."""
    return None if value is None else float(value)
