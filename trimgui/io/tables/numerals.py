"""Cells as numbers, in either decimal convention."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from trimgui.data.arrays import Floats

_MISSING = re.compile(r"|[-–—.?]+|n\.?/?a\.?|[-+]?nan|n\.?d\.?|null|none|missing|<na>|#[a-z/0]+[!?]?", re.IGNORECASE)
_NUMBER = re.compile(r"[-+−]?(\d+([ .,'’\u00a0\u202f]\d{3})*([.,]\d*)?|[.,]\d+)([eE][-+−]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?P<mark>[ .,'’])\d{3}((?P=mark)\d{3})*(?P<decimals>(?!(?P=mark))[.,]\d*)?")
_LONGEST = 400


def is_number(cell: object) -> bool:
    if isinstance(cell, str):
        return len(cell) < _LONGEST and bool(_NUMBER.fullmatch(cell.strip()))
    return isinstance(cell, int | float)


def is_blank(cell: object) -> bool:
    return isinstance(cell, str) and not cell.strip()


def is_missing(cell: object) -> bool:
    return bool(_MISSING.fullmatch(str(cell).strip()))


def decimal_mark(cells: Iterable[object]) -> str | None:
    """The decimal mark, if nearly all cells that prove one agree. “1,234” proves none: it may be over a thousand."""
    proofs: Counter[str] = Counter()
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell) and is_number(cell):
            text = _tidy(cell)
            grouped = _GROUPED.fullmatch(text)
            if grouped is None:
                proofs["," if "," in text else "."] += 1
            elif grouped["decimals"]:
                proofs[grouped["decimals"][0]] += 1
    return next((mark for mark, count in proofs.items() if count > 0.8 * proofs.total()), None)


def likely_mark(cells: Iterable[object], separator: str) -> str:
    """For a column that proves nothing. A decimal comma shows in most of its numbers, a thousands comma in some."""
    numbers = [str(cell) for cell in cells if is_number(cell)]
    if separator == "," or any("." in number for number in numbers):
        return "."
    return "," if separator == ";" or 2 * sum("," in number for number in numbers) > len(numbers) else "."


class NumberParser:
    """Reads one column, block by block. `doubtful` is the first cell whose “.” or “,” was taken to group thousands."""

    def __init__(self, mark: str, unit: str = "") -> None:
        self.mark = mark
        self._unit = unit
        self.doubtful: str | None = None

    def parse(self, cells: Sequence[Any]) -> tuple[Floats, list[int]]:
        """The values, NaN where there is none, and the places of cells that hold text in place of a number."""
        with suppress(ValueError, TypeError):
            return self._parse_plain(cells), []
        values = [self.number(cell) for cell in cells]
        return np.array(values, float), [place for place, value in enumerate(values) if value is None]

    def number(self, cell: object) -> float | None:
        if isinstance(cell, int | float):
            return float(cell)
        if is_missing(cell):
            return math.nan
        text = _tidy(str(cell)).removesuffix(self._unit).rstrip()  # the title's unit, typed again
        grouped = _GROUPED.fullmatch(text)
        if grouped and (grouped["decimals"] or grouped["mark"] != self.mark or text.count(self.mark) > 1):
            if not grouped["decimals"] and grouped["mark"] in ".,":
                self.doubtful = self.doubtful or text
            text = text.replace(grouped["mark"], "")
        try:
            return None if "_" in text else float(text.replace(",", "."))
        except ValueError:
            return None

    def _parse_plain(self, cells: Sequence[Any]) -> Floats:
        """The quick way, which fails on anything but bare numbers and empty cells."""
        count = len(cells)
        if not isinstance(cells[0], str) and set(map(type, cells)) <= {float, int}:
            return np.array(cells, float)
        text = "\0".join(cells)
        if "_" in text or (self.mark == "," and "." in text):  # Python would take 1_0 for ten
            raise ValueError
        if self.mark == ",":
            cells = text.replace(",", ".").split("\0")
        if "" in cells:
            cells = [cell or "nan" for cell in cells]
        return np.fromiter(map(float, cells), float, count)


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFKC", text).strip().replace("−", "-")
