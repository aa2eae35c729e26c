"""From rows of cells to columns of numbers."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice
from operator import itemgetter

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints
from trimgui.data.tracks import NO_STATE, PAUSE, RUN
from trimgui.data.wording import counted
from trimgui.io.limits import MAX_COORDINATE, MAX_POINTS
from trimgui.io.tables.columns import Column, as_text
from trimgui.io.tables.header import Body, filled_width, find_body, padded
from trimgui.io.tables.labels import LabelParser
from trimgui.io.tables.numerals import NumberParser, clock_seconds, decimal_mark, is_number, likely_mark
from trimgui.io.tables.programs import PLAIN, TRIM, Program, recognise
from trimgui.io.tables.roles import Roles, Unassigned, assign_roles
from trimgui.io.tables.sources.grid import Grid, Row
from trimgui.io.tables.units import is_unit
from trimgui.io.tables.wording import Unreadable, damaged, past_limit, quoted

_MOST_REMARKS = 10_000
_STATES = {"run": RUN, "pause": PAUSE}
_SUMMARY_WORDS = ("Mean", "SD", "Min", "Max", "Total", "Totals", "Sum", "Average", "Median", "Grand Total")
_SUMMARIES = {form + end for word in _SUMMARY_WORDS for form in (word, word.lower(), word.upper()) for end in ("", ":")}


@dataclass
class Points:
    """The rows that have a position and a time: each role's values, title and unit, as the file has them."""

    program: Program
    values: dict[str, Floats]
    titles: dict[str, str]
    units: dict[str, str]
    notes: list[str] = field(default_factory=list)
    branches: tuple[Ints, Ints] | None = None
    """The rows at both ends of each link that leads from one track to another."""
    interval: float | None = None
    """The frame interval, in the unit of time, of a file that states one."""


def read_points(grid: Grid, chosen: Mapping[str, str]) -> Points:
    body = find_body(grid)
    program = grid.program or recognise({column.key for column in body.columns})
    if program is TRIM and {"x", "y"} & chosen.keys():
        program = PLAIN
    roles = assign_roles(body, program, chosen)
    units = _units(body, roles)
    roles.pop("unit", None)
    collector = _Collector(grid, body, roles)
    for number, block in _blocks(body):
        collector.add(number, block)
    values = collector.finish()
    if "frame" in values and (fractional := values["frame"][values["frame"] != np.rint(values["frame"])]).size:
        problem = f"has {fractional[0]:g} in {quoted(roles['frame'].title)}, which suits a time but not a frame number"
        if grid.program:  # the format fixes its columns
            raise Unreadable(f"{problem}; export it again with frame numbers.")
        raise Unassigned(problem, body, {role: column for role, column in roles.items() if role != "frame"})
    return Points(program, values, {role: column.title for role, column in roles.items()}, units, collector.notes())


def _units(body: Body, roles: Roles) -> dict[str, str]:
    units = {role: column.unit for role, column in roles.items()}
    if "unit" in roles:
        stated = next(filter(is_unit, map(as_text, body.cells(roles["unit"]))), "")
        units |= {axis: units[axis] or stated for axis in "xyz" if axis in units}
    if "time" in roles:
        on_a_clock = any(clock_seconds(cell) is not None for cell in body.cells(roles["time"]))
        units["time"] = "s" if on_a_clock or roles["time"].key == "seconds" else units["time"]
    return units


