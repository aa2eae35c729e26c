"""Where to start a fit: one place for each peak that is a peak of its own."""

import numpy as np

from trimgui.data.arrays import LEAST_DIVISOR, Flags
from trimgui.detection.gaussians.blobs import HEIGHT, PLACE, Blobs, Shape, new_blobs
from trimgui.detection.gaussians.ridges import over_ridge
from trimgui.detection.image.filters import Stack, blur, noise_gain, pool_slices, pooling_gain, spot_gain
from trimgui.detection.image.noise import TILE
from trimgui.detection.image.pixels import around, beside_in_z, in_tiles, interpolate, maxima, nearest_pixels
from trimgui.neighbours import pairs_within

RESOLVED_SIGMAS = 1.5
"""Two blobs closer than this cannot be told from one."""

_FINE = 0.5
_FINE_NOISE_UNITS = 6.0
_SAME_OBJECT_SIGMAS = 12.0
_PATH = np.linspace(0, 1, 11)[1:-1, None]
# A valley parts two peaks if it is deeper than a share of the height plus the noise, or than the larger share.
_SHALLOW = 0.05
_VALLEY_NOISE_UNITS = 2.5
_DEEP = 0.4


def first_seeds(stack: Stack, noise: Stack, taken: Flags, shape: Shape, threshold: float) -> tuple[Blobs, Stack]:
    """Seeds, and the response. The response finds faint spots; a finer filter parts bright ones that touch."""
    inner, outer = shape.band
    finest = _FINE * shape.sigma
    pooled = pool_slices(stack, shape.depth)
    fine = blur(pooled, finest)
    middle = blur(pooled, inner)
    response = middle - blur(pooled, outer)
    sharp = _peaks(fine - middle, noise, shape, (finest, inner), max(threshold, _FINE_NOISE_UNITS))
    sharp = sharp[interpolate(response, sharp["frame"], sharp["values"][:, PLACE]) > 0]
    seeds = np.concatenate([sharp, _peaks(response, noise, shape, shape.band, threshold)])
    seeds = seeds[~taken[nearest_pixels(taken.shape, seeds["frame"], seeds["values"][:, PLACE])]]
    seeds = _off_shafts(seeds, response, shape, threshold)
    return seeds[_stand_alone(seeds, fine, shape)], response


def response_seeds(response: Stack, noise: Stack, shape: Shape, threshold: float) -> Blobs:
    return _off_shafts(_peaks(response, noise, shape, shape.band, threshold), response, shape, threshold)


def _off_shafts(seeds: Blobs, response: Stack, shape: Shape, threshold: float) -> Blobs:
    rise, seeds["ridge"] = over_ridge(seeds, response, shape)
    return seeds[rise > threshold]


def _peaks(response: Stack, noise: Stack, shape: Shape, band: tuple[float, float], threshold: float) -> Blobs:
    """Blobs at the tops of parabolas through the maxima of the response to a `band`."""
    pixels = maxima(response, noise * np.float32(threshold * noise_gain(*band)), TILE)
    squares = around(response, pixels, 1).astype(np.float64)
    top = squares[:, 1, 1]
    before = np.column_stack([squares[:, 1, 0], squares[:, 0, 1], response[beside_in_z(response, pixels, -1)]])
    after = np.column_stack([squares[:, 1, 2], squares[:, 2, 1], response[beside_in_z(response, pixels, 1)]])
    shift = (after - before) / np.maximum(2 * (2 * top[:, None] - before - after), LEAST_DIVISOR)
    height = top / spot_gain(shape.sigma, *band) / pooling_gain(response.shape[1], shape.depth)
    return new_blobs(pixels[0], np.column_stack(pixels[:0:-1]) + shift, height, shape, noise[in_tiles(pixels, TILE)])


def _stand_alone(seeds: Blobs, image: Stack, shape: Shape) -> Flags:
    """Whether a valley parts each seed from every higher one; a rod or a flat top has many maxima but no valley."""
    frame = seeds["frame"]
    xyz = seeds["values"][:, PLACE]
    places = shape.rounded(seeds)
    level = interpolate(image, frame, xyz)
    low, high = pairs_within(frame, places, _SAME_OBJECT_SIGMAS * shape.sigma)
    uphill = (level[low] < level[high]) | ((level[low] == level[high]) & (low > high))
    low = low[uphill]
    high = high[uphill]
    path = xyz[low, None] + _PATH * (xyz[high] - xyz[low])[:, None]
    valley = level[low] - interpolate(image, frame[low, None], path).min(axis=1)
    height = seeds["values"][low, HEIGHT]
    jitter = _VALLEY_NOISE_UNITS * noise_gain(_FINE * shape.sigma, shape.band[1]) * seeds["noise"][low]
    near = np.linalg.norm(places[high] - places[low], axis=1) < RESOLVED_SIGMAS * shape.sigma
    alone = np.ones(len(seeds), bool)
    alone[low[near | (valley < np.minimum(_SHALLOW * height + jitter, _DEEP * height))]] = False
    return alone
