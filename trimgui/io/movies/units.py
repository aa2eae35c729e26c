"""The units of length and time that files use."""

import math
import re

_PREFIXES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "m": 1e-3, "c": 1e-2, "d": 0.1, "": 1.0, "k": 1e3}
_PREFIX_WORDS = {"pico": "p", "nano": "n", "micro": "u", "milli": "m", "centi": "c", "deci": "d", "kilo": "k"}
_SPELLINGS = _PREFIXES | {word: _PREFIXES[letter] for word, letter in _PREFIX_WORDS.items()}

_MICROMETRES = {p + name: f * 1e6 for p, f in _SPELLINGS.items() for name in ("m", "meter", "metre")} | {
    "micron": 1.0,
    "u": 1.0,
    "å": 1e-4,
    "angstrom": 1e-4,
    "in": 25400.0,
    "inch": 25400.0,
    "inches": 25400.0,
}
_SECONDS = {p + name: f for p, f in _SPELLINGS.items() for name in ("s", "sec", "second")} | {
    **dict.fromkeys(("min", "minute"), 60.0),
    **dict.fromkeys(("h", "hr", "hour"), 3600.0),
    **dict.fromkeys(("d", "day"), 86400.0),
}


def micrometres(value: object, unit: object) -> float | None:
    """None unless the value is a number above zero and the unit a length."""
    return _converted(value, _factor(unit, _MICROMETRES))


def seconds(value: object, unit: object) -> float | None:
    """None unless the value is a number above zero and the unit a time."""
    return _converted(value, seconds_per(unit))


def seconds_per(unit: object) -> float | None:
    return _factor(unit, _SECONDS)


def _factor(unit: object, known: dict[str, float]) -> float | None:
    # ImageJ writes µ as \u00B5; there are two Unicode letters for it, and UTF-8 read as Latin-1 adds an Â.
    name = re.sub(r"\\u([0-9a-fA-F]{4})", lambda code: chr(int(code[1], 16)), str(unit))
    name = re.sub("â?[µμ]", "u", name.strip(" .").lower())
    return known.get(name, known.get(name.removesuffix("s")) if len(name) > 2 else None)


def _converted(value: object, factor: float | None) -> float | None:
    try:
        number = float(str(value)) * (factor or 0.0)
    except ValueError:
        return None
    # Twelve digits drop the noise of the conversion, so that 160 nm is 0.16 µm exactly.
    return float(f"{number:.12g}") if math.isfinite(number) and number > 0 else None
