"""Nearest neighbours within one frame, for all frames at once."""

import numpy as np

from trimgui.data.arrays import Floats, Ints
from trimgui.data.process import usable_cores
from trimgui.linking.scene.vectors import Vectors

_REACH_IN_EXTENTS = 4
"""A query may lie well outside the points, where a run leads out of the field."""
_QUERIES_PER_THREAD = 2000


def threads_for(queries: int) -> int:
    return min(queries // _QUERIES_PER_THREAD + 1, usable_cores())


class Neighbours:
    """One k-d tree in which frames lie further apart than any two points of a frame."""

    def __init__(self, frame: Ints, position: Vectors) -> None:
        from scipy.spatial import cKDTree

        extent = float(np.ptp(position, axis=1).sum()) if len(frame) else 0.0
        self._reach = _REACH_IN_EXTENTS * extent + 1
        self._tree = cKDTree(self._coordinates(frame, position), balanced_tree=False, compact_nodes=False)

    def nearest(self, frame: Ints, position: Vectors, count: int) -> tuple[Floats, Ints]:
        """Distances and rows, (queries, count), nearest first. The distance is infinite where a frame runs out."""
        places = self._coordinates(frame, position)
        distance, row = self._tree.query(
            places, count, distance_upper_bound=self._reach, workers=threads_for(len(frame))
        )
        return distance.reshape(-1, count), row.reshape(-1, count)

    def pairs(self, frame: Ints, position: Vectors, count: int) -> tuple[Ints, Ints]:
        """The same as a flat list of query and row."""
        distance, row = self.nearest(frame, position, count)
        found = np.isfinite(distance)
        return np.nonzero(found)[0], row[found]

    def _coordinates(self, frame: Ints, position: Vectors) -> Floats:
        return np.column_stack([frame * (2 * self._reach), *position])
