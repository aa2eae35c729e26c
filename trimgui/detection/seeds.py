"""Where to start a fit: one place for each peak that is a peak of its own."""

import numpy as np

from trimgui.data.arrays import Flags
from trimgui.detection.blobs import Blobs, Shape, X, Y, close_pairs, new_blobs
from trimgui.detection.filters import Stack, around, blur, enlarge, interpolate, maxima, noise_gain, spot_gain
from trimgui.detection.noise import TILE

_FINE = 0.5
_FINE_NOISE_UNITS = 6.0
_SAME_OBJECT_SIGMAS = 12.0


def first_seeds(stack: Stack, noise: Stack, shape: Shape, threshold: float) -> tuple[Blobs, Stack]:
    """Seeds, and the response. The response finds faint spots; a finer filter parts bright ones that touch."""
    (inner, outer), finest = shape.band, _FINE * shape.sigma
    fine, middle = blur(stack, finest), blur(stack, inner)
    response = middle - blur(stack, outer)
    sharp = _peaks(fine - middle, noise, shape.sigma, (finest, inner), max(threshold, _FINE_NOISE_UNITS))
    sharp = sharp[interpolate(response, sharp["frame"], sharp["values"][:, X : Y + 1]) > 0]
    seeds = np.concatenate([sharp, response_seeds(response, noise, shape, threshold)])
    return seeds[_stand_alone(seeds, fine, shape.sigma)], response


def response_seeds(response: Stack, noise: Stack, shape: Shape, threshold: float) -> Blobs:
    return _peaks(response, noise, shape.sigma, shape.band, threshold)


def _peaks(response: Stack, noise: Stack, sigma: float, band: tuple[float, float], threshold: float) -> Blobs:
    """Blobs at the tops of parabolas through the maxima of the response to a `band`."""
    pixels = maxima(response, enlarge(noise * np.float32(threshold * noise_gain(*band)), TILE, response.shape))
    squares = around(response, pixels, 1).astype(np.float64)
    top, before, after = squares[:, 1, 1], squares[:, [1, 0], [0, 1]], squares[:, [1, 2], [2, 1]]
    shift = (after - before) / np.maximum(2 * (2 * top[:, None] - before - after), 1e-30)
    frame, row, column = pixels
    xy = np.column_stack([column, row]) + shift
    return new_blobs(frame, xy, top / spot_gain(sigma, *band), sigma, noise[frame, row // TILE, column // TILE])


def _stand_alone(seeds: Blobs, image: Stack, sigma: float) -> Flags:
    """Whether a valley parts each seed from every higher one; a rod or a flat top has many maxima but no valley."""
    frame, xy = seeds["frame"], seeds["values"][:, X : Y + 1]
    level = interpolate(image, frame, xy)
    low, high = close_pairs(frame, xy, _SAME_OBJECT_SIGMAS * sigma)
    uphill = (level[low] < level[high]) | ((level[low] == level[high]) & (low > high))
    low, high = low[uphill], high[uphill]
    path = xy[low, None] + np.linspace(0.1, 0.9, 9)[:, None] * (xy[high] - xy[low])[:, None]
    valley = level[low] - interpolate(image, frame[low, None], path).min(axis=1)
    height = seeds["values"][low, 0]
    jitter = 2.5 * noise_gain(_FINE * sigma, 3 * sigma) * seeds["noise"][low]
    near = np.hypot(*(xy[high] - xy[low]).T) < 1.5 * sigma
    alone = np.ones(len(seeds), bool)
    alone[low[near | (valley < np.minimum(0.05 * height + jitter, 0.4 * height))]] = False
    return alone
