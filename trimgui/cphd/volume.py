"""How much room the organelles have, which sets the density of births and of false spots."""

import math

import numpy as np

from trimgui.data.arrays import Floats

SIDE_PER_DEVIATION = math.sqrt(12)
"""The length of an interval over the standard deviation of points that fill it evenly."""
SPOTS_PER_CELL = math.pi
"""In a typical frame. Irrational, so that no cell's border follows whole pixels, where rounding would pick the side."""
LEAST_CELL_SHARE = 1 / math.e
"""A cell's side over the least side of the whole; irrational for the same reason."""
SETTLED_SHARE = 0.8
"""A finer grid that leaves this much of the area has found no more empty space."""


def occupied_volume(position: Floats, per_frame: float, least_side: Floats) -> float:
    """The occupied area times, in three dimensions, the depth. `position` is (d, n) and `least_side` (d,)."""
    depth = np.maximum(SIDE_PER_DEVIATION * position[2:].std(axis=1), least_side[2:])
    return _occupied_area(position[:2], per_frame, float(least_side[0])) * float(depth.prod())


def _occupied_area(xy: Floats, per_frame: float, least_side: float) -> float:
    """The area of the grid cells that ever hold a spot. The grid follows the principal axes, and so turns with them."""
    centred = xy - xy.mean(axis=1, keepdims=True)
    along_axes = np.linalg.eigh(centred @ centred.T)[1].T @ centred
    area = float(np.maximum(SIDE_PER_DEVIATION * along_axes.std(axis=1), least_side).prod())
    # Empty space inflates the cells too, so the estimate is refined until it stops shrinking.
    while True:
        side = max(math.sqrt(SPOTS_PER_CELL * area / per_frame), LEAST_CELL_SHARE * least_side)
        column, row = np.rint(along_axes / side)
        finer = len(np.unique(column * (np.ptp(row) + 1) + row)) * side**2
        if finer > SETTLED_SHARE * area:
            return min(area, finer)
        area = finer
