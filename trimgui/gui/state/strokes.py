"""Tracks as straight lines, sorted so that any colour in any stretch of frames is one slice."""

from dataclasses import dataclass

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints
from trimgui.data.tracks import GAP, NO_STATE, Tracks

DASHES = ((0.08, 0.24), (0.42, 0.58), (0.76, 0.92))
LONG_GAP_DASHES = tuple((start, start + 0.06) for start in np.linspace(0.02, 0.92, 7))
SKETCH_STEPS = 4


@dataclass(frozen=True, eq=False)
class Strokes:
    """Each line is (x0, y0, x1, y1), and belongs to the step that arrives at the tracks' `row` in `frame`.

    Colour k holds the lines `bounds[k]` to `bounds[k + 1]`, in order of frame.
    """

    lines: Floats
    row: Ints
    frame: Ints
    bounds: Ints

    def between(self, colour: int, after: int, until: int) -> Floats:
        """The lines of one colour that arrive later than frame `after`, and no later than `until`."""
        start, stop = self.bounds[colour : colour + 2]
        first, last = start + np.searchsorted(self.frame[start:stop], [after, until], side="right")
        return self.lines[first:last]

    def of_rows(self, shown: Flags) -> "Strokes":
        kept = np.flatnonzero(shown[self.row])
        return Strokes(self.lines[kept], self.row[kept], self.frame[kept], np.searchsorted(kept, self.bounds))

    def typical_length(self) -> float:
        some = self.lines[:: len(self.lines) // 500 + 1]
        return float(np.median(np.hypot(*(some[:, 2:] - some[:, :2]).T)))

    def of_colour(self, colour: int) -> Floats:
        return self.lines[self.bounds[colour] : self.bounds[colour + 1]]


def stroke_tracks(tracks: Tracks, colour_of_row: Ints | None = None, colours: int = 1) -> Strokes:
    """A step between two detections is one line, and a step across a gap is dashed. A long gap is one dashed line."""
    joined = tracks.track_id[1:] == tracks.track_id[:-1]
    seen = tracks.seen
    state = tracks.state[1:]
    solid = seen[1:] & seen[:-1]
    hidden = state == GAP
    # TRIM's own tracks have a row for every sampled frame. Others may skip some, beyond every nth that they hold.
    if (state == NO_STATE).any():
        elapsed = np.diff(tracks.frame)
        solid &= (state != NO_STATE) | (elapsed <= np.gcd.reduce(elapsed[joined]))
    whole, dashed, ends = (
        np.flatnonzero(joined & chosen) + 1 for chosen in (solid & ~hidden, ~solid & ~hidden, hidden & seen[1:])
    )
    parts = [(whole, _lines(tracks.xy, whole - 1, whole))]
    steps = _lines(tracks.xy, dashed - 1, dashed)
    parts += [(dashed, _part_of(steps, *dash)) for dash in DASHES]
    parts += _long_gaps(tracks, ends)
    row, lines = (np.concatenate(column) for column in zip(*parts, strict=True))
    return _sorted(tracks, lines, row, colour_of_row, colours)


def _long_gaps(tracks: Tracks, ends: Ints) -> list[tuple[Ints, Floats]]:
    """The same few dashes however many frames it lasts; dashes for each would run together into a solid line."""
    detections = np.flatnonzero(tracks.seen)
    starts = detections[np.searchsorted(detections, ends) - 1]
    lines = _lines(tracks.xy, starts, ends)
    return [
        (starts + np.ceil(end * (ends - starts)).astype(np.int64), _part_of(lines, start, end))
        for start, end in LONG_GAP_DASHES
    ]


def sketch_tracks(tracks: Tracks, colour_of_row: Ints, colours: int) -> Strokes:
    """One line for every few steps: enough for a great many tracks, seen from afar."""
    rows = np.arange(len(tracks))
    first = np.repeat(tracks.bounds[:-1], np.diff(tracks.bounds))
    is_corner = (rows - first) % SKETCH_STEPS == 0
    is_corner[tracks.bounds[1:] - 1] = True
    corners = rows[is_corner]
    joined = corners[1:] != first[corners[1:]]
    start = corners[:-1][joined]
    end = corners[1:][joined]
    return _sorted(tracks, _lines(tracks.xy, start, end), end, colour_of_row, colours)


def _sorted(tracks: Tracks, lines: Floats, row: Ints, colour_of_row: Ints | None, colours: int) -> Strokes:
    colour = np.zeros(len(row), np.int64) if colour_of_row is None else colour_of_row[row]
    frame = tracks.frame[row]
    order = stable_order(frame)
    order = order[stable_order(colour[order])]
    bounds = np.append(0, np.cumsum(np.bincount(colour, minlength=colours)))
    return Strokes(lines.take(order, axis=0), row[order], frame[order], bounds)


def stable_order(values: Ints) -> Ints:
    """numpy sorts 16-bit numbers in linear time, and colours and most frames fit them."""
    small = len(values) > 0 and np.ptp(values) <= np.iinfo(np.uint16).max
    return np.argsort((values - values.min()).astype(np.uint16) if small else values, kind="stable")


def _lines(xy: Floats, origins: Ints, ends: Ints) -> Floats:
    return xy.take(np.column_stack([origins, ends]).ravel(), axis=0).reshape(-1, 4)


def _part_of(lines: Floats, start: float, end: float) -> Floats:
    origin = lines[:, :2]
    step = lines[:, 2:] - lines[:, :2]
    return np.hstack([origin + start * step, origin + end * step])
