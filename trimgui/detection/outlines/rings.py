"""Rings: a dark place from which nearly every ray meets a crest at the same distance.

A real ring is uneven and touches its neighbours, so a threshold alone would break it up or join it to them.
"""

from typing import Literal

import numpy as np

from trimgui.data.arrays import Floats, Ints
from trimgui.detection.image.filters import Stack, dilate
from trimgui.detection.image.noise import TILE
from trimgui.detection.image.pixels import in_tiles, interpolate, maxima, rays, select
from trimgui.neighbours import pairs_within

Rings = Literal["none", "whole", "broken"]
"""Which are sought. Where a ring is `broken`, some of its rays pass through and meet other things. Chance circles of
spots look like that too, so these count only in a movie whose whole rings have proved common."""

_RAYS = rays(16)
_RADII = np.arange(2, 2 * TILE, 1 / 2)
_DIMMEST = 0.4  # a ring's dim quarter over its bright quarter
_OUT_OF_ROUND = 0.15  # as a share of the radius
_HOLLOW = 0.7  # the hole's height over the crest's
_DIMMEST_OFF_CENTRE = _DIMMEST / 4  # while its centre is still being sought
_QUARTILES = 1 / 4, 1 / 2, 3 / 4


def ring_labels(height: Stack, least: Stack, sought: Rings) -> Stack:
    """Each ring's pixels, hole included, numbered from 1. `least` is a map of how high a crest must be."""
    if sought == "none":
        return np.zeros(height.shape, np.int32)
    frame, centre = _enclosed(height, least)
    for _ in range(2):
        radius, crest, _ = _crests(height, frame, centre)
        # For a circle, the crests' mean lies halfway from the rays' origin to the centre.
        centre = centre + 2 * (radius[:, :, None] * _RAYS).mean(axis=1)
        dim, _, bright = np.quantile(crest, _QUARTILES, axis=1)
        closed = np.flatnonzero(dim > _DIMMEST_OFF_CENTRE * bright)
        # The dark places of one hole soon agree on its centre.
        closed = closed[np.unique(np.c_[frame, np.rint(centre)][closed], axis=0, return_index=True)[1]]
        frame = frame[closed]
        centre = centre[closed]
    radius, crest, profile = _crests(height, frame, centre)
    usual = np.median(radius, axis=1)
    dim, middle, bright = np.quantile(crest, _QUARTILES, axis=1)
    fallen = (usual[:, None] < _RADII) & (profile < middle[:, None] / 2)
    outer = _RADII[fallen.argmax(axis=1)]
    depth, row, column = np.clip(np.rint(centre[:, ::-1]), 0, np.array(height.shape[1:]) - 1).astype(np.int64).T
    # A vesicle may be darker inside than the cytoplasm, and its dim side then shows against that.
    inside = np.minimum(height[frame, depth, row, column], 0)
    is_ring = (dim - inside > _DIMMEST * (bright - inside)) & (
        profile.max(axis=1) > least[in_tiles((frame, depth, row, column), TILE)]
    )
    is_ring &= dim > _DIMMEST / 2 * bright
    is_ring &= fallen.any(axis=1) & (outer < 2 * usual + 1) & (height[frame, depth, row, column] < _HOLLOW * middle)
    astray = abs(radius - usual[:, None])
    is_ring &= (np.median(astray, axis=1) if sought == "broken" else astray.mean(axis=1)) < _OUT_OF_ROUND * usual
    rows = np.flatnonzero(is_ring)
    # Several dark places in one hole, and several slices of one sphere, find the same ring; the widest counts.
    rows = rows[np.argsort(-outer[rows], kind="stable")]
    later, earlier = pairs_within(frame[rows], centre[rows], _RADII[-1])
    same = (later > earlier) & (
        np.linalg.norm(centre[rows[later]] - centre[rows[earlier]], axis=1) < usual[rows[earlier]]
    )
    rows = np.delete(rows, later[same])
    return _discs(height.shape, frame[rows], centre[rows], outer[rows])


def _enclosed(height: Stack, least: Stack) -> tuple[Ints, Floats]:
    """The dark places with something bright to the left, to the right, above and below."""
    pixels = maxima(-height, -np.inf)
    reach = int(_RADII[-1] / 2)
    sides = []
    for axis in (-1, -2):
        brightest = dilate(height, reach, (axis,))
        for step in (-reach, reach):
            beside = list(pixels)
            beside[axis] = np.clip(pixels[axis] + step, 0, height.shape[axis] - 1)
            sides.append(brightest[tuple(beside)])
    level = least[in_tiles(pixels, TILE)]
    rise = np.min(sides, axis=0) - height[pixels]
    pixels = select(pixels, (rise > level / 2) & (np.median(sides, axis=0) > level))
    return pixels[0], np.column_stack(pixels[:0:-1]).astype(np.float64)


def _crests(height: Stack, frame: Ints, centre: Floats) -> tuple[Floats, Floats, Floats]:
    """The distance and height of the crest along each ray, and the median height at each of `_RADII`."""
    places = centre[:, None, None] + _RAYS[:, None] * _RADII[:, None]
    along = interpolate(height, frame[:, None, None], places)  # (rings, rays, radii)
    profile = np.median(along, axis=1)
    usual = _RADII[profile.argmax(axis=1)]
    near = abs(np.log(_RADII / usual[:, None])) < 1 / 2
    along = np.where(near[:, None], along, -np.inf)
    return _RADII[along.argmax(axis=2)], along.max(axis=2), profile


def _discs(shape: tuple[int, ...], frame: Ints, centre: Floats, radius: Floats) -> Stack:
    labels = np.zeros(shape, np.int32)
    steps = np.arange(-2 * TILE, 2 * TILE + 1)
    column, row, depth = np.rint(centre).astype(np.int64).T[:, :, None, None]
    row, column = np.broadcast_arrays(row + steps[:, None], column + steps)
    distance = np.hypot(column - centre[:, None, None, 0], row - centre[:, None, None, 1])
    inside = (distance < radius[:, None, None]) & (row >= 0) & (column >= 0) & (row < shape[-2]) & (column < shape[-1])
    ring = np.nonzero(inside)[0]
    labels[frame[ring], depth.ravel()[ring], row[inside], column[inside]] = ring + 1
    return labels
