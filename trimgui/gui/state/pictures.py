"""From a frame's numbers to the picture on the screen. All of this may run on any thread."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from trimgui.data.arrays import Floats
from trimgui.data.movie import Image

Levels = tuple[float, float]
"""The values shown as black and as white."""
Pixels = NDArray[np.uint8] | NDArray[np.uint32]
"""Rows by columns, of grey bytes or of 0xffRRGGBB."""

GREY = "Grey"
COLOUR_TABLES = {
    GREY: ((0, 0, 0), (255, 255, 255)),
    "Inverted": ((255, 255, 255), (0, 0, 0)),
    "Green": ((0, 0, 0), (0, 255, 0)),
    "Magenta": ((0, 0, 0), (255, 0, 255)),
    "Fire": ((0, 0, 0), (70, 10, 120), (200, 40, 80), (255, 160, 20), (255, 255, 220)),
}
# Green and magenta come first, since readers who confuse red and green can tell them apart.
CHANNEL_COLOURS = {
    "Green": (0, 255, 0),
    "Magenta": (255, 0, 255),
    "Cyan": (0, 255, 255),
    "Yellow": (255, 255, 0),
    "Red": (255, 0, 0),
    "Blue": (0, 0, 255),
    GREY: (255, 255, 255),
}
GAMMA_RANGE = (0.25, 2.0)
SAMPLE_SIDE = 512
SMALLEST_COPY = 512
# An object stands this many standard deviations above the ground, which noise alone hardly ever does.
OBJECT_DEVIATIONS = 5.0
# The automatic gamma shows a dim object at least this bright, and the ground at most this bright.
OBJECT_BRIGHTNESS = 0.45
GROUND_BRIGHTNESS = 0.2
MAD_TO_DEVIATION = 1.4826


@dataclass(frozen=True)
class Contrast:
    """A value is shown with the brightness ((value − black) / (white − black)) ** gamma."""

    levels: Levels
    gamma: float = 1.0


@dataclass(frozen=True, eq=False)
class Exposure:
    """How one channel is shown, with a `sample` of its values."""

    contrast: Contrast
    sample: Floats

    @classmethod
    def of(cls, image: Image, contrast: Contrast | None) -> "Exposure":
        sample = sample_of(image)
        return cls(contrast or automatic_contrast(sample), sample)


@dataclass(frozen=True, eq=False)
class Picture:
    """`copies` halve in size, because Qt shrinks a large image by skipping pixels and would lose small spots.

    `exposures` are those of the channels in it, by their numbers.
    """

    frame: int
    copies: tuple[Pixels, ...]
    exposures: Mapping[int, Exposure]


def single_copies(image: Image, contrast: Contrast, colour_table: str = GREY) -> tuple[Pixels, ...]:
    copies = _grey_copies(image, contrast)
    return tuple(copies if colour_table == GREY else (_colours_of(colour_table)[grey] for grey in copies))


def composite_copies(channels: Sequence[tuple[Image, Contrast, str]]) -> tuple[Pixels, ...]:
    """The channels' light adds up, each in its colour, so that green over magenta is white."""
    colours = [CHANNEL_COLOURS[colour] for _, _, colour in channels]
    copies = []
    for greys in zip(*(_grey_copies(image, contrast) for image, contrast, _ in channels), strict=True):
        pixels = np.full(greys[0].shape, 0xFF000000, np.uint32)
        for part, shift in enumerate((16, 8, 0)):
            light = np.zeros(pixels.shape, np.uint32)
            for grey, colour in zip(greys, colours, strict=True):
                if colour[part]:
                    light += grey
            pixels |= np.minimum(light, 255) << shift
        copies.append(pixels)
    return tuple(copies)


def usual_colours(names: Sequence[str]) -> list[str]:
    """A colour for each channel: the one in its name, or else the next that is free."""
    words = [re.findall("[a-z]+", name.lower()) for name in names]
    named = [next((colour for colour in CHANNEL_COLOURS if colour.lower() in each), None) for each in words]
    free = iter([colour for colour in CHANNEL_COLOURS if colour not in named])
    return [colour or next(free, GREY) for colour in named]


def _grey_copies(image: Image, contrast: Contrast) -> list[Image]:
    copies = [grey_pixels(image, contrast)]
    while max(copies[-1].shape) > SMALLEST_COPY and min(copies[-1].shape) > 1:
        copies.append(_halved(copies[-1]))
    return copies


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


def automatic_contrast(sample: Floats) -> Contrast:
    """Where one bright object would leave the others black, a gamma below 1 lifts them without saturating it."""
    black, white = levels = automatic_levels(sample)
    # A background that was clipped to one value would hide the noise, and the ground of the cell.
    unclipped = sample[sample > sample[0]] if sample[-1] > sample[0] else sample
    ground = float(np.median(unclipped))
    deviation = MAD_TO_DEVIATION * float(np.median(np.abs(unclipped - ground)))
    objects = sample[sample > ground + OBJECT_DEVIATIONS * deviation]
    if not len(objects) or white <= black:
        return Contrast(levels)
    # The dim ones count, since a scale bar or a clock in the picture may hold most of the bright pixels.
    shares = (np.array([np.quantile(objects, 1 / 4), ground]) - black) / (white - black)
    tiny = np.finfo(float).eps
    gamma = np.max(np.log([OBJECT_BRIGHTNESS, GROUND_BRIGHTNESS]) / np.log(np.clip(shares, tiny, 1 - tiny)))
    return Contrast(levels, round(float(np.clip(gamma, GAMMA_RANGE[0], 1.0)), 2))


def grey_pixels(image: Image, contrast: Contrast) -> Image:
    low, high = contrast.levels
    scaled = (image.astype(np.float32) - low) * (255 / ((high - low) or 1.0))
    # Unlike clip, fmax also turns NaN into black.
    np.fmin(np.fmax(scaled, 0, out=scaled), 255, out=scaled)
    if contrast.gamma != 1:
        scaled = 255 * (scaled / 255) ** contrast.gamma
    grey: Image = scaled.astype(np.uint8, order="C")
    return grey


@cache
def _colours_of(table: str) -> NDArray[np.uint32]:
    stops = np.array(COLOUR_TABLES[table])
    red, green, blue = (
        np.interp(np.arange(256), np.linspace(0, 255, len(stops)), part).round().astype(np.uint32) for part in stops.T
    )
    colours: NDArray[np.uint32] = (0xFF000000 | red << 16 | green << 8 | blue).astype(np.uint32)
    return colours


def _halved(grey: Image) -> Image:
    """In numpy, which lets the window's thread run meanwhile; Qt's own scaling would hold it up."""
    height, width = (side // 2 * 2 for side in grey.shape)
    rows = grey[0:height:2].astype(np.uint16) + grey[1:height:2]
    mean: Image = ((rows[:, 0:width:2] + rows[:, 1:width:2]) // 4).astype(np.uint8)
    return mean
