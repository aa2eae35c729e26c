"""Taking a filter through a movie's frames."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Protocol

import numpy as np

from trimgui.cphd.cardinality import Count
from trimgui.cphd.mixture import Points
from trimgui.cphd.states import States, to_tracks
from trimgui.data.arrays import Ints, group_bounds
from trimgui.data.progress import Progress
from trimgui.data.result import Cardinality
from trimgui.data.spots import Spots
from trimgui.data.tracks import NO_SPOT, Tracks

MOST_EMPTY_FRAMES = 8
"""No organelle is followed through more; the filter starts afresh after them."""


class Filter(Protocol):
    def restart(self) -> None:
        """Forget all organelles."""

    def step(self, frame: int, points: Points) -> Count:
        """Take in one frame's spots."""

    def states(self) -> States:
        """What was found. Spots are numbered in the order in which they were taken in."""


def run_frames(cphd: Filter, spots: Spots, progress: Progress) -> tuple[Tracks, Cardinality]:
    # Sorting by position too makes the result independent of the order of the rows.
    order = np.lexsort((spots.xy[:, 1], spots.xy[:, 0], spots.frame))
    points = spots.xy[order, 0] + 1j * spots.xy[order, 1]
    frames, summaries = [], []
    for frame, rows, afresh in _schedule(spots.frame[order]):
        progress("Counting organelles", rows.start / len(spots))
        if afresh:
            cphd.restart()
        frames.append(frame)
        summaries.append(cphd.step(frame, points[rows]).summary())
    estimate, mean, low, high = (np.array(column) for column in zip(*summaries, strict=True))
    states = cphd.states()
    tracks = to_tracks(states._replace(spot=np.where(states.spot == NO_SPOT, NO_SPOT, order[states.spot])), spots)
    return tracks, Cardinality(np.array(frames, np.int64), estimate, mean, low, high)


def _schedule(frame: Ints) -> Iterator[tuple[int, slice, bool]]:
    """Each frame to visit, its rows, and whether the filter starts afresh. Long empty stretches lose their inside."""
    for start, stop in pairwise(group_bounds(frame).tolist()):
        now = int(frame[start])
        if start:
            empty, nothing = range(int(frame[start - 1]) + 1, now), slice(start, start)
            yield from ((number, nothing, False) for number in empty[:MOST_EMPTY_FRAMES])
            if empty[MOST_EMPTY_FRAMES:]:
                yield now - 1, nothing, True
        yield now, slice(start, stop), False
