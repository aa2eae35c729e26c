"""Array types, and the index arithmetic that replaces loops over tracks and frames."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

LEAST_DIVISOR = 1e-30
"""Keeps a divisor from zero, in single precision too."""

_KEY_BITS = 32
# Up to here, a comparison with each member is quicker than a binary search.
_FEW_MEMBERS = 16


def as_rows(rows: Ints | Flags) -> Ints:
    """For `take`, which copies rows several times faster than indexing does."""
    array = np.asarray(rows)
    return np.flatnonzero(array) if array.dtype == bool else array.astype(np.int64, copy=False)


def group_bounds(keys: Ints) -> Ints:
    """Where each stretch of equal keys starts, followed by the array's length."""
    if not len(keys):
        return np.zeros(1, np.int64)
    return np.concatenate([[0], np.flatnonzero(keys[1:] != keys[:-1]) + 1, [len(keys)]])


def is_among(values: Ints, members: Ints) -> Flags:
    """As `np.isin`, but quick for many values and few members."""
    if len(members) <= _FEW_MEMBERS:
        found = np.zeros(len(values), bool)
        for member in members:
            found |= values == member
        return found
    ordered = np.sort(members)
    return np.asarray(ordered[np.minimum(np.searchsorted(ordered, values), len(ordered) - 1)] == values)


def link_keys(source: Ints, target: Ints) -> Ints:
    """One number per link, ordered by source and then target."""
    return (source << _KEY_BITS) | target


def link_ends(keys: Ints) -> tuple[Ints, Ints]:
    return keys >> _KEY_BITS, keys & ((1 << _KEY_BITS) - 1)


def sums(index: Ints, values: Floats, length: int) -> Floats:
    """The sum of the values at each index below `length`."""
    return np.bincount(index, values, length).astype(np.float64, copy=False)


def expand_ranges(starts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """Lay the ranges `start .. start + count` end to end; return each element's range and its value."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (starts - (np.cumsum(counts) - counts))[owner]
