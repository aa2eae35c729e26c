"""Neighbours within one frame, for all frames at once."""

import numpy as np

from trimgui.data.arrays import Floats, Ints, link_ends, link_keys
from trimgui.data.process import usable_cores
from trimgui.kernels import compiled
from trimgui.kernels.neighbours import FrameTrees

_REACH_IN_EXTENTS = 4
"""A query may lie well outside the points, where a run leads out of the field."""
_NEIGHBOURS_PER_THREAD = 10_000


class Neighbours:
    """Positions are (d, n)."""

    def __init__(self, frame: Ints, position: Floats) -> None:
        extent = float(np.ptp(position, axis=1).sum()) if len(frame) else 0.0
        self._reach = _REACH_IN_EXTENTS * extent + 1
        self._trees = _trees(frame, position.T, self._reach)

    def nearest(self, frame: Ints, position: Floats, count: int) -> tuple[Floats, Ints]:
        """Distances and rows, (queries, count), nearest first.

        Where a frame runs out, the distance is infinite and the row is one past the last.
        """
        threads = min(len(frame) * count // _NEIGHBOURS_PER_THREAD + 1, usable_cores())
        return self._trees.nearest(frame, position.T, count, self._reach, threads)

    def pairs(self, frame: Ints, position: Floats, count: int) -> tuple[Ints, Ints]:
        """The same as a flat list of query and row."""
        distance, row = self.nearest(frame, position, count)
        found = np.flatnonzero(np.isfinite(distance))
        return found // count, row.take(found)


def pairs_within(frame: Ints, places: Floats, distance: float) -> tuple[Ints, Ints]:
    """Every ordered pair of different (n, d) places within `distance` in one frame, sorted by first then second."""
    one, other = _trees(frame, places, distance).pairs(distance).T
    # One number for each pair sorts far quicker than two columns do.
    return link_ends(np.sort(np.concatenate([link_keys(one, other), link_keys(other, one)])))


def _trees(frame: Ints, places: Floats, reach: float) -> "FrameTrees | _OneTree":
    return FrameTrees(frame, places) if compiled() else _OneTree(frame, places, reach)


class _OneTree:
    """A k-d tree with a further axis, along which frames lie beyond each other's `reach`."""

    def __init__(self, frame: Ints, places: Floats, reach: float) -> None:
        from scipy.spatial import cKDTree

        self._apart = 2 * reach
        self._tree = cKDTree(np.column_stack([frame * self._apart, places]), balanced_tree=False, compact_nodes=False)

    def nearest(self, frame: Ints, places: Floats, count: int, reach: float, threads: int) -> tuple[Floats, Ints]:
        queries = np.column_stack([frame * self._apart, places])
        distance, row = self._tree.query(queries, count, distance_upper_bound=reach, workers=threads)
        return distance.reshape(-1, count), row.reshape(-1, count)

    def pairs(self, reach: float) -> Ints:
        return np.asarray(self._tree.query_pairs(reach, output_type="ndarray"), np.int64)
