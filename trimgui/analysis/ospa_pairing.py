"""The best pairing of two sets of points, which OSPA measures."""

from bisect import bisect_left

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from trimgui.analysis.assignment import cheapest_pairs
from trimgui.data.arrays import Floats

SMALL_MATRIX = 1_000_000
LARGEST_MATRIX = 40_000_000
FEW_CANDIDATES = 500_000
MOST_CANDIDATES = 5_000_000
HIGHEST_SPARSE_ORDER = 2
HIGHEST_PLAIN_ORDER = 16
_REACH_FACTOR, _LEAST_REACH = 1.5, 1e-6
"""With too many candidates the reach shrinks by this factor, down to this share of the cutoff."""


def paired_distances(a: Floats, b: Floats, order: float, cutoff: float) -> Floats:
    """One distance, at most the cutoff, for each point of the smaller set.

    The sparse solver is much quicker on large frames, but keeps other threads waiting while it works, which the dense
    one does not. So it gets the frames with few pairs within the cutoff, and those whose matrix would not fit.
    """
    a, b = sorted((a, b), key=len)
    size = len(a) * len(b)
    if size > SMALL_MATRIX and order <= HIGHEST_SPARSE_ORDER:
        tree_a = cKDTree(a)
        tree_b = cKDTree(b)
        if size > LARGEST_MATRIX or tree_a.count_neighbors(tree_b, cutoff) <= FEW_CANDIDATES:
            return _sparse(tree_a, tree_b, order, cutoff)
    return _dense(a, b, order, cutoff) if size else np.zeros(0)


def _sparse(a: cKDTree, b: cKDTree, order: float, cutoff: float) -> Floats:
    """Exact, unless so many pairs lie within the cutoff that the farthest must be left out; then an upper bound."""
    reach = cutoff
    while a.count_neighbors(b, reach) > MOST_CANDIDATES and reach > _LEAST_REACH * cutoff:
        reach /= _REACH_FACTOR
    pairs = a.sparse_distance_matrix(b, reach, output_type="ndarray")
    chosen = cheapest_pairs(pairs["i"], pairs["j"], (pairs["v"] / cutoff) ** order, 1.0)
    return np.concatenate([pairs["v"][chosen], np.full(a.n - len(chosen), cutoff)])


def _dense(a: Floats, b: Floats, order: float, cutoff: float) -> Floats:
    distance = cdist(a, b)
    np.minimum(distance, cutoff, out=distance)
    paired: Floats = distance[linear_sum_assignment(distance if order == 1 else _cost(distance, order, cutoff))]
    return paired


def _cost(distance: Floats, order: float, cutoff: float) -> Floats:
    if order <= HIGHEST_PLAIN_ORDER:
        return np.power(distance / cutoff, order)
    # High powers vanish or overflow, except near the longest distance that no pairing can avoid.
    with np.errstate(over="ignore"):
        return np.minimum(np.power(distance / max(_bottleneck(distance), 1e-300), order), 2.0 * len(distance))


def _bottleneck(distance: Floats) -> float:
    def suffices(limit: float) -> bool:
        too_long = distance > limit
        return not too_long[linear_sum_assignment(too_long)].any()

    limits = np.unique(distance)
    return float(limits[bisect_left(limits, True, key=suffices)])
