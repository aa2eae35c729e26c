"""The points of a grid that lie within outlines."""

import numpy as np

from trimgui.data.arrays import Floats, Ints, expand_ranges
from trimgui.data.outlines import Outlines


def edges_of(outlines: Outlines) -> tuple[Ints, Floats]:
    """For each corner: its outline (m,), and the next corner of that (m, 2)."""
    counts = np.diff(outlines.bounds)
    following = np.arange(len(outlines.corners)) + 1
    following[outlines.bounds[1:][counts > 0] - 1] = outlines.bounds[:-1][counts > 0]
    return np.repeat(np.arange(len(outlines)), counts), outlines.corners[following]


def grid_within(outlines: Outlines, spacing: float = 1.0) -> tuple[Ints, Ints]:
    """Each point's outline (n,), and its column and row (n, 2) in a grid of this spacing.

    By scan lines and the even–odd rule: along a row, a polygon's inside lies between its odd and its even crossings.
    """
    owner, end = edges_of(outlines)
    start = outlines.corners / spacing
    end = end / spacing
    low, high = (np.ceil(pick(start[:, 1], end[:, 1])).astype(np.int64) for pick in (np.minimum, np.maximum))
    edge, row = expand_ranges(low, high - low)
    along = (end - start)[edge]
    x = start[edge, 0] + (row - start[edge, 1]) * along[:, 0] / along[:, 1]
    order = np.lexsort((x, row, owner[edge]))
    entries, exits = (np.ceil(x[order[side::2]]).astype(np.int64) for side in (0, 1))
    span, column = expand_ranges(entries, exits - entries)
    return owner[edge[order[::2]]][span], np.column_stack([column, row[order[::2]][span]])
