"""The nearest place on a set of lines."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from trimgui.analysis.steps import lengths, squared
from trimgui.data.arrays import Flags, Floats, Ints, expand_ranges
from trimgui.data.region import Outline

_PIECES = 2000
"""Long segments are cut to about this share of all length, so that the nearest middles belong to the nearest pieces."""
_CANDIDATES = 6
_BLOCK = 50_000


@dataclass(frozen=True, eq=False)
class Nearest:
    """For each point: the nearest `line`, the `distance` to it, and how far `along` it that place is."""

    line: Ints
    distance: Floats
    along: Floats
    past_an_end: Flags


def corner_distances(line: Outline) -> Floats:
    """How far along the line each corner lies."""
    return np.concatenate([[0.0], np.cumsum(lengths(np.diff(np.array(line, float), axis=0)))])


def points_along(line: Outline, along: Floats) -> Floats:
    return np.column_stack([np.interp(along, corner_distances(line), axis) for axis in np.array(line, float).T])


def nearest_on(lines: Sequence[Outline], xy: Floats) -> Nearest:
    from scipy.spatial import KDTree

    line, start, shift, before = _pieces(lines)
    tree = KDTree(start + shift / 2)
    count = min(_CANDIDATES, len(start))
    piece = np.zeros(len(xy), np.int64)
    share = np.zeros(len(xy))
    distance = np.zeros(len(xy))
    for first in range(0, len(xy), _BLOCK):
        block = slice(first, first + _BLOCK)
        near = tree.query(xy[block], list(range(1, count + 1)))[1]
        offset = xy[block, None] - start[near]
        shares = (offset * shift[near]).sum(axis=2) / np.maximum(squared(shift), np.finfo(float).tiny)[near]
        distances = np.linalg.norm(offset - np.clip(shares, 0, 1)[..., None] * shift[near], axis=2)
        best = np.arange(len(near)), distances.argmin(axis=1)
        piece[block] = near[best]
        share[block] = shares[best]
        distance[block] = distances[best]
    opens = np.diff(line, prepend=-1) != 0
    closes = np.diff(line, append=-1) != 0
    slack = 1e-9  # A point exactly at an end is on the line, whatever the rounding.
    return Nearest(
        line=line[piece],
        distance=distance,
        along=before[piece] + np.clip(share, 0, 1) * lengths(shift)[piece],
        past_an_end=(opens[piece] & (share < -slack)) | (closes[piece] & (share > 1 + slack)),
    )


def _pieces(lines: Sequence[Outline]) -> tuple[Ints, Floats, Floats, Floats]:
    """Each piece's line, start, shift to its end, and distance from the line's start. A lone point is one piece."""
    owners = []
    starts = []
    shifts = []
    befores = []
    for number, line in enumerate(lines):
        corners = np.array(line, float)
        shift = np.diff(corners, axis=0)
        kept = np.flatnonzero(shift.any(axis=1))
        kept, shift = (kept, shift[kept]) if len(kept) else (np.zeros(1, np.int64), np.zeros((1, 2)))
        owners.append(np.full(len(kept), number))
        starts.append(corners[kept])
        shifts.append(shift)
        befores.append(corner_distances(line)[kept])
    owner, start, shift, before = map(np.concatenate, (owners, starts, shifts, befores))
    length = lengths(shift)
    cuts = np.maximum(np.ceil(length * _PIECES / (length.sum() or 1)), 1).astype(np.int64)
    segment, index = expand_ranges(np.zeros(len(cuts), np.int64), cuts)
    done = index / cuts[segment]
    return (
        owner[segment].astype(np.int64),
        start[segment] + done[:, None] * shift[segment],
        shift[segment] / cuts[segment, None],
        before[segment] + done * length[segment],
    )
