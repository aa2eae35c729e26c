"""From a grid of cells to the points that it lists."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from trimgui.data.arrays import Floats, Ints
from trimgui.data.wording import counted
from trimgui.io.tables.collector import Collector
from trimgui.io.tables.columns import as_text
from trimgui.io.tables.header import Body, find_body
from trimgui.io.tables.identities import find_tracks, label_columns
from trimgui.io.tables.numerals import is_blank
from trimgui.io.tables.programs import PLAIN, TRIM, Program, recognise
from trimgui.io.tables.roles import Roles, Unassigned, assign_roles
from trimgui.io.tables.rows import PART, Rows
from trimgui.io.tables.side_by_side import position_pairs, unfolded
from trimgui.io.tables.sources.grid import Grid
from trimgui.io.tables.spelling import without_slips
from trimgui.io.tables.summaries import find_summaries
from trimgui.io.tables.times import are_excel_dates, since_the_first_date
from trimgui.io.tables.units import is_unit, seconds_in
from trimgui.io.tables.wording import Unreadable, listed, quoted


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
    start: float = 0.0
    """What was taken from dates or times of day, so that they count from the first."""


def read_points(grid: Grid, chosen: Mapping[str, str]) -> Points:
    body = find_body(grid)
    program = grid.program or recognise({column.key for column in body.columns})
    if program is TRIM and {"x", "y"} & chosen.keys():
        program = PLAIN
    as_written = grid.program is not None or program is TRIM
    if not as_written:
        chosen = {role: _title_at(body, name) for role, name in chosen.items()}
        body = unfolded(body, program, chosen)
    roles = assign_roles(body, program, chosen)
    units = _units(body, roles)
    read = {column.title for column in roles.values()}
    roles.pop("unit", None)
    finds_tracks = not as_written and chosen.get("track") != ""
    collector = Collector(grid, body, roles, label_columns(body, roles, program) if finds_tracks else [])
    rows = collector.collect()
    notes = list[str]()
    if as_written and rows.faults:
        raise next(iter(rows.faults.values()))
    if len(rows) and not as_written:
        rows = replace(
            rows,
            track=rows.track and without_slips(rows.track, rows),
            labels=tuple(without_slips(column, rows) for column in rows.labels),
        )
        rows = _without_summaries(rows, notes)
    values = rows.values
    if "frame" in values and (fractional := values["frame"][values["frame"] != np.rint(values["frame"])]).size:
        problem = f"has {fractional[0]:g} in {quoted(roles['frame'].title)}, which suits a time but not a frame number"
        if grid.program:  # the format fixes its columns
            raise Unreadable(f"{problem}; export it again with frame numbers.")
        raise Unassigned(problem, body, {role: column for role, column in roles.items() if role != "frame"})
    start = 0.0
    if collector.times_in_seconds:
        units["time"] = "s"
        values["time"], start = collector.finish_times(values["time"])
    elif "time" in values and not units["time"] and are_excel_dates(roles["time"].key, values["time"]):
        units["time"] = "s"
        values["time"], start = since_the_first_date(values["time"])
        notes.append(f"The numbers in {quoted(roles['time'].title)} were read as Excel's dates, which count days.")
    track = None if rows.track is None else rows.track.ids
    used = set[str | None]()
    if len(rows) and finds_tracks:
        track, used = find_tracks(rows, [as_text(cell) for row in body.above for cell in row[:3]], program, notes)
    if track is not None:
        values["track"] = track.astype(float)
    if texts := [text for text in dict.fromkeys(rows.titles.values()) if text]:
        notes.append(f"Rows of text were taken as titles or remarks: {listed(texts)}.")
    notes += _column_notes(body, read | used, program)
    titles = {role: column.title for role, column in roles.items()}
    return Points(program, values, titles, units, collector.notes() + notes, start=start)


def _title_at(body: Body, name: str) -> str:
    """The title of a column that the user named by its place, which unfolding would change."""
    by_place = [column.title for column in body.columns if str(column.index + 1) == name]
    return by_place[0] if by_place and all(column.title != name for column in body.columns) else name


def _units(body: Body, roles: Roles) -> dict[str, str]:
    units = {role: column.unit for role, column in roles.items()}
    if "unit" in roles:
        stated = next(filter(is_unit, map(as_text, body.cells(roles["unit"]))), "")
        units |= {axis: units[axis] or stated for axis in "xyz" if axis in units}
    if "time" in roles and not units["time"] and seconds_in(roles["time"].key):
        units["time"] = roles["time"].key
    return units


def _column_notes(body: Body, read: set[str | None], program: Program) -> list[str]:
    """A program's own table has many columns that nobody expects to be read."""
    notes = [f"The table has {len(body.parts)} sets of columns, for {listed(body.parts)}."] if body.parts else []
    unread = [c.title for c in body.columns if c.title not in read and not all(map(is_blank, body.cells(c)))]
    unread += body.left_out
    if unread and (program is PLAIN or body.parts or (program.open_ended and len(position_pairs(body.columns)) > 2)):
        notes.append(f"{counted(len(unread), 'column was', 'columns were')} not read: {listed(unread)}.")
    return notes


def _without_summaries(rows: Rows, notes: list[str]) -> Rows:
    summary = find_summaries(rows)
    if not summary.any():
        return rows
    numbers = np.unique(rows.place[summary] % PART).tolist()
    where = f"{'row' if len(numbers) == 1 else 'rows'} {listed(numbers, str)}"
    notes.append(f"{counted(len(numbers), 'row', 'rows')} of totals or averages did not count as points ({where}).")
    return replace(rows.take(~summary), breaks=np.union1d(rows.breaks, rows.place[summary]))
