"""The outlines of objects, packed into two arrays."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints, expand_ranges


@dataclass(frozen=True, eq=False)
class Outlines:
    """A closed polygon in x and y for each spot: `corners[bounds[k]:bounds[k + 1]]`, empty where it has none.

    `corners` is (m, 2) and `bounds` is (n + 1,). The last corner joins the first, which is not repeated.
    """

    corners: Floats
    bounds: Ints

    def __len__(self) -> int:
        return len(self.bounds) - 1

    def __getitem__(self, row: int) -> Floats:
        return self.corners[self.bounds[row] : self.bounds[row + 1]]

    def take(self, rows: Ints | Flags) -> "Outlines":
        counts = np.diff(self.bounds)[rows]
        return Outlines(self.corners[expand_ranges(self.bounds[:-1][rows], counts)[1]], _bounds(counts))

    def shifted(self, shift: Floats) -> "Outlines":
        """Moved by one shift, (2,), or each by its own, (n, 2)."""
        shifts = np.repeat(np.broadcast_to(shift, (len(self), 2)), np.diff(self.bounds), axis=0)
        return Outlines(self.corners + shifts, self.bounds)

    @classmethod
    def of(cls, polygons: Sequence[Floats]) -> "Outlines":
        counts = np.array([len(polygon) for polygon in polygons], np.int64)
        return cls(np.concatenate([np.zeros((0, 2)), *polygons]), _bounds(counts))

    @classmethod
    def none(cls, count: int) -> "Outlines":
        return cls(np.zeros((0, 2)), np.zeros(count + 1, np.int64))

    @classmethod
    def concatenate(cls, parts: Sequence["Outlines"]) -> "Outlines":
        counts = np.concatenate([np.diff(part.bounds) for part in parts])
        return cls(np.concatenate([part.corners for part in parts]), _bounds(counts))


def _bounds(counts: Ints) -> Ints:
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)
