"""Turning columns of numbers into text quickly, a few milliseconds' worth at a time."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

from numpy.typing import NDArray

from trimgui.data.calibration import Units
from trimgui.data.tracks import Tracks

Piece = tuple[str, int]
"""Some of a file's text, and how many rows it holds."""

BLOCK_ROWS = 1000


def blocks(tracks: Tracks) -> Iterator[Tracks]:
    for start in range(0, len(tracks), BLOCK_ROWS):
        yield tracks.take(slice(start, start + BLOCK_ROWS))


def format_rows(template: str, columns: Sequence[NDArray[Any]]) -> str:
    """Fill the %-template of one row for every row, in a single call."""
    values = chain.from_iterable(zip(*(column.tolist() for column in columns), strict=True))
    return template * len(columns[0]) % tuple(values)


def exact_format(units: Units) -> str:
    """Every digit of a position; after scaling, all but the last two, which are only the product's rounding."""
    return "%r" if units.length_scale == 1 else "%.15g"
