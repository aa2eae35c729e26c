"""Units that stand above a table's titles."""

import re
from collections.abc import Sequence
from dataclasses import replace

from trimgui.io.tables.columns import Column, as_text, axis_and_name, without_unit
from trimgui.io.tables.numerals import is_number
from trimgui.io.tables.sources.grid import Row
from trimgui.io.tables.units import is_pixels, is_unit, micrometres_in, seconds_in

_OF_ALL_POSITIONS = re.compile(r"(.* )?(positions?|coordinates?|distances?|lengths?|values|units?)( are)?( in)?\W*")
_OF_SOMETHING_ELSE = re.compile(r"size|scale|calib|resolution|interval|exposure|thick|\bper\b|[/=]")
_TIME_KEYS = re.compile(r"t|.*time.*")


def with_units_above(columns: tuple[Column, ...], above: Sequence[Row]) -> tuple[Column, ...]:
    """From a heading right over a column or merged across x and y, or from a line such as “Positions in µm”."""
    axes = {column.index for column in columns if above and axis_and_name(column.written)}
    units: dict[int, str] = {}
    for row in above:
        texts = [as_text(cell) for cell in row[: len(columns)]]
        if any(map(is_number, texts)):  # as in “Pixel width (µm), 0.1”
            continue
        for index in (index for index, text in enumerate(texts) if text):
            rest, unit = _heading(texts[index])
            if seconds_in(unit) and _TIME_KEYS.fullmatch(columns[index].key):
                units[index] = unit
            elif micrometres_in(unit) or is_pixels(unit):
                general = _OF_ALL_POSITIONS.fullmatch(rest or " ".join(texts[:index]).strip().lower())
                covered = _span(texts, index, axes) if index in axes or not general else axes
                units |= dict.fromkeys(covered, unit)
    return tuple(replace(column, unit=column.unit or units.get(column.index, "")) for column in columns)


def _heading(text: str) -> tuple[str, str]:
    """Its words and its unit. “Bar 5 µm” and “Pixel size (µm)” give none to the columns below."""
    if is_unit(bare := text.strip("()[] ")) and bare not in ("M", "H"):
        return "", bare
    rest, unit = without_unit(text)
    rest = rest.strip().lower()
    is_amount = rest[-1:].isdecimal() and not text.endswith((")", "]"))
    return rest, "" if is_amount or _OF_SOMETHING_ELSE.search(rest) else unit


def _span(texts: list[str], start: int, axes: set[int]) -> set[int]:
    """The columns of positions under a heading that begins over the first of them."""
    end = start
    while end in axes and (end == start or end >= len(texts) or not texts[end]):
        end += 1
    return set(range(start, end))
