"""Units of length and time, as tables spell them."""

import re
import unicodedata
from typing import TypeVar

T = TypeVar("T")

_PIXELS = r"px|pix|pxl|pixels?"
_FRAMES = r"frames?|slices?|index"
# A wrong code page turns µ into one to three other signs, or a question mark.
_MICRO = r"(?:u|micro|\\u00b5|[^\x00-\x7f]{1,6}|\?{1,3})"
_METRE = r"(?:m|met(?:er|re)s?)"
_SECOND = r"(?:s|se[ck]s?|se[ck][ou]nd(?:e?s|en?)?)"
_CLOCK_FORMAT = r"(?:(?:d+|h+|hrs?|hours?|m+|mins?|minutes?):)+(?:m+|mins?|minutes?|s+|secs?|seconds?)(?:[.,:]\w+)?"
_POWERS_OF_TEN = {
    rf"{_MICRO}{_METRE}|mi[ck]rons?": 0,
    rf"(?:n|nano){_METRE}": -3,
    rf"(?:m|milli){_METRE}": 3,
    rf"(?:c|centi){_METRE}": 4,
    _METRE: 6,
}
_SECONDS = {
    _SECOND: 1.0,
    _CLOCK_FORMAT: 1.0,
    rf"(?:m|milli){_SECOND}": 1e-3,
    rf"{_MICRO}{_SECOND}": 1e-6,
    r"mins?|minut(?:e[ns]?|os?|i)": 60.0,
    r"h|hrs?|hours?": 3600.0,
    r"days?": 86400.0,
}


def micrometres_in(unit: str) -> float | None:
    power = _look_up(_POWERS_OF_TEN, unit)
    return None if power is None else 10.0**power


def seconds_in(unit: str) -> float | None:
    return _look_up(_SECONDS, unit)


def is_clock_format(unit: str) -> bool:
    """As “mm:ss”."""
    return _matches(_CLOCK_FORMAT, unit)


def same_unit(one: str, other: str) -> bool:
    """However each is spelled."""
    if not (is_unit(one) and is_unit(other)):
        return one.casefold() == other.casefold() or not (is_unit(one) or is_unit(other))
    return all(meaning(one) == meaning(other) for meaning in (micrometres_in, seconds_in, is_pixels))


def is_pixels(unit: str) -> bool:
    return _matches(_PIXELS, unit)


def is_frames(unit: str) -> bool:
    return _matches(_FRAMES, unit)


def is_unit(text: str) -> bool:
    return is_pixels(text) or is_frames(text) or bool(micrometres_in(text) or seconds_in(text))


def _look_up(table: dict[str, T], unit: str) -> T | None:
    return next((value for pattern, value in table.items() if _matches(pattern, unit)), None)


def _matches(pattern: str, unit: str) -> bool:
    spellings = (unit, unicodedata.normalize("NFKC", unit))
    return any(re.fullmatch(pattern, text.lower().strip(" .").removeprefix("in ")) for text in spellings)
