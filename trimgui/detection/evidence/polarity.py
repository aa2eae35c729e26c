"""Whether a movie's objects are bright or dark."""

import numpy as np

from trimgui.data.arrays import LEAST_DIVISOR
from trimgui.detection.image.background import SMOOTHING, background
from trimgui.detection.image.filters import block_means, blur
from trimgui.detection.sample import Sample

CLEAR_SKEW = 0.25
"""Nearer to 0, the choice is close."""


def brightness_skew(sample: Sample, binning: int) -> float:
    """From -1 if all that stands out from the local median is dark, to 1 if all is bright.

    Objects lie on one side of the background, and reach further from it than the gaps between them.
    """
    smooth = blur(block_means(sample.stack, binning), SMOOTHING)
    height = (smooth - background(smooth))[block_means(sample.wanted, binning) > 1 / 2].astype(np.float64)
    cubes = height * height * height
    return float(cubes.sum() / (abs(cubes).sum() + LEAST_DIVISOR))
