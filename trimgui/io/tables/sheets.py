"""Which sheets of a workbook are read."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from trimgui.data.progress import Progress
from trimgui.data.settings import ReadOptions
from trimgui.io.limits import MAX_POINTS
from trimgui.io.tables.assembly import FileTable, assemble, check_not_empty
from trimgui.io.tables.labels import NO_TRACK
from trimgui.io.tables.points import Points, read_points
from trimgui.io.tables.roles import Unassigned
from trimgui.io.tables.sources.blocks import with_icy_tracks
from trimgui.io.tables.sources.workbook import Workbook
from trimgui.io.tables.units import same_unit
from trimgui.io.tables.wording import NoPositions, Unreadable, listed, past_limit, quoted

_AXES = ("x", "y", "z", "frame", "time")


def read_workbook(path: Path, options: ReadOptions, progress: Progress) -> FileTable:
    """The chosen sheet, or else the first that holds positions; if that is one organelle, all such sheets."""
    book = Workbook(path, progress)
    count = len(book.names)
    if options.sheet is not None and not 1 <= options.sheet <= count:
        raise Unreadable(f"has no sheet {options.sheet}; choose one from 1 to {count}.")
    passed_over: list[Unreadable] = []
    sheets = _sheets(book, book.shown if options.sheet is None else [options.sheet], options.columns, passed_over)
    for number, first in sheets:
        read = {number: first}
        if _is_one_organelle(first):
            read |= {other: points for other, points in sheets if _is_one_organelle(points) and _alike(points, first)}
        if all(len(points.values["x"]) < 2 for points in read.values()):  # A lone point is no track.
            read = {number: first}
        names = [book.names[number - 1] for number in read]
        if len(read) == 1:
            table = replace(assemble(first, progress), sheet=number)
            note = f"The workbook has {count} sheets; sheet {number}, {quoted(names[0])}, was read."
        else:
            table = replace(assemble(_joined(names, list(read.values())), progress), sheet=None)
            note = f"Each of {len(read)} sheets holds one organelle, and became a track: {listed(names)}."
        if others := [name for number, name in enumerate(book.names, 1) if number not in read]:
            note += f" Not read: {listed(others)}."
        return replace(table, sheet_names=book.names, notes=(note,) * (count > 1) + table.notes)
    if assignable := [error for error in passed_over if isinstance(error, Unassigned)]:
        raise max(assignable, key=lambda error: len(error.preview.guessed))
    if count == 1 and passed_over:
        raise passed_over[0]
    where = "any sheet" if options.sheet is None else f"sheet {options.sheet}"
    raise Unreadable(f"has no table of positions on {where}; choose another sheet or file.")


def _sheets(
    book: Workbook, numbers: list[int], columns: Mapping[str, str], passed_over: list[Unreadable]
) -> Iterator[tuple[int, Points]]:
    total = 0
    for number in numbers:
        try:
            points = read_points(with_icy_tracks(book.grid(number)), columns)
            check_not_empty(points)
        except (Unassigned, NoPositions) as error:
            passed_over.append(error)
            continue
        except Unreadable as error:
            if len(book.names) == 1:
                raise
            raise Unreadable(f"(sheet {quoted(book.names[number - 1])}) {error}") from error
        if (total := total + len(points.values["x"])) > MAX_POINTS:
            raise past_limit(MAX_POINTS, "rows")
        yield number, points


def _is_one_organelle(points: Points) -> bool:
    values = points.values
    when = values["frame" if "frame" in values else "time"]
    tracks = np.setdiff1d(values.get("track", []), [NO_TRACK])
    return points.program.open_ended and len(tracks) <= 1 and len(np.unique(when)) >= 0.95 * len(when)


def _alike(points: Points, first: Points) -> bool:
    """A unit that only one of them states is taken to hold for both."""
    if ("frame" in points.values) != ("frame" in first.values):
        return False
    units = [(points.units.get(axis), first.units.get(axis)) for axis in _AXES]
    return all(same_unit(one, other) for one, other in units if one and other)


def _joined(names: list[str], sheets: list[Points]) -> Points:
    """Tracks keep their numbers if every sheet has its own, and are otherwise numbered in the sheets' order."""
    lengths = [len(sheet.values["x"]) for sheet in sheets]
    roles = dict.fromkeys(role for sheet in sheets for role in sheet.values)
    values = {
        role: np.concatenate([s.values.get(role, np.full(n, np.nan)) for s, n in zip(sheets, lengths, strict=True)])
        for role in roles
    }
    numbers = [sheet.values["track"].max() if "track" in sheet.values else NO_TRACK for sheet in sheets]
    own = len(set(numbers) - {NO_TRACK}) == len(sheets)
    values["track"] = np.repeat(numbers if own else 1.0 + np.arange(len(sheets)), lengths)
    if "time" in values:
        starts = np.array([sheet.start for sheet in sheets])
        values["time"] += np.repeat(np.round(starts - starts.min(), 6), lengths)
    titles = {role: title for sheet in reversed(sheets) for role, title in sheet.titles.items()}
    units = {role: next(filter(None, (sheet.units.get(role) for sheet in sheets)), "") for role in titles}
    noted: dict[str, list[str]] = {}
    for name, sheet in zip(names, sheets, strict=True):
        for note in sheet.notes:
            noted.setdefault(note, []).append(name)
    notes = [f"On {listed(where)}: {note}" for note, where in noted.items()]
    return Points(sheets[0].program, values, titles, units, notes)
