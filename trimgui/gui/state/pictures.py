"""From a frame's numbers to the grey picture on the screen. All of this may run on any thread."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import Qt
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
    copies = [grey_image(image, levels)]
    while max(copies[-1].width(), copies[-1].height()) > SMALLEST_COPY:
        size = copies[-1].size() / 2
        smooth = Qt.TransformationMode.SmoothTransformation
        copies.append(copies[-1].scaled(max(size.width(), 1), max(size.height(), 1), mode=smooth))
    return Picture(frame, tuple(copies), levels, sample)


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
    low, high = levels
    scaled = np.nan_to_num((image.astype(np.float32) - low) * (255 / ((high - low) or 1.0)), copy=False)
    grey = np.ascontiguousarray(np.clip(scaled, 0, 255).astype(np.uint8))
    height, width = grey.shape
    return QImage(grey.data, width, height, width, QImage.Format.Format_Grayscale8).copy()
