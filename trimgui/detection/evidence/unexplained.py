"""How much of what is bright lies in no object, as in a network."""

import numpy as np

from trimgui.detection.detector import SCORE, Found
from trimgui.detection.evidence.chance import BEYOND_NOISE
from trimgui.detection.image.filters import Stack, blur
from trimgui.detection.image.noise import MEAN_TO_DEVIATION
from trimgui.detection.outlines.segmenting import SMOOTHING, background


def unexplained_share(stack: Stack, found: Found, threshold: float) -> float:
    """Of the light that stands well above the background in the first of the frames in which objects were `found`.

    A branched piece explains nothing: its centre says little of how its parts move.
    """
    smooth = blur(stack[:1], SMOOTHING)
    ground = background(smooth)
    height = smooth - ground
    noise = 2 * MEAN_TO_DEVIATION * np.maximum(-height, 0).mean()
    bright = height > max(BEYOND_NOISE / 2 * noise, height.max() / 10)
    left = np.clip((blur(found.residual[:1], SMOOTHING) - ground)[bright], 0, height[bright])
    spots, branched = found.spots, 0.0
    for row in np.flatnonzero((spots.frame == 0) & (spots.features[SCORE] > threshold)) if spots.outlines else ():
        corners = spots.outlines[int(row)] if spots.outlines else np.zeros((0, 2))
        outline = np.linalg.norm(corners - np.roll(corners, 1, axis=0), axis=1).sum()
        branched += spots.features["intensity"][row] * (outline > np.pi * spots.features["length"][row] * 1.1)
    return float(min((left.sum() + branched) / (height[bright].sum() + 1e-30), 1))
