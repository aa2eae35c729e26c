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
    rows = np.flatnonzero(tracks.track_id[1:] == tracks.track_id[:-1]) + 1
    seen, elapsed = tracks.seen, tracks.frame[rows] - tracks.frame[rows - 1]
    # TRIM's own tracks have a row for every sampled frame. Others may skip some, beyond every nth that they hold.
    adjacent = (tracks.state[rows] != NO_STATE) | (elapsed <= np.gcd.reduce(elapsed))
    solid, hidden = seen[rows] & seen[rows - 1] & adjacent, tracks.state[rows] == GAP
    pieces = [(rows[solid & ~hidden], 0.0, 1.0), *((rows[~solid & ~hidden], start, end) for start, end in DASHES)]
    parts = [(piece[0], _part_of_lines(tracks.xy, piece[0] - 1, *piece)) for piece in pieces]
    parts += _long_gaps(tracks, rows[hidden & seen[rows]])
    row, lines = (np.concatenate(column) for column in zip(*parts, strict=True))
    return _sorted(tracks, lines, row, colour_of_row, colours)


def _long_gaps(tracks: Tracks, ends: Ints) -> list[tuple[Ints, Floats]]:
    """The same few dashes however many frames it lasts; dashes for each would run together into a solid line."""
    detections = np.flatnonzero(tracks.seen)
    starts = detections[np.searchsorted(detections, ends) - 1]
    return [
        (starts + np.ceil(end * (ends - starts)).astype(np.int64), _part_of_lines(tracks.xy, starts, ends, start, end))
        for start, end in LONG_GAP_DASHES
    ]


def sketch_tracks(tracks: Tracks, colour_of_row: Ints, colours: int) -> Strokes:
    """One line for every few steps: enough for a great many tracks, seen from afar."""
    rows, first = np.arange(len(tracks)), np.repeat(tracks.bounds[:-1], np.diff(tracks.bounds))
    is_corner = (rows - first) % SKETCH_STEPS == 0
    is_corner[tracks.bounds[1:] - 1] = True
    corners = rows[is_corner]
    joined = corners[1:] != first[corners[1:]]
    start, end = corners[:-1][joined], corners[1:][joined]
    return _sorted(tracks, np.hstack([tracks.xy[start], tracks.xy[end]]), end, colour_of_row, colours)


def _sorted(tracks: Tracks, lines: Floats, row: Ints, colour_of_row: Ints | None, colours: int) -> Strokes:
    colour = np.zeros(len(row), np.int64) if colour_of_row is None else colour_of_row[row]
    order = stable_order(tracks.frame[row])
    order = order[stable_order(colour[order])]
    bounds = np.searchsorted(colour[order], np.arange(colours + 1))
    return Strokes(lines.take(order, axis=0), row[order], tracks.frame[row[order]], bounds)


def stable_order(values: Ints) -> Ints:
    """numpy sorts 16-bit numbers in linear time, and colours and most frames fit them."""
    small = len(values) > 0 and np.ptp(values) <= np.iinfo(np.uint16).max
    return np.argsort((values - values.min()).astype(np.uint16) if small else values, kind="stable")


def _part_of_lines(xy: Floats, origins: Ints, rows: Ints, start: float, end: float) -> Floats:
    origin = xy.take(origins, axis=0)
    step = xy.take(rows, axis=0) - origin
    return np.hstack([origin + start * step, origin + end * step])
