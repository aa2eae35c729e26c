"""How crowded it is around each spot. Births and false spots belong where spots are, not all over the image."""

from itertools import product

import numpy as np

from trimgui.data.arrays import Floats, Ints
from trimgui.linking.scene.vectors import LATERAL, Vectors

_BLUR_CELLS = 1.5
_BLUR_REACH = 4
_LEAST_WIDTH_CELLS = 3
"""A few organelles do not show how wide the field is."""
_LEAST_DEPTH_STEPS = 3
"""A cell may well be thinner than its organelles are apart, but not much thinner than their steps."""
_KEY_BITS = 60


def spot_density(frame: Ints, position: Vectors, cell: float) -> Floats:
    """Spots per area, or volume, in each spot's own frame. `position` starts at 0, and counts in typical steps.

    A blurred histogram, of which only the occupied cells are held: one far-off point must not coarsen it.
    """
    dimensions = len(position)
    least = np.where(np.arange(dimensions) < LATERAL, _LEAST_WIDTH_CELLS * cell, _LEAST_DEPTH_STEPS)
    sides = np.maximum(position.max(axis=1), least)
    bits = _KEY_BITS // dimensions
    shape = np.clip(sides / cell, 1, 2 ** (bits - 1)).astype(np.int64)
    place = np.minimum(position * (shape / sides)[:, None], shape[:, None] - 1).astype(np.int64)
    strides = 1 << (bits * np.arange(dimensions)[::-1])
    cells, first, index, counts = np.unique(strides @ place, return_index=True, return_inverse=True, return_counts=True)

    reach = np.minimum(shape - 1, _BLUR_REACH)
    total = np.zeros(len(cells))
    for offset in product(*(range(-most, most + 1) for most in reach)):
        wanted = cells + strides @ offset
        found = np.minimum(np.searchsorted(cells, wanted), len(cells) - 1)
        total += _blur(np.array(offset)).prod() * counts[found] * (cells[found] == wanted)

    offsets = np.arange(-_BLUR_REACH, _BLUR_REACH + 1)
    beside = place[:, first, None] + offsets
    covered = (_blur(offsets) * ((beside >= 0) & (beside < shape[:, None, None]))).sum(axis=2).prod(axis=0)
    return np.asarray((total / covered)[index] / (np.prod(sides / shape) * len(frame)) * np.bincount(frame)[frame])


def _blur(offsets: Ints) -> Floats:
    return np.asarray(np.exp(-0.5 * (offsets / _BLUR_CELLS) ** 2))
