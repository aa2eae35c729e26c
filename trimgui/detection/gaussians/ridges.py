"""Shafts under spots. A peak on an axon or a tubule counts by how far it rises above the ridge on both sides."""

import numpy as np

from trimgui.data.arrays import Floats, Ints
from trimgui.detection.gaussians.blobs import IN_PLANE, PLACE, Blobs, Shape, axes
from trimgui.detection.image.filters import Stack, noise_gain
from trimgui.detection.image.pixels import interpolate, nearest_pixels, rays
from trimgui.kernels import compiled
from trimgui.kernels import filters as kernels

_DIRECTIONS = 24
_RAYS = rays(_DIRECTIONS)
_OFFSETS = _RAYS[:, None] * np.linspace(3, 9, 5)[:, None]  # (rays, steps, 3), in standard deviations of the blob
_BENDS = 2  # by how many directions a ridge may turn
_LEAST_RIDGE = 1.5  # in units of the noise, which by itself seldom runs on so high in two opposite directions
_UNEVENNESS = 0.15  # a real shaft's brightness varies along it by about this share


def over_ridge(blobs: Blobs, response: Stack, shape: Shape) -> tuple[Floats, Floats]:
    """Each blob's rise above its ridge over the error of that rise, and the ridge's direction (n, 2).

    A blob on no ridge gets infinity and zeros.
    """
    frame = blobs["frame"]
    centre = blobs["values"][:, PLACE]
    sigma = np.maximum(axes(blobs["values"])[0], shape.sigma)
    directions, heights = _best_ridges(response, frame, centre, sigma)
    one, other = directions.T
    level, ridge = heights.T
    noise = noise_gain(*shape.band) * blobs["noise"]
    on_ridge = (level > _LEAST_RIDGE * noise / 2) & (ridge > _LEAST_RIDGE * noise)
    rise = (interpolate(response, frame, centre) - ridge) / np.hypot(noise, _UNEVENNESS * ridge)
    line = (_RAYS[one] - _RAYS[other])[:, : IN_PLANE.stop - IN_PLANE.start]
    return np.where(on_ridge, rise, np.inf), line / np.linalg.norm(line, axis=1, keepdims=True) * on_ridge[:, None]


def _best_ridges(response: Stack, frame: Ints, centre: Floats, sigma: Floats) -> tuple[Ints, Stack]:
    """The two nearly opposite rays that stay highest, (n, 2), and the lesser of their levels and of their medians.

    A ray's level is its second lowest value: a shaft is high nearly all along it, another spot at one step or two.
    """
    if compiled():
        return kernels.best_ridges(response, frame, centre, sigma, _OFFSETS, _BENDS)
    places = centre[:, None, None] + sigma[:, None, None, None] * _OFFSETS
    along = np.sort(response[nearest_pixels(response.shape, frame[:, None, None], places)], axis=2)
    level = along[:, :, 1]
    median = along[:, :, along.shape[2] // 2]
    opposite = (np.arange(_DIRECTIONS)[:, None] + _DIRECTIONS // 2 + np.arange(-_BENDS, _BENDS + 1)) % _DIRECTIONS
    best = np.minimum(level[:, :, None], level[:, opposite]).reshape(len(frame), opposite.size).argmax(axis=1)
    pair = np.column_stack([best // opposite.shape[1], opposite.ravel()[best]])
    return pair, np.column_stack([np.take_along_axis(each, pair, axis=1).min(axis=1) for each in (level, median)])
