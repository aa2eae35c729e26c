"""Steps between measured positions, from which most measurements start."""

from dataclasses import dataclass, fields

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints, sums
from trimgui.data.tracks import GAP, RUN, Tracks


@dataclass(frozen=True, eq=False)
class Steps:
    """One row per pair of successive detections of a track, across gaps too, in the tracks' order.

    A long gap is no step. `span` is in frames, and `elapsed` in frame intervals.
    `track` counts tracks from 0; `start` and `end` are rows of the tracks; `frame` is the frame of `start`.
    `shift` is (n, d), between the measured positions.
    """

    track: Ints
    start: Ints
    end: Ints
    frame: Ints
    span: Ints
    elapsed: Floats
    shift: Floats
    running: Flags

    def __len__(self) -> int:
        return len(self.track)

    def take(self, rows: Ints | Flags) -> "Steps":
        return Steps(*(getattr(self, field.name)[rows] for field in fields(self)))

    @property
    def follows(self) -> Flags:
        """Whether each step but the first starts where the one before it ends."""
        follows: Flags = self.start[1:] == self.end[:-1]
        return follows

    @property
    def chain(self) -> Ints:
        """The number of each step's unbroken chain, from 0."""
        return np.cumsum(np.r_[False, ~self.follows])[: len(self)]

    @property
    def dimensions(self) -> int:
        return int(self.shift.shape[1])


def measured_steps(tracks: Tracks) -> Steps:
    rows = once_per_frame(tracks, np.flatnonzero(tracks.seen))
    same = (tracks.track_id[rows[1:]] == tracks.track_id[rows[:-1]]) & (tracks.state[rows[1:]] != GAP)
    start = rows[:-1][same]
    end = rows[1:][same]
    return Steps(
        track=track_index(tracks)[start],
        start=start,
        end=end,
        frame=tracks.frame[start],
        span=tracks.frame[end] - tracks.frame[start],
        elapsed=tracks.clock.between(tracks.frame[start], tracks.frame[end]),
        shift=tracks.measured[end] - tracks.measured[start],
        running=tracks.state[end] == RUN,
    )


def once_per_frame(tracks: Tracks, rows: Ints) -> Ints:
    """Of rows that repeat a track's frame, as imported tracks may, keep the first."""
    fresh = np.ones(len(rows), bool)
    fresh[1:] = (np.diff(tracks.track_id[rows]) != 0) | (np.diff(tracks.frame[rows]) != 0)
    return rows[fresh]


def track_index(tracks: Tracks) -> Ints:
    """For each row, its track's place in `tracks.ids`."""
    return np.repeat(np.arange(len(tracks.ids)), np.diff(tracks.bounds))


def column_sums(group: Ints, values: Floats, count: int) -> Floats:
    """The `sums` of each column of the (n, k) values, as (groups, k)."""
    return np.column_stack([sums(group, column, count) for column in values.T])


def track_means(tracks: Tracks, values: Floats) -> Floats:
    """Each track's mean of its rows' known values."""
    terms = np.column_stack([np.nan_to_num(values), np.isfinite(values)])
    return ratio(*column_sums(track_index(tracks), terms, len(tracks.ids)).T)


def squared(vectors: Floats) -> Floats:
    """The squared length of each row."""
    return np.asarray(np.einsum("ij,ij->i", vectors, vectors))


def lengths(vectors: Floats) -> Floats:
    return np.sqrt(squared(vectors))


def ratio(top: Floats | Ints, bottom: Floats | Ints) -> Floats:
    """The quotient, NaN where the divisor is not above zero."""
    return np.where(bottom > 0, top / np.where(bottom > 0, bottom, 1), np.nan)


def usual_stride(steps: Steps) -> int:
    """The commonest number of frames that a step takes: 1, unless a table holds only every n-th frame."""
    values, counts = np.unique(steps.span, return_counts=True)
    return int(values[counts.argmax()]) if len(values) else 1


def usual_elapsed(steps: Steps) -> float:
    """The time that a usual step takes, in frame intervals."""
    usual = steps.elapsed[steps.span == usual_stride(steps)]
    return float(np.quantile(usual, 0.5, method="lower")) if len(usual) else 1.0
