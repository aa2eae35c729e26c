"""Taking a filter through a movie's frames."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Protocol

import numpy as np

from trimgui.cphd.cardinality import CountDistribution
from trimgui.cphd.states import States, to_tracks
from trimgui.data.arrays import Floats, Ints, group_bounds
from trimgui.data.progress import Progress
from trimgui.data.result import Cardinality
from trimgui.data.spots import Spots
from trimgui.data.tracks import NO_SPOT, Tracks

MOST_EMPTY_FRAMES = 8
"""No organelle is followed through more; the filter starts afresh after them."""


class Filter(Protocol):
    def restart(self) -> None:
        """Forget all organelles."""

    def step(self, frame: int, spots: Floats, elapsed: float = 1.0) -> CountDistribution:
        """Take in one frame's (d, m) spots, `elapsed` usual frame intervals after the frame before."""

    def states(self) -> States:
        """What was found. Spots are numbered in the order in which they were taken in."""


def filtered_axes(spots: Spots) -> Floats:
    """The positions as (d, n). A z that never varies says nothing of which spot is which, and is left out."""
    position = spots.position.T
    return position if np.ptp(position[2:], axis=1).any() else position[:2]


def run_frames(cphd: Filter, spots: Spots, times: Floats | None, progress: Progress) -> tuple[Tracks, Cardinality]:
    position = filtered_axes(spots)
    # Sorting by position too makes the result independent of the order of the rows.
    order = np.lexsort((*position[::-1], spots.frame))
    position = position.take(order, axis=1)
    frames: list[int] = []
    summaries = []
    for frame, rows, afresh in _schedule(spots.frame[order]):
        progress("Counting organelles", rows.start / len(spots))
        if afresh:
            cphd.restart()
        elapsed = float(times[frame] - times[frame - 1]) if frames and times is not None else 1.0
        frames.append(frame)
        summaries.append(cphd.step(frame, position[:, rows], elapsed).summary())
    estimate, mean, low, high = (np.array(column) for column in zip(*summaries, strict=True))
    states = cphd.states()
    states = states._replace(spot=np.where(states.spot == NO_SPOT, NO_SPOT, order[states.spot]))
    tracks = to_tracks(_with_flat_axis(states, spots), spots, times)
    return tracks, Cardinality(np.array(frames, np.int64), estimate, mean, low, high)


def _with_flat_axis(states: States, spots: Spots) -> States:
    level = spots.position[0, len(states.position) :, None]
    zeros = np.zeros((len(level), len(states.label)))
    return states._replace(
        position=np.vstack([states.position, zeros + level]), velocity=np.vstack([states.velocity, zeros])
    )


def _schedule(frame: Ints) -> Iterator[tuple[int, slice, bool]]:
    """Each frame to visit, its rows, and whether the filter starts afresh. Long empty stretches lose their inside."""
    for start, stop in pairwise(group_bounds(frame).tolist()):
        now = int(frame[start])
        if start:
            empty = range(int(frame[start - 1]) + 1, now)
            nothing = slice(start, start)
            yield from ((number, nothing, False) for number in empty[:MOST_EMPTY_FRAMES])
            if empty[MOST_EMPTY_FRAMES:]:
                yield now - 1, nothing, True
        yield now, slice(start, stop), False
