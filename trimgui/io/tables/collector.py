"""From rows of cells to columns of numbers."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from operator import itemgetter
from typing import Any

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints
from trimgui.data.tracks import NO_STATE, PAUSE, RUN
from trimgui.data.wording import counted
from trimgui.io.limits import MAX_COORDINATE, MAX_POINTS
from trimgui.io.tables.columns import Column, as_text, key_and_unit, names_a_position
from trimgui.io.tables.header import Body, fitted
from trimgui.io.tables.labels import LabelParser
from trimgui.io.tables.numerals import NumberParser, decimal_mark, is_blank, is_missing, is_number, likely_mark
from trimgui.io.tables.roles import Roles
from trimgui.io.tables.rows import PART, Rows
from trimgui.io.tables.sources.grid import Grid, Row
from trimgui.io.tables.times import TimeParser
from trimgui.io.tables.units import same_unit
from trimgui.io.tables.wording import Unreadable, damaged, past_limit, quoted

_MOST_REMARKS = 10_000
_STATES = {"run": RUN, "pause": PAUSE}
_MISTYPED_TIME = re.compile(r"[-+]?\d[\d\W]*(\w\d*)?")
_NO_NUMERALS = str.maketrans("", "", "0123456789.,-+ ")


class Collector:
    """Parses the columns that have a role or may be `labels`, and sorts out the rows that are no points."""

    def __init__(self, grid: Grid, body: Body, roles: Roles, labels: Sequence[Column]) -> None:
        self._grid = grid
        self._body = body
        self._roles = roles
        self._essential = ["x", "y", "frame" if "frame" in roles else "time"]
        self._checked = {*self._essential, "measured_x", "measured_y"}
        proven = decimal_mark(cell for row in body.sample for cell in row[:100])
        cells = {role: body.cells(column) for role, column in roles.items()}
        marks = {r: decimal_mark(cells[r]) or proven or likely_mark(cells[r], grid.separator) for r in roles}
        self._guessed_comma = not proven and grid.separator != ";" and "," in (marks["x"], marks["y"])
        self._labels = [LabelParser(column, proven or ".") for column in labels]
        self._labels += [LabelParser(roles["track"], marks["track"])] if "track" in roles else []
        self._numbers = {r: NumberParser(marks[r], roles[r].unit) for r in roles if r not in ("track", "state")}
        self._times = TimeParser(marks["time"], roles["time"].unit, cells["time"]) if "time" in roles else None
        self._numbers |= {"time": self._times} if self._times else {}
        margins = {*body.columns[:3], body.columns[-1]} - set(roles.values())
        self._usual_words = {
            column: Counter(_words(body.cells(column))).most_common(1)[0][0]
            for column in margins
            if body.sample and not grid.program
        }
        self._values: dict[str, list[Floats]] = {role: [np.zeros(0)] for role in roles if role != "track"}
        self._codes: list[list[Ints]] = [[np.zeros(0, np.int64)] for _ in self._labels]
        self._places: list[Ints] = [np.zeros(0, np.int64)]
        self._breaks: list[Ints] = [np.zeros(0, np.int64)]
        self._captioned: list[Flags] = [np.zeros(0, bool)]
        self._titles: dict[int, str] = {}
        self._faults: dict[int, Unreadable] = {}
        self._handed: dict[int, Any] = {}
        self._kept = self._incomplete = self._remarks = 0

    @property
    def times_in_seconds(self) -> bool:
        return self._times is not None and self._times.in_seconds

    def collect(self) -> Rows:
        for places, block in self._blocks():
            self._add(places, block)
        values = {role: np.concatenate(self._values.pop(role)) for role in list(self._values)}
        labels = [parser.finish(np.concatenate(c)) for parser, c in zip(self._labels, self._codes, strict=True)]
        track = labels.pop() if "track" in self._roles else None
        place = np.concatenate(self._places)
        captioned = np.concatenate(self._captioned)
        breaks = np.sort(np.concatenate(self._breaks))
        rows = Rows(values, track, tuple(labels), place, captioned, breaks, self._titles, self._faults)
        return rows.take(np.argsort(place)) if self._body.parts else rows

    def finish_times(self, values: Floats) -> tuple[Floats, float]:
        return self._times.finish(values, self._roles["time"].title) if self._times else (values, 0.0)

    def notes(self) -> list[str]:
        notes = list(self._times.notes) if self._times else []
        if self._incomplete:
            rows = counted(
                self._incomplete, "row without a position or frame was", "rows without a position or frame were"
            )
            notes.append(f"{rows} left out.")
        if doubtful := [text for role in self._essential if (text := self._numbers[role].doubtful)]:
            notes.append(f"In numbers such as {quoted(doubtful[0])}, the mark was taken to separate thousands.")
        if self._guessed_comma:
            notes.append("The commas in the positions were taken as decimal marks.")
        return notes

    def _blocks(self) -> Iterator[tuple[Ints, list[Row]]]:
        """Small blocks keep memory flat, and let the window's thread run in between."""
        body = self._body
        done = 0
        while block := list(islice(body.rows, min(500, 50_000 // len(body.columns)))):
            below, part = np.divmod(done + np.arange(len(block)), len(body.parts) or 1)
            places = part * PART + body.first_number + below
            if any(block):
                yield places, block
            else:
                self._breaks.append(places[:1])
            done += len(block)

    def _add(self, places: Ints, block: list[Row]) -> None:
        width = len(self._body.columns)
        x = self._roles["x"]
        if set(map(len, block)) != {width}:
            numbered = zip(block, places.tolist(), strict=True)
            block = [fitted(row, width, x, f"{self._grid.row_name} {number}") for row, number in numbered]
        values = {}
        texts = []
        for role, parser in self._numbers.items():
            values[role], unread = parser.parse(self._cells(block, self._roles[role]))
            too_large = np.flatnonzero(np.abs(values[role]) > MAX_COORDINATE).tolist()
            if role in self._checked:
                texts += [(row, role) for row in unread + too_large]
            else:
                values[role][too_large] = np.nan
        known = ~np.isnan([values[role] for role in self._essential])
        kept = known[0] & known[1] & known[2]
        for row, role in sorted(texts):
            if known[:, row].any():  # with no number at all it is a remark, or the titles again
                kept[row] |= self._judge(block[row], role, int(places[row]), known[:, row])
        self._remarks += len({row for row, _ in texts})
        if self._remarks > self._kept + _MOST_REMARKS or len(self._faults) > _MOST_REMARKS + self._kept // 2:
            raise next(iter(self._faults.values()), damaged("most of its rows hold text where numbers belong"))
        if self._labels and not self._body.parts and not self._grid.program:
            self._hand_down(block, kept, known[2])
        is_break = ~kept & ~known[2] & ~known[:2].all(axis=0)
        self._breaks.append(places[is_break | (~kept & ~known[0] & ~known[1] & (not self._body.parts))])
        for row in np.flatnonzero(~kept).tolist():
            self._pass_over(block[row], int(places[row]), bool(is_break[row]))
        self._keep([block[row] for row in np.flatnonzero(kept)] if not kept.all() else block, values, places, kept)

    def _hand_down(self, block: list[Row], kept: Flags, timed: Flags) -> None:
        """A name that is written once may stand in a row without a position; it passes to the next point."""
        if kept.all() and not self._handed:
            return
        for number, row in enumerate(block):
            if kept[number] and self._handed:
                block[number] = [self._handed.get(k, cell) if is_blank(cell) else cell for k, cell in enumerate(row)]
                self._handed = {}
            elif timed[number] and not kept[number]:
                columns = (parser.column.index for parser in self._labels)
                self._handed |= {index: row[index] for index in columns if not is_blank(row[index])}

    def _judge(self, row: Row, role: str, place: int, known: Flags) -> bool:
        """Refuse a row with text for a number, unless it may be a heading or a summary. True for the latter."""
        column = self._roles[role]
        cell = row[column.index]
        fault = "is past TRIM's limit" if is_number(cell) else "is not a time" if role == "time" else "is not a number"
        refusal = Unreadable(
            f"has {quoted(cell)} in {self._grid.row_name} {place % PART} under {quoted(column.title)}, "
            f"which {fault}; correct or delete it."
        )
        if self._grid.program or self._numbers[role].number(cell) is not None:
            raise refusal
        if known[2]:
            label = row[self._roles["track"].index] if "track" in self._roles else ""
            if is_number(label) or is_missing(label):
                raise refusal
        elif role == self._essential[2] and _MISTYPED_TIME.fullmatch(as_text(cell)):
            raise refusal
        if not known[2] and not known[:2].all():
            return False
        self._faults.setdefault(place, refusal)
        return True

    def _pass_over(self, row: Row, place: int, is_break: bool) -> None:
        filled = [cell for cell in row if not is_blank(cell)]
        if not filled:
            return
        if is_break and names_a_position(row):
            self._check_repeated_titles(row, place)
            self._titles[place] = ""
        elif is_break and not is_number(filled[0]) and not is_missing(filled[0]) and sum(map(is_number, filled)) < 2:
            self._titles[place] = " ".join(map(as_text, filled[:2]))[:100]
        elif any(map(is_number, filled)):
            ended = self._body.parts and all(is_blank(row[self._roles[axis].index]) for axis in "xy")
            self._incomplete += not ended

    def _check_repeated_titles(self, row: Row, place: int) -> None:
        titles = [key_and_unit(as_text(cell)) for cell in row]
        for column in (self._roles[role] for role in (*self._essential, "z", "track") if role in self._roles):
            key, unit = titles[column.index]
            moved = key != column.key and any(other == column.key for other, _ in titles)
            if moved or (unit and column.unit and not same_unit(unit, column.unit)):
                raise Unreadable(
                    f"has other titles in {self._grid.row_name} {place % PART} than at its top; "
                    "give every block the same columns and units, or save each in a file of its own."
                )

    def _keep(self, block: list[Row], values: dict[str, Floats], places: Ints, kept: Flags) -> None:
        self._kept += len(block)
        if self._kept > MAX_POINTS:
            raise past_limit(MAX_POINTS, "rows")
        if not block:
            return
        self._places.append(places[kept])
        for role, column in values.items():
            self._values[role].append(column[kept])
        for parser, codes in zip(self._labels, self._codes, strict=True):
            codes.append(parser.parse(self._cells(block, parser.column)))
        if "state" in self._roles:
            cells = self._cells(block, self._roles["state"])
            states = {cell: _STATES.get(as_text(cell).lower(), NO_STATE) for cell in set(cells)}
            self._values["state"].append(np.fromiter(map(states.__getitem__, cells), float, len(cells)))
        self._captioned.append(self._have_captions(block))

    def _have_captions(self, block: list[Row]) -> Flags:
        captioned = np.zeros(len(block), bool)
        for column, usual in self._usual_words.items():
            words = _words(self._cells(block, column))
            if unusual := {word for word in set(words) - {usual, "e", "E"} if not is_missing(word)}:
                captioned |= [word in unusual for word in words]
        return captioned

    def _cells(self, block: list[Row], column: Column) -> list[Any]:
        return list(map(itemgetter(column.index), block))


def _words(cells: Sequence[Any]) -> list[str]:
    """Each cell without its numerals."""
    words = "\0".join(map(str, cells)).translate(_NO_NUMERALS).split("\0")
    return words if len(words) == len(cells) else [""] * len(cells)
