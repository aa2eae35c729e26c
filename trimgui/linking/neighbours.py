"""Nearest neighbours within one frame, for all frames at once."""

import numpy as np
from numpy.typing import NDArray

from trimgui.data.arrays import Floats, Ints

Vectors = NDArray[np.complex128]
"""Points or steps in the plane as x + iy, so that a turn is a product."""


def as_vectors(xy: Floats) -> Vectors:
    return np.asarray(xy[:, 0] + 1j * xy[:, 1])


def squared(vectors: Vectors) -> Floats:
    return vectors.real**2 + vectors.imag**2


class Neighbours:
    """One k-d tree in which frames lie further apart than any two points of a frame."""

    def __init__(self, frame: Ints, position: Vectors) -> None:
        from scipy.spatial import cKDTree

        self._reach = 4 * float(np.ptp(position.real) + np.ptp(position.imag)) + 1 if len(frame) else 1.0
        self._tree = cKDTree(self._coordinates(frame, position), balanced_tree=False, compact_nodes=True)

    def nearest(self, frame: Ints, position: Vectors, count: int) -> tuple[Floats, Ints]:
        """Distances and rows, (queries, count), nearest first. The distance is infinite where a frame runs out."""
        distance, row = self._tree.query(self._coordinates(frame, position), count, distance_upper_bound=self._reach)
        return distance.reshape(-1, count), row.reshape(-1, count)

    def pairs(self, frame: Ints, position: Vectors, count: int) -> tuple[Ints, Ints]:
        """The same as a flat list of query and row."""
        distance, row = self.nearest(frame, position, count)
        found = np.isfinite(distance)
        return np.nonzero(found)[0], row[found]

    def _coordinates(self, frame: Ints, position: Vectors) -> Floats:
        return np.column_stack([frame * (2 * self._reach), position.real, position.imag])
