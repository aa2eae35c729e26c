"""From a frame's numbers to the grey picture on the screen. All of this may run on any thread."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtGui import QImage

from trimgui.data.arrays import Floats
from trimgui.data.movie import Image, Movie

Levels = tuple[float, float]
"""The values shown as black and as white."""

SAMPLE_SIDE = 512
SMALLEST_COPY = 512


@dataclass(frozen=True, eq=False)
class Picture:
    """`copies` halve in size, because Qt shrinks a large image by skipping pixels and would lose small spots."""

    frame: int
    copies: tuple[QImage, ...]
    levels: Levels
    sample: Floats


def picture_of(movie: Movie, frame: int, levels: Levels | None) -> Picture:
    image = movie.read_frame(frame)
    sample = sample_of(image)
    levels = levels or automatic_levels(sample)
    copies = [_grey(image, levels)]
    while max(copies[-1].shape) > SMALLEST_COPY and min(copies[-1].shape) > 1:
        copies.append(_halved(copies[-1]))
    return Picture(frame, tuple(map(_as_image, copies)), levels, sample)


def sample_of(image: Image) -> Floats:
    """Some of the image's finite values, in ascending order."""
    rows, columns = (max(1, side // SAMPLE_SIDE) for side in image.shape)
    values = image[::rows, ::columns].astype(np.float64).ravel()
    values = np.sort(values[np.isfinite(values)])
    return values if len(values) else np.zeros(1)


def automatic_levels(sample: Floats) -> Levels:
    """Let the darkest and brightest few saturate; where spots are rarer than that, span everything."""
    low, high = (float(sample[round(share * (len(sample) - 1))]) for share in (0.001, 0.9999))
    return (low, high) if high > low else (float(sample[0]), float(sample[-1]))


def grey_image(image: Image, levels: Levels) -> QImage:
    return _as_image(_grey(image, levels))


def _grey(image: Image, levels: Levels) -> Image:
    low, high = levels
    scaled = (image.astype(np.float32) - low) * (255 / ((high - low) or 1.0))
    # Unlike clip, fmax also turns NaN into black.
    grey: Image = np.fmin(np.fmax(scaled, 0, out=scaled), 255, out=scaled).astype(np.uint8)
    return grey


def _halved(grey: Image) -> Image:
    """In numpy, which lets the window's thread run meanwhile; Qt's own scaling would hold it up."""
    height, width = (side // 2 * 2 for side in grey.shape)
    rows = grey[0:height:2].astype(np.uint16) + grey[1:height:2]
    mean: Image = ((rows[:, 0:width:2] + rows[:, 1:width:2]) // 4).astype(np.uint8)
    return mean


def _as_image(grey: Image) -> QImage:
    height, width = grey.shape
    return QImage(np.ascontiguousarray(grey).data, width, height, width, QImage.Format.Format_Grayscale8).copy()
