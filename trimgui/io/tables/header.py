"""Finding a table's titles among whatever stands above its numbers."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, chain, islice, pairwise
from typing import Any

from trimgui.io.limits import MAX_TITLE_ROWS
from trimgui.io.tables.columns import (
    Column,
    as_text,
    axis_and_name,
    key_and_unit,
    make_columns,
    names_a_position,
    unwrapped,
)
from trimgui.io.tables.headings import with_units_above
from trimgui.io.tables.numerals import is_blank, is_number
from trimgui.io.tables.sources.grid import Grid, Row
from trimgui.io.tables.units import is_unit
from trimgui.io.tables.wording import NOT_A_TABLE, NoPositions, Unreadable

_SAMPLE_ROWS = 100
_TESTED_CELLS = 100
_HEAD_CELLS = 100_000
_MOST_ROWS_SEARCHED = 20_000


@dataclass(frozen=True)
class Body:
    """The rows below the titles, the first of which is row `first_number`. `sample` is their beginning, padded.

    `misaligned` says that the titles and the cells of a row differ in number, so that no title can be trusted.
    `above` are the other rows before the first numbers. With `parts`, the names of sets of columns that stood side by
    side, each row of the file has become a row for each set; `left_out` are the columns that belong to none.
    """

    columns: tuple[Column, ...]
    rows: Iterator[Row]
    sample: list[Row]
    first_number: int
    misaligned: bool
    above: tuple[Row, ...] = ()
    parts: tuple[str, ...] = ()
    left_out: tuple[str, ...] = ()

    def cells(self, column: Column) -> list[object]:
        return [row[column.index] for row in self.sample]


def find_body(grid: Grid) -> Body:
    head = _head(grid.rows)
    counts = [sum(map(is_number, row[:_TESTED_CELLS])) for row in head]
    head = [row if count else unwrapped(row) for row, count in zip(head, counts, strict=True)]
    title_row, start = _locate(head, counts, grid)
    data = [row for row, count in zip(head[start:], counts[start:], strict=True) if count][:_SAMPLE_ROWS]
    titles = [] if title_row is None else _titles(head, counts, title_row)
    unit_rows = [] if title_row is None else head[title_row + 1 : start]
    if titles and _has_untitled_counter(titles, data):
        titles = ["", *titles[: len(data[0]) - 1]]
        unit_rows = [["", *row] for row in unit_rows]
    longer = [width for row in data if (width := filled_width(row)) > len(titles)]
    if 2 * len(longer) <= len(data):
        longer = []  # the odd long row is refused by its number, later
    width = max([len(titles), *longer])
    columns = make_columns(padded(titles, width), _units(unit_rows, width))
    columns = with_units_above(columns, head[: title_row or 0])
    sample: list[Row] = [padded(row, width) for row in data]
    # Where spaces separate the cells, a title of two words shifts all that follow.
    split_title = grid.separator == " " and bool(data) and len(titles) > max(map(len, data))
    misaligned = bool(titles and longer) or split_title
    above = tuple(row for index, row in enumerate(head[:start]) if index != title_row)
    return Body(columns, chain(head[start:], grid.rows), sample, grid.first_number + start, misaligned, above)


def fitted(row: Row, width: int, x: Column, where: str) -> Row:
    if len(row) > width and is_number(row[x.index]) and filled_width(row) > width:
        raise Unreadable(f"has more values in {where} than it has columns; correct or delete that row.")
    return padded(row, width)


def padded(row: Row, width: int) -> list[Any]:
    return [*row[:width], *[""] * (width - len(row))]


def filled_width(row: Row) -> int:
    return next((width for width in range(len(row), 0, -1) if not is_blank(row[width - 1])), 0)


def _head(rows: Iterator[Row]) -> list[Row]:
    head = []
    cells = 0
    for row in islice(rows, MAX_TITLE_ROWS + _SAMPLE_ROWS):
        head.append(row)
        if (cells := cells + len(row)) > _HEAD_CELLS:
            break
    return head


def _locate(head: list[Row], counts: list[int], grid: Grid) -> tuple[int | None, int]:
    """The row of titles, if there is one, and the first row of numbers."""
    for index, row in enumerate(head[: MAX_TITLE_ROWS + 1]):
        if counts[index] < max(2, len(row[:_TESTED_CELLS]) // 2) and names_a_position(row):
            return index, next((below for below in range(index + 1, len(head)) if counts[below]), len(head))
    if _has_late_titles(head, counts, grid):
        raise Unreadable(
            f"has more than {MAX_TITLE_ROWS} rows above its titles, which is past TRIM's limit; delete some of them."
        )
    widths = Counter(len(row) for row, count in zip(head, counts, strict=True) if count >= 2)
    if not widths:
        raise NoPositions(NOT_A_TABLE)
    width = widths.most_common(1)[0][0]
    start = next(index for index, row in enumerate(head) if counts[index] >= 2 and len(row) == width)
    is_prose = grid.separator == " " and 2 * counts[start] < min(width, _TESTED_CELLS)
    if is_prose or width < 3 or 2 * widths[width] < sum(map(bool, map(filled_width, head[start:]))):
        raise NoPositions(NOT_A_TABLE)
    filled = [sum(not is_blank(cell) for cell in row) for row in head[: start + 1]]
    above = [index for index in range(start) if filled[index] >= max(2, filled[start] - 1) and counts[index] < 2]
    while len(above) > 1 and above[-2] == above[-1] - 1 and any(_units([head[above[-1]]], width)):
        above.pop()
    return above[-1] if above else None, start


def _has_late_titles(head: list[Row], counts: list[int], grid: Grid) -> bool:
    """Reads on only where no table has begun, so that nothing that is used up could have been read."""
    if len(head) <= MAX_TITLE_ROWS:
        return False
    later = islice(grid.rows, _MOST_ROWS_SEARCHED) if max(counts) < 2 else ()
    for row in chain(head[MAX_TITLE_ROWS + 1 :], later):
        text = " ".join(map(str, row[:_TESTED_CELLS]))[:2000]  # The separator was chosen without this row.
        if names_a_position(row[:_TESTED_CELLS]) or names_a_position(re.split(r"[,;\t| ]", text)):
            return True
    return False


def _titles(head: list[Row], counts: list[int], index: int) -> list[str]:
    """Where the titles take two rows, one that is merged across both stands in the upper."""
    titles = [as_text(cell) for cell in head[index]]
    lower = [as_text(cell) for cell in head[index + 1]] if index + 1 < len(head) and not counts[index + 1] else []
    if spread := _axes_over_names(titles, lower):
        return spread
    upper = [as_text(cell) for cell in head[index - 1]] if index and not counts[index - 1] else []
    if len(upper) > len(titles) or sum(map(bool, upper)) < 2:
        return titles
    return [title or other for title, other in zip(titles, padded(upper, len(titles)), strict=True)]


def _axes_over_names(titles: list[str], lower: list[str]) -> list[str]:
    """“X” merged across the names of several organelles, and then “Y” across the same."""
    upper: list[str] = padded(titles, len(lower))
    after_axes = [after for title, after in pairwise(upper) if axis_and_name(title)]
    names = [name for name in lower if name]
    if len(after_axes) < 2 or any(after_axes) or len(names) - len(set(names)) < 2 or any(map(is_unit, names)):
        return []
    merged: Iterator[str] = accumulate(upper, lambda left, title: title or left)
    return [f"{name} {title}".strip() for title, name in zip(merged, lower, strict=True)]


def _has_untitled_counter(titles: list[str], data: list[Row]) -> bool:
    """R, and ImageJ's text with its leading blank trimmed, number the rows in a first column without a title."""
    key = key_and_unit(titles[0])[0]
    # A spreadsheet pads the titles. That is told from an untitled last column only if tracks would be single rows.
    width = filled_width(titles) if key.startswith("track") else len(titles)
    if len(data) < 2 or any(filled_width(row) != width + 1 for row in data):
        return False
    first, second = ([as_text(row[index]) for row in data] for index in (0, 1))
    if not all(cell.isdecimal() and len(cell) < 16 for cell in first):
        return False
    # A single track's frames count up too, but then the next column holds positions.
    could_be_frames = key in ("frame", "slice", "t", "time")
    counts_up = all(int(after) == int(before) + 1 for before, after in pairwise(first))
    return counts_up and not (could_be_frames and len(set(second)) == len(second))


def _units(rows: list[Row], width: int) -> list[str]:
    """Units from the rows between the titles and the numbers, as TrackMate 7 writes them."""
    units = [""] * width
    for row in rows:
        for index, text in enumerate(map(as_text, row[:width])):
            if text.startswith(("(", "[")) or (text and is_unit(text) and not text.lower().startswith("frame")):
                units[index] = text.strip("()[] ")
    return units
