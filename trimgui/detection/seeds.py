"""Where to start a fit: one place for each peak that is a peak of its own."""

import numpy as np

from trimgui.data.arrays import Flags
from trimgui.detection.blobs import Blobs, X, Y, close_pairs, new_blobs
from trimgui.detection.filters import Pixels, Stack, around, band_gain, blur, enlarge, interpolate, maxima, select
from trimgui.detection.noise import TILE

SURROUND = 3.0
"""The response is the blur at the spots' own size less one this many times wider."""

_FINE = 0.5
_FINE_NOISE_UNITS = 6.0
_SAME_OBJECT_SIGMAS = 12.0


def first_seeds(stack: Stack, noise: Stack, sigma: float, threshold: float) -> tuple[Blobs, Stack]:
    """Seeds, and the response. The response finds faint spots; a finer filter parts bright ones that touch."""
    fine, middle = blur(stack, _FINE * sigma), blur(stack, sigma)
    response = middle - blur(stack, SURROUND * sigma)
    detail = fine - middle
    least = enlarge(noise * np.float32(_FINE_NOISE_UNITS * band_gain(_FINE * sigma, sigma)), TILE, stack.shape)
    sharp = _peaks(detail, select(found := maxima(detail, least), response[found] > 0), noise, sigma, 0.3)
    seeds = np.concatenate([sharp, response_seeds(response, noise, sigma, threshold)])
    return seeds[_stand_alone(seeds, fine, sigma)], response


def response_seeds(response: Stack, noise: Stack, sigma: float, threshold: float) -> Blobs:
    least = enlarge(noise * np.float32(threshold * band_gain(sigma, SURROUND * sigma)), TILE, response.shape)
    return _peaks(response, maxima(response, least), noise, sigma, 0.4)


def _peaks(response: Stack, pixels: Pixels, noise: Stack, sigma: float, gain: float) -> Blobs:
    """Blobs at the tops of parabolas through maxima. `gain` is the response to a spot of height 1."""
    squares = around(response, pixels, 1).astype(np.float64)
    top, before, after = squares[:, 1, 1], squares[:, [1, 0], [0, 1]], squares[:, [1, 2], [2, 1]]
    shift = (after - before) / np.maximum(2 * (2 * top[:, None] - before - after), 1e-30)
    frame, row, column = pixels
    xy = np.column_stack([column, row]) + shift
    return new_blobs(frame, xy, top / gain, sigma, noise[frame, row // TILE, column // TILE])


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
    jitter = 2.5 * band_gain(_FINE * sigma, SURROUND * sigma) * seeds["noise"][low]
    near = np.hypot(*(xy[high] - xy[low]).T) < 1.5 * sigma
    alone = np.ones(len(seeds), bool)
    alone[low[near | (valley < np.minimum(0.05 * height + jitter, 0.4 * height))]] = False
    return alone
