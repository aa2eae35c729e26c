"""From a click to the centre of the object under it."""

import numpy as np

from trimgui.data.arrays import Floats
from trimgui.data.movie import Image
from trimgui.data.settings import Polarity

# The standard deviations of the objects that are tried, in pixels.
WIDTHS = 1.5 ** np.arange(5)
SURROUND = 2.0
"""An object is compared with its surroundings out to this many times its width."""
LEAST_SIGNIFICANCE = 4.0
MAD_TO_DEVIATION = 1.4826


def snap(image: Image, xy: Floats, reach: float, polarity: Polarity | None = None) -> Floats:
    """The nearest peak within `reach` pixels that stands out from the noise, or else the click itself.

    Peaks are those of a difference of Gaussians, at the width that fits each best. With no polarity, the strongest
    thing within reach says whether objects are bright or dark.
    """
    from scipy.ndimage import gaussian_filter, maximum_filter

    half = int(reach + 2 * SURROUND * WIDTHS[-1])
    corner = np.maximum(np.round(xy).astype(int) - half, 0)
    crop = image[corner[1] : corner[1] + 2 * half + 1, corner[0] : corner[0] + 2 * half + 1].astype(float)
    rows, columns = np.indices(crop.shape)
    distance = np.hypot(columns + corner[0] - xy[0], rows + corner[1] - xy[1])
    if min(crop.shape) < 3 or not np.isfinite(crop).any() or distance.min() > reach:
        return xy
    crop[~np.isfinite(crop)] = np.median(crop[np.isfinite(crop)])
    crop -= np.median(crop)
    responses = np.array([gaussian_filter(crop, width) - gaussian_filter(crop, SURROUND * width) for width in WIDTHS])
    near = responses[:, distance <= reach]
    responses *= -1 if polarity == "dark" or (polarity is None and -near.min() > near.max()) else 1
    # Smoothing over a width w leaves 1 / (2 √π w) of white noise, and the difference no more than that.
    noise = MAD_TO_DEVIATION * np.median(np.abs(np.diff(crop))) / np.sqrt(2) / (2 * np.sqrt(np.pi) * WIDTHS)
    peaks = (responses == maximum_filter(responses, 3)) & (responses > LEAST_SIGNIFICANCE * noise[:, None, None])
    found = np.argwhere(peaks & (distance <= reach))
    if not len(found):
        return xy
    width, row, column = found[np.argmin(distance[found[:, 1], found[:, 2]])]
    return np.asarray(
        corner + np.array([_vertex(responses[width, row], column), _vertex(responses[width, :, column], row)])
    )


def depth_at(volume: Image, xy: Floats, polarity: Polarity | None = None, near: int | None = None) -> float:
    """In slices: where the column under a place is brightest, or darkest. With `near`, that slice's own peak."""
    x, y = np.clip(np.round(xy).astype(int), 0, np.array(volume.shape[:0:-1]) - 1)
    profile = np.nan_to_num(volume[:, max(y - 1, 0) : y + 2, max(x - 1, 0) : x + 2].astype(float)).mean(axis=(1, 2))
    profile *= -1 if polarity == "dark" else 1
    if near is None:
        return _vertex(profile, int(np.argmax(profile)))
    while profile[best := max(near - 1, 0) + int(np.argmax(profile[max(near - 1, 0) : near + 2]))] > profile[near]:
        near = best
    return _vertex(profile, near)


def _vertex(values: Floats, peak: int) -> float:
    """The top of the parabola through a peak and its two neighbours."""
    if not 0 < peak < len(values) - 1:
        return float(peak)
    left, middle, right = values[peak - 1 : peak + 2]
    bend = 2 * middle - left - right
    return float(peak + ((right - left) / (2 * bend) if bend > 0 else 0))
