"""What the spots of a sample have in common."""

from dataclasses import replace

import numpy as np

from trimgui.data.arrays import Floats
from trimgui.detection.gaussians.blobs import (
    DEPTH,
    HEIGHT,
    PLACE,
    SIZE,
    TOUCHING_SIGMAS,
    Blobs,
    Shape,
    axes,
    elongation,
)
from trimgui.detection.image.filters import Stack
from trimgui.detection.image.noise import FOURTH_DIFFERENCE_GAIN, fourth_difference
from trimgui.detection.image.pixels import around, interpolate, nearest_pixels, rays
from trimgui.neighbours import pairs_within

_CLEAR_SCORE = 6.0
_CROWDED = 0.35  # the share of spots that touch another
_SURELY_SINGLE = 0.82  # the longest blobs may be pairs, and more of them in a crowd
_PRIOR_SPOTS = 5  # the default spreads count as much as this many spots
_SMALL_SHARE = 0.2
_LEAST_SIZE_SPREAD = 0.12
_LEAST_STRETCH_SPREAD = 0.05
_WITHIN_ONE_SIGMA = 0.68
_TOP_SHOULDER_GROUND = np.array([0.3, 1, 3])  # in standard deviations from the centre
_FLAT_SHOULDER = 0.8  # a Gaussian's shoulder is at 0.63 of its top
_UNRESOLVED = 1 / 4  # pairs that pass for one blob, for each blob that touches another
_RAYS = rays(8)


def learn_shape(blobs: Blobs, residual: Stack, shape: Shape, colour: float, outlined: int) -> Shape:
    """The shape that blobs share which were fitted with `shape`.

    `colour` is their noise over that of the pixels. `outlined` is how many objects were too odd to be blobs.
    """
    clear = blobs[blobs["score"] > _CLEAR_SCORE]
    # In a crowd, the neighbours that were not told apart are a rough background.
    touching = len(np.unique(pairs_within(clear["frame"], shape.rounded(clear), TOUCHING_SIGMAS * shape.sigma)[0]))
    crowded = touching > _CROWDED * len(clear) + 2 * _PRIOR_SPOTS
    shape = replace(shape, shot=_shot(blobs, residual, colour) if len(blobs) else shape.shot, rough=crowded)
    if not len(clear):
        return shape
    values = clear["values"]
    weight = np.minimum(clear["score"], 2 * _CLEAR_SCORE) ** 2

    def quantile(of: Floats, share: float = 1 / 2) -> float:
        return float(np.quantile(of, share, weights=weight, method="inverted_cdf"))

    # The short axis, less what noise has taken from it.
    size = np.minimum(np.log(axes(values)[0]) + 1 / clear["score"], values[:, SIZE])
    # Large spots are found from a small scale, but not the reverse.
    typical = min(quantile(size), quantile(size, _SMALL_SHARE) + Shape.size_spread)
    trust = len(clear) / (len(clear) + _PRIOR_SPOTS)
    size_spread = quantile(abs(values[:, SIZE] - typical), _WITHIN_ONE_SIGMA)
    # The elongation of single spots follows a Rayleigh distribution.
    single = _SURELY_SINGLE - min(touching / len(clear), 2 * _CROWDED) * _UNRESOLVED
    single = min(single * (1 + outlined / len(clear)), (1 + _SURELY_SINGLE) / 2)
    stretch_spread = quantile(elongation(values), single) / float(np.sqrt(-2 * np.log(1 - single)))
    return replace(
        shape,
        sigma=float(np.exp(typical)),
        depth=float(np.exp(quantile(values[:, DEPTH]))),
        size_spread=max(trust * size_spread + (1 - trust) * Shape.size_spread, _LEAST_SIZE_SPREAD),
        stretch_spread=max(trust * stretch_spread + (1 - trust) * Shape.stretch_spread, _LEAST_STRETCH_SPREAD),
    )


def have_flat_tops(blobs: Blobs, stack: Stack, binning: int) -> bool:
    """Whether most blobs are discs, to which a Gaussian gives too small a size. `stack` is not binned."""
    blobs = blobs[blobs["score"] > _CLEAR_SCORE]
    if not len(blobs):
        return False
    sigma = binning * np.exp(blobs["values"][:, SIZE])
    scale = np.array([binning, binning, 1])
    centre = blobs["values"][:, PLACE] * scale + (scale - 1) / 2
    places = centre[:, None, None] + sigma[:, None, None, None] * _TOP_SHOULDER_GROUND[:, None, None] * _RAYS
    top, shoulder, ground = np.median(interpolate(stack, blobs["frame"][:, None, None], places), axis=2).T
    return bool(np.mean(shoulder - ground > _FLAT_SHOULDER * (top - ground)) > 1 / 2)


def _shot(blobs: Blobs, residual: Stack, colour: float) -> float:
    """How fast the pixel-to-pixel variance on top of the blobs rises with their height."""
    pixels = nearest_pixels(residual.shape, blobs["frame"], blobs["values"][:, PLACE])
    squares = around(residual, pixels, 2).astype(np.float64)
    variance = np.mean((fourth_difference(squares) / FOURTH_DIFFERENCE_GAIN) ** 2, axis=(1, 2))
    rise = variance / blobs["noise"] ** 2 - colour**-2
    signal = blobs["values"][:, HEIGHT] / (1 + np.exp(-2 * blobs["values"][:, SIZE]))
    weight = 1 / (signal + np.median(signal))
    return max(float(rise @ weight / (signal @ weight)), 0.0)
