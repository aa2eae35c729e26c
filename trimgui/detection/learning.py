"""What the spots of a sample have in common."""

from dataclasses import replace

import numpy as np

from trimgui.data.arrays import Floats
from trimgui.detection.blobs import HEIGHT, SIZE, Blobs, Shape, X, Y, axes, close_pairs, elongation
from trimgui.detection.detector import Detector
from trimgui.detection.filters import Stack, around
from trimgui.detection.fitting import TOUCHING_SIGMAS
from trimgui.detection.noise import fourth_difference

_CLEAR_SCORE = 6.0
_CROWDED = 0.35  # the share of spots that touch another
_SURELY_SINGLE = 0.82
_LEAST_SIZE_SPREAD, _LEAST_STRETCH_SPREAD = 0.12, 0.05


def learn_shape(blobs: Blobs, residual: Stack, detector: Detector) -> Shape:
    """The shape that fitted blobs share. With few of them, the one that they were fitted with counts too."""
    clear = blobs[blobs["score"] > _CLEAR_SCORE]
    # In a crowd, the neighbours that were not told apart are a rough background.
    pairs = close_pairs(clear["frame"], clear["values"][:, X : Y + 1], TOUCHING_SIGMAS * detector.shape.sigma)
    touching = len(np.unique(pairs[0]))
    crowded = touching > _CROWDED * len(clear) + 10
    shape = replace(detector.shape, shot=_shot(blobs, residual, detector), rough=crowded)
    if not len(clear):
        return shape
    values, weight = clear["values"], np.minimum(clear["score"], 2 * _CLEAR_SCORE) ** 2

    def quantile(of: Floats, share: float) -> float:
        return float(np.quantile(of, share, weights=weight, method="inverted_cdf"))

    # The short axis, less what noise has taken from it.
    size = np.minimum(np.log(axes(values)[0]) + 1 / clear["score"], values[:, SIZE])
    # Large spots are found from a small scale, but not the reverse.
    typical = min(quantile(size, 0.5), quantile(size, 0.2) + 0.25)
    trust = len(clear) / (len(clear) + 5)
    size_spread = quantile(abs(values[:, SIZE] - typical), 0.68)
    # The longest blobs may be pairs, the more so the more spots touch. The others follow a Rayleigh distribution.
    single = max(_SURELY_SINGLE - touching / len(clear) / 4, 0.7)
    stretch_spread = quantile(elongation(values), single) / float(np.sqrt(-2 * np.log(1 - single)))
    return Shape(
        float(np.exp(typical)),
        max(trust * size_spread + (1 - trust) * Shape.size_spread, _LEAST_SIZE_SPREAD),
        max(trust * stretch_spread + (1 - trust) * Shape.stretch_spread, _LEAST_STRETCH_SPREAD),
        shape.shot,
        shape.rough,
    )


def _shot(blobs: Blobs, residual: Stack, detector: Detector) -> float:
    """How fast the pixel-to-pixel variance on top of the blobs rises with their height."""
    if not len(blobs):
        return detector.shape.shot
    column, row = np.rint(blobs["values"][:, X : Y + 1]).astype(np.int64).T
    squares = around(residual, (blobs["frame"], row, column), 2).astype(np.float64)
    variance = np.mean(fourth_difference(squares) ** 2, axis=(1, 2)) / 36
    rise = variance / (blobs["noise"] / detector.colour) ** 2 - 1
    signal = blobs["values"][:, HEIGHT] / (1 + np.exp(-2 * blobs["values"][:, SIZE]))
    weight = 1 / (signal + np.median(signal))
    return max(float(rise @ weight / (signal @ weight)), 0.0)
