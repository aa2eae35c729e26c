"""Shafts under spots. A peak on an axon or a tubule counts by how far it rises above the ridge on both sides."""

import numpy as np

from trimgui.data.arrays import Floats
from trimgui.detection.gaussians.blobs import IN_PLANE, PLACE, Blobs, Shape, axes
from trimgui.detection.image.filters import Stack, interpolate, nearest_pixels, noise_gain, rays

_DIRECTIONS = 24
_RAYS = rays(_DIRECTIONS)
_STEPS = np.linspace(3, 9, 5)  # along a ray, in standard deviations of the blob
_BENDS = np.arange(-2, 3)  # by how many directions a ridge may turn
_LEAST_RIDGE = 1.5  # in units of the noise, which by itself seldom runs on so high in two opposite directions
_UNEVENNESS = 0.15  # a real shaft's brightness varies along it by about this share


def over_ridge(blobs: Blobs, response: Stack, shape: Shape) -> tuple[Floats, Floats]:
    """Each blob's rise above its ridge over the error of that rise, and the ridge's direction (n, 2).

    A blob on no ridge gets infinity and zeros.
    """
    frame, centre = blobs["frame"], blobs["values"][:, PLACE]
    sigma = np.maximum(axes(blobs["values"])[0], shape.sigma)
    places = centre[:, None, None] + sigma[:, None, None, None] * _RAYS[:, None] * _STEPS[:, None]
    along = response[nearest_pixels(response.shape, frame[:, None, None], places)]  # (blobs, rays, steps)
    # A shaft is high nearly all along a ray; another spot at one step or two.
    level = np.sort(along, axis=2)[:, :, 1]
    opposite = (np.arange(_DIRECTIONS)[:, None] + _DIRECTIONS // 2 + _BENDS) % _DIRECTIONS
    both = np.minimum(level[:, :, None], level[:, opposite]).reshape(len(blobs), opposite.size)
    best = both.argmax(axis=1)
    one, other, rows = best // len(_BENDS), opposite.ravel()[best], np.arange(len(blobs))
    noise = noise_gain(*shape.band) * blobs["noise"]
    ridge = np.minimum(np.median(along[rows, one], axis=1), np.median(along[rows, other], axis=1))
    on_ridge = (both[rows, best] > _LEAST_RIDGE * noise / 2) & (ridge > _LEAST_RIDGE * noise)
    rise = (interpolate(response, frame, centre) - ridge) / np.hypot(noise, _UNEVENNESS * ridge)
    line = (_RAYS[one] - _RAYS[other])[:, : IN_PLANE.stop - IN_PLANE.start]
    return np.where(on_ridge, rise, np.inf), line / np.linalg.norm(line, axis=1, keepdims=True) * on_ridge[:, None]
