"""Formats that list one track after another, each under a line of its own, as rows with a track column."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

from trimgui.io.limits import MAX_TITLE_ROWS
from trimgui.io.tables.columns import as_text, names_a_position
from trimgui.io.tables.numerals import is_blank, is_number
from trimgui.io.tables.programs import MOSAIC, MTRACKJ
from trimgui.io.tables.sources.delimited import check_last_row
from trimgui.io.tables.sources.grid import Grid, Row
from trimgui.io.tables.sources.text import TextFile
from trimgui.io.tables.wording import damaged

_MDF = replace(MTRACKJ, name="MTrackJ data file", first_frame=1, unit="px")
_OTHER_MDF_LINES = ("", "assembly", "displaying", "offset", "origin", "reference")


def is_mdf(text: TextFile) -> bool:
    return bool(re.search(r"^\s*MTrackJ \S+ Data File", text.head[:1000], re.IGNORECASE | re.MULTILINE))


def mdf_grid(text: TextFile) -> Grid:
    """MTrackJ's own file, whose lines “Point id x y z t c” are in pixels whatever the image's calibration."""
    if "end of mtrackj data file" not in text.survey("\n").lower():
        raise damaged("its closing line is missing")
    return Grid(_mdf_rows(text.lines()), program=_MDF, row_name="line", first_number=0)


def _mdf_rows(lines: Iterator[str]) -> Iterator[Row]:
    yield "CID", "TID", "x", "y", "z", "frame"
    within = {"cluster": "1", "track": ""}
    numbers: set[str] = set()
    width = 0
    begun = False
    ended = False
    for number, line in enumerate(lines, 1):
        kind, *values = line.lower().split() or [""]
        if kind in within:
            sound = bool(values) and values[0].isdecimal() and "point" not in values
            within |= {"track": "", kind: values[0] if values else ""}
            begun = True
            ended = False
            numbers = set()
        elif kind == "point":
            width = width or len(values)
            sound = len(values) == width and width in (5, 6) and all(map(is_number, values))
            if sound and (not within["track"] or values[0] in numbers):
                raise damaged(f"the line that begins a track is missing above line {number}")
            numbers.update(values[:1])
        else:
            ended |= kind == "end"
            sound = ended or not begun or (kind in _OTHER_MDF_LINES and "point" not in values)
        if not sound:
            raise damaged(f"line {number} is not as MTrackJ writes it")
        yield (*within.values(), *values[1:5]) if kind == "point" else ()


def is_mosaic_report(text: TextFile) -> bool:
    return text.head.lstrip().startswith("%") and bool(re.search(r"% (Configuration:|Trajectory \d)", text.head))


def mosaic_grid(text: TextFile) -> Grid:
    """The “full report” of MOSAIC's Particle Tracker; what precedes its trajectories is all comment."""
    check_last_row(text.survey("\n"), " ")
    return Grid(_mosaic_rows(text.lines()), " ", MOSAIC, "point", 0)


def _mosaic_rows(lines: Iterator[str]) -> Iterator[Row]:
    track = ""
    unit = ""
    titled = False
    for line in lines:
        if match := re.match(r"%% Trajectory (\d+)", line):
            track = match[1]
        elif match := re.match(r"%% frame x \((.*?)\)", line):
            unit = match[1]
        elif track and not line.startswith("%") and (cells := line.split()):
            if not titled:
                titled = True
                rest = ["z", "m0", "m1", "m2"] if len(cells) >= 10 else []  # the 2D tracker has other columns
                yield ["Trajectory", "Frame", f"x ({unit})", f"y ({unit})", *rest] + [""] * (len(cells) - 3 - len(rest))
            yield [track, *cells]


def with_icy_tracks(grid: Grid) -> Grid:
    """Icy's spreadsheet starts each track with a row “track #”. Any other grid is returned as it is."""
    head = list(islice(grid.rows, MAX_TITLE_ROWS))
    rows = chain(head, grid.rows)
    return replace(grid, rows=_icy_rows(rows) if any(map(_starts_icy_track, head)) else rows)


def _starts_icy_track(row: Row) -> bool:
    if not any(isinstance(cell, str) and "#" in cell for cell in row[:3]):
        return False
    filled = [cell for cell in row if not is_blank(cell)]
    return len(filled) == 2 and as_text(filled[0]).lower() == "track #" and is_number(filled[1])


def _icy_rows(rows: Iterator[Row]) -> Iterator[Row]:
    """Tracks are counted here, because Icy's numbers start again in each group."""
    track = -1
    titled = False
    for row in rows:
        if _starts_icy_track(row):
            track += 1
            yield ()
        elif sum(map(is_number, row)) >= 3:
            yield [*row, track]
        elif not titled and names_a_position(row):
            titled = True
            yield [*row, "track"]
        else:
            yield ()
