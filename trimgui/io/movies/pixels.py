"""What is done to a plane's values on the way to a frame."""

from typing import Any

import numpy as np

from trimgui.data.movie import Image
from trimgui.io.movies.stack import PixelSize

_SQUARE = 0.01
_MOST_STRETCH = 8


def plain_numbers(image: Image) -> Image:
    """In this machine's byte order and in a type that image filters accept."""
    dtype = image.dtype.newbyteorder("=")
    usable: Any = {"?": np.uint8, "e": np.float32}.get(dtype.char, dtype)
    return np.ascontiguousarray(image, usable)


def has_holes(image: Image) -> bool:
    return image.dtype.kind == "f" and not np.isfinite(image).all()


def fill_holes(image: Image) -> Image:
    """Give pixels that are no number the background's value.

    A few holes are borders or dead pixels in an image that is mostly background. Where most is holes, the background
    itself was masked, and the least value that is left is nearest to it.
    """
    if not has_holes(image):
        return image
    known = np.isfinite(image)
    values = image[known]
    background = np.median(values) if 2 * len(values) >= image.size else values.min(initial=np.inf)
    return np.where(known, image, background if len(values) else 0).astype(image.dtype)


def square_pixels(pixel_um: PixelSize, height: int) -> tuple[float | None, int, list[str]]:
    """The one pixel size, the number of rows that makes pixels square, and notes."""
    wide, high = pixel_um
    if wide is None or high is None or abs(high - wide) <= _SQUARE * wide:
        return wide, height, []
    stated = f"The pixels are {wide:.4g} µm wide and {high:.4g} µm high"
    if not 1 / _MOST_STRETCH <= high / wide <= _MOST_STRETCH:
        return None, height, [f"{stated}, too unequal to be used; lengths are in pixels."]
    rows = max(1, round(height * high / wide))
    return wide, rows, [f"{stated}; the {height} rows are resampled to {rows}, which makes them square."]


def resample_rows(image: Image, rows: int, step: float) -> Image:
    """Linear interpolation; new row k lies at old row k × `step`, so the first pixel's centre stays the origin."""
    last = image.shape[-2] - 1
    at = np.minimum(np.arange(rows) * step, last)
    above = at.astype(int)
    share = (at - above).astype(np.float32)[:, None]
    resampled: Image = image[..., above, :] * (1 - share) + image[..., np.minimum(above + 1, last), :] * share
    return resampled
