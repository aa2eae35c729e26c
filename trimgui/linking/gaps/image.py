"""What the movie shows where a hidden organelle is expected. It is often there, too faint to be detected.

A link's mean height over its gap is ranked among those of decoys: the same paths, moved aside. How much more often true
links take each rank than decoys do is learned, so the image counts for nothing where hidden organelles are quite dark.
"""

from collections.abc import Callable

import numpy as np

from trimgui.data.arrays import Floats, Ints, sums
from trimgui.linking.gaps.overlaps import NO_COVER, Covers, Paths
from trimgui.linking.learning.sampling import PRIOR_COUNT
from trimgui.linking.scene.scene import Scene

Look = Callable[[Ints, Floats], Floats]
"""From frames and (n, d) positions, as the spots hold them, to the height of a spot there over the noise, or NaN."""

DECOY_SHARES = np.array([0.5, 0.25, 0.15, 0.07, 0.03])
"""The share of the decoys in each rank, from the darkest."""
NOT_LOOKED_AT = -1
_FRAMES_LOOKED_AT = 6
"""In each gap, evenly spread."""
_DECOY_REACHES = 2
_LEAST_DECOYS = 30
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
"""Turning by it from link to link spreads the decoys evenly over all directions."""


def image_ranks(scene: Scene, covers: Covers, look: Look, source: Ints, target: Ints) -> Ints:
    """Each link's rank, or `NOT_LOOKED_AT`. A place that a detected spot covers tells nothing."""
    paths = Paths.of(scene, source, target)
    skipped = (scene.frame[target] - scene.frame[source] - 1)[paths.link]
    part = (paths.frame - scene.frame[source][paths.link]) * _FRAMES_LOOKED_AT
    rows = np.flatnonzero((part % skipped < _FRAMES_LOOKED_AT) & scene.was_observed(paths.frame))
    link = paths.link[rows]
    aside = np.zeros((scene.dimensions, len(rows)))
    aside[:2] = np.cos(link * _GOLDEN_ANGLE), np.sin(link * _GOLDEN_ANGLE)
    aside *= _DECOY_REACHES * covers.reach[source[link]]

    owner = np.concatenate([link, link + len(source)])
    frame = np.tile(paths.frame[rows], 2)
    place = np.hstack([paths.position[:, rows], paths.position[:, rows] + aside])
    clear = covers.at(frame, place)[0] == NO_COVER
    height = np.full(len(frame), np.nan)
    if clear.any():
        height[clear] = look(scene.stored_frame(frame[clear]), scene.coordinates.to_stored(place[:, clear]))
    known = np.isfinite(height)
    count = np.bincount(owner[known], minlength=2 * len(source)).reshape(2, -1)
    own, decoy = sums(owner[known], height[known], count.size).reshape(2, -1) / np.maximum(count, 1)
    decoy = decoy[count[1] > 0]
    if len(decoy) < _LEAST_DECOYS:
        return np.full(len(source), NOT_LOOKED_AT)
    edges = np.quantile(decoy, np.cumsum(DECOY_SHARES)[:-1])
    return np.where(count[0] > 0, np.searchsorted(edges, own), NOT_LOOKED_AT)


def image_ratio(rank: Ints, shares: Floats) -> Floats:
    """P(rank | an organelle is there) / P(rank | none is), for the `shares` of true links in each rank."""
    return np.where(rank == NOT_LOOKED_AT, 1.0, (shares / DECOY_SHARES)[rank])


def learn_image_shares(rank: Ints, probability: Floats) -> Floats:
    looked = rank != NOT_LOOKED_AT
    counts = sums(rank[looked], probability[looked], len(DECOY_SHARES)) + 2 * PRIOR_COUNT * DECOY_SHARES
    return np.asarray(counts / counts.sum())