def _blocks(body: Body) -> Iterator[tuple[int, list[Row]]]:
    """Small blocks keep memory flat, and let the window's thread run in between."""
    number, size = body.first_number, min(500, 50_000 // len(body.columns))
    while block := list(islice(body.rows, size)):
        if any(block):
            yield number, block
        number += len(block)


class _Collector:
    """Parses the columns that have a role, and sorts out the rows that are no points."""

    def __init__(self, grid: Grid, body: Body, roles: Roles) -> None:
        self._grid, self._roles, self._width = grid, roles, len(body.columns)
        self._essential = ["x", "y", "frame" if "frame" in roles else "time"]
        self._checked = {*self._essential, "measured_x", "measured_y"}
        proven = decimal_mark(cell for row in body.sample for cell in row[:100])
        cells = {role: body.cells(column) for role, column in roles.items()}
        marks = {r: decimal_mark(cells[r]) or proven or likely_mark(cells[r], grid.separator) for r in roles}
        self._guessed_comma = not proven and grid.separator != ";" and "," in (marks["x"], marks["y"])
        self._labels = {role: LabelParser(marks[role]) for role in ("track", "identity", "cluster") if role in roles}
        self._numbers = {
            role: NumberParser(marks[role], column.unit)
            for role, column in roles.items()
            if role not in (*self._labels, "state")
        }
        self._parts: dict[str, list[Floats]] = {role: [np.zeros(0)] for role in roles}
        self._kept = self._incomplete = self._summaries = self._remarks = 0

    def add(self, number: int, block: list[Row]) -> None:
        if set(map(len, block)) != {self._width}:
            block = [self._fitted(row, number + place) for place, row in enumerate(block)]
        points = ~self._summary_rows(block)
        values, texts = {}, []
        for role, parser in self._numbers.items():
            values[role], places = parser.parse(self._cells(block, role))
            too_large = np.flatnonzero(np.abs(values[role]) > MAX_COORDINATE).tolist()
            if role in self._checked:
                texts += [(place, role) for place in places + too_large if points[place]]
            else:
                values[role][too_large] = np.nan
        known = ~np.isnan([values[role] for role in self._essential])
        for place, role in sorted(texts):
            if known[:, place].any():  # with no number at all it is a remark, or the titles again
                raise self._bad_cell(block[place], self._roles[role], number + place)
        self._remarks += len({place for place, _ in texts})
        if self._remarks > self._kept + _MOST_REMARKS:
            raise damaged("most of its rows hold text where numbers belong")
        complete = known.all(axis=0)
        lacking = (block[place] for place in np.flatnonzero(points & ~complete).tolist())
        self._incomplete += sum(any(map(is_number, set(row))) for row in lacking)
        self._keep(block, values, points & complete)

    def finish(self) -> dict[str, Floats]:
        values = {role: np.concatenate(self._parts.pop(role)) for role in self._roles}
        return values | {role: parser.finish(values[role]) for role, parser in self._labels.items()}

    def notes(self) -> list[str]:
        notes = []
        if self._incomplete:
            rows = counted(
                self._incomplete, "row without a position or frame was", "rows without a position or frame were"
            )
            notes.append(f"{rows} left out.")
        if self._summaries:
            notes.append(f"{counted(self._summaries, 'row', 'rows')} of totals or averages did not count as points.")
        if doubtful := [text for role in self._essential if (text := self._numbers[role].doubtful)]:
            notes.append(f"In numbers such as {quoted(doubtful[0])}, the mark was taken to separate thousands.")
        if self._guessed_comma:
            notes.append("The commas in the positions were taken as decimal marks.")
        if "track" in self._labels and self._labels["track"].names:
            notes.append("The tracks have names, and were numbered in the order of those names.")
        return notes

    def _keep(self, block: list[Row], values: dict[str, Floats], kept: Flags) -> None:
        if not kept.all():
            block = [block[place] for place in np.flatnonzero(kept)]
        self._kept += len(block)
        if self._kept > MAX_POINTS:
            raise past_limit(MAX_POINTS, "rows")
        if not block:
            return
        for role, column in values.items():
            self._parts[role].append(column[kept])
        for role, parser in self._labels.items():
            self._parts[role].append(parser.parse(self._cells(block, role)))
        if "state" in self._roles:
            cells = self._cells(block, "state")
            codes = {cell: _STATES.get(as_text(cell).lower(), NO_STATE) for cell in set(cells)}
            self._parts["state"].append(np.fromiter(map(codes.__getitem__, cells), float, len(cells)))

    def _cells(self, block: list[Row], role: str) -> list[object]:
        return list(map(itemgetter(self._roles[role].index), block))

    def _fitted(self, row: Row, number: int) -> Row:
        if len(row) > self._width and is_number(row[self._roles["x"].index]) and filled_width(row) > self._width:
            place = f"{self._grid.row_name} {number}"
            raise Unreadable(f"has more values in {place} than it has columns; correct or delete that row.")
        return padded(row, self._width)

    def _summary_rows(self, block: list[Row]) -> Flags:
        """The rows that ImageJ's Summarize, or a user, adds below the measurements."""
        summary = np.zeros(len(block), bool)
        for index in (0, 1):
            if not _SUMMARIES.isdisjoint(map(itemgetter(index), block)):
                summary |= [row[index] in _SUMMARIES and any(map(is_number, row)) for row in block]
        self._summaries += int(summary.sum())
        return summary

    def _bad_cell(self, row: Row, column: Column, number: int) -> Unreadable:
        cell = row[column.index]
        fault = "is past TRIM's limit" if is_number(cell) else "is not a number"
        return Unreadable(
            f"has {quoted(cell)} in {self._grid.row_name} {number} under {quoted(column.title)}, "
            f"which {fault}; correct or delete it."
        )
