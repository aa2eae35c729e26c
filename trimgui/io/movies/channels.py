"""The choice of a channel. A colour image offers its colours and its brightness, unless they are all alike."""

from dataclasses import dataclass
from functools import reduce
from pathlib import Path

import numpy as np

from trimgui.data.arrays import Floats
from trimgui.data.movie import Image
from trimgui.io.movies import pixels
from trimgui.io.movies.choosing import check_choice, choice_notes
from trimgui.io.movies.course import Course, course_of
from trimgui.io.movies.stack import CHANNEL, RGB, Index, Stack, numbered_channels

_BRIGHTNESS = -1
_LUMA = np.array([0.299, 0.587, 0.114], np.float32)
"""ITU-R BT.601. Video and JPEG keep this sum at full resolution, and the colours at less."""


@dataclass(frozen=True, eq=False)
class Channel:
    """`number` counts `names` from 1. `colour` is None where the planes have none to choose from."""

    course: Course
    colour: int | None
    number: int
    names: tuple[str, ...]
    notes: tuple[str, ...]

    def read_frame(self, frame: int) -> Image:
        return self._in_its_colour(self.course.project(frame))

    def read_volume(self, frame: int) -> Image:
        return self._in_its_colour(self.course.volume(frame))

    def _in_its_colour(self, image: Image) -> Image:
        if self.colour == _BRIGHTNESS:
            image = image.astype(np.float32) @ _LUMA
        elif self.colour is not None:
            image = image[..., self.colour]
        elif self.course.stack.colours:
            image = reduce(np.fmax, np.moveaxis(image, -1, 0))
        return pixels.plain_numbers(image)


def choose_channel(path: Path, stack: Stack, index: Index, time_axis: str, wanted: int | None) -> Channel:
    """With none `wanted`: the channel of the file that was opened, or the first, in its colour of most contrast."""
    count, home = (1, 0) if time_axis == CHANNEL else (stack.size(CHANNEL), (stack.home or {}).get(CHANNEL, 0))
    given = stack.channel_names if len(stack.channel_names) == count else ("",) * count
    names = tuple(name or number for name, number in zip(given, numbered_channels(count), strict=True))
    colours = stack.colours
    best = 0
    notes = []
    if colours == RGB:
        contrast = _colour_contrast(course_of(path, stack, {**index, CHANNEL: home}, time_axis))
        if contrast is None:
            colours = ()
            notes = ["The images are stored in colour but are grey, so they are read as one channel."]
        else:
            best = int(contrast.argmax())
    offered: list[tuple[int, int | None]] = [(k, colour) for k in range(count) for colour in range(len(colours))]
    offered += (
        [(k, _BRIGHTNESS) for k in range(count) if colours == RGB] if colours else [(k, None) for k in range(count)]
    )
    labels = tuple(_label(names, channel, colours, colour) for channel, colour in offered)
    number = offered.index((home, best if colours else None)) + 1 if wanted is None else wanted
    check_choice(path, "channel", number, len(labels))
    channel, colour = offered[number - 1]
    course = course_of(path, stack, {**index, CHANNEL: channel}, time_axis)
    return Channel(course, colour, number, labels, (*notes, *choice_notes("Channel", number, labels)))


def _label(names: tuple[str, ...], channel: int, colours: tuple[str, ...], colour: int | None) -> str:
    if colour is None:
        return names[channel]
    word = "Brightness" if colour == _BRIGHTNESS else colours[colour]
    return word if len(names) == 1 else f"{names[channel]}, {word}"


def _colour_contrast(course: Course) -> Floats | None:
    """The spread of each colour's values, or None if the images are grey."""
    grey = True
    contrast = np.zeros(len(RGB))
    for frame in course.sample_frames():
        image = course.project(frame)
        grey &= bool((image == image[..., :1]).all())
        contrast += [pixels.fill_holes(image[..., k]).std(dtype=np.float32) for k in range(len(RGB))]
    return None if grey else contrast
