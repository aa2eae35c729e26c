"""How much of what is bright lies in no object of its own, as in a network."""

import numpy as np

from trimgui.data.arrays import LEAST_DIVISOR
from trimgui.detection.detector import HALF_WIDTH, Found
from trimgui.detection.image.background import SMOOTHING, background
from trimgui.detection.image.filters import Stack, blur
from trimgui.detection.image.noise import MEAN_TO_DEVIATION

_CLEAR = 4.0  # in units of the noise
_DIMMEST = 0.2  # of the brightest structure
_LONGEST = 15  # widths of the usual spot
_BRIGHTEST = 0.999  # a quantile, so that a few hot pixels do not count
_UNBRANCHED = 1 / 3  # the least share of its area that an unbranched object's length and width account for


def unexplained_share(stack: Stack, found: Found, sigma: float) -> float:
    """Of the light that stands well above the background in the first of the frames in which objects were `found`.

    A far-reaching piece is explained only if it is one unbranched object, and not by a string of spots.
    """
    from scipy import ndimage

    smooth = blur(stack[0], SMOOTHING)
    ground = background(smooth)
    height = smooth - ground
    noise = 2 * MEAN_TO_DEVIATION * np.maximum(-height, 0).mean()
    bright = height > max(_CLEAR * noise, _DIMMEST * np.quantile(height, _BRIGHTEST))
    left = np.clip(blur(found.residual[0], SMOOTHING) - ground, 0, np.maximum(height, 0))
    labels, _ = ndimage.label(bright)
    spots = found.spots.take(found.spots.frame == 0)
    for number, box in enumerate(ndimage.find_objects(labels), 1):
        rows, columns = box[-2:]
        extent = np.hypot(rows.stop - rows.start, columns.stop - columns.start)
        if extent < _LONGEST * 2 * HALF_WIDTH * sigma:
            continue
        piece = labels[box] == number
        within = ((spots.xy >= [columns.start, rows.start]) & (spots.xy < [columns.stop, rows.stop])).all(axis=1)
        # Of a branched object, the middle line and the width leave out much of the area.
        covered = (spots.features["length"] * 2 * HALF_WIDTH * np.hypot(sigma, SMOOTHING))[within].max(initial=0)
        if (
            covered < _UNBRANCHED * piece.any(axis=0).sum()
            or spots.features["length"][within].max(initial=0) < extent / 2
        ):
            left[box][piece] = height[box][piece]
    return float(left[bright].sum() / (height[bright].sum() + LEAST_DIVISOR))
