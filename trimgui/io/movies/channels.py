"""The choice of a channel. The colours of a colour image are offered as channels, unless they are all alike."""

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


@dataclass(frozen=True, eq=False)
class Channel:
    """`number` counts `names` from 1. `colour` is None where the planes have none to choose from."""

    course: Course
    colour: int | None
    number: int
    names: tuple[str, ...]
    notes: tuple[str, ...]

    def read_frame(self, frame: int) -> Image:
        image = self.course.project(frame)
        if image.ndim == 3:
            image = reduce(np.fmax, np.moveaxis(image, 2, 0)) if self.colour is None else image[..., self.colour]
        return pixels.plain_numbers(image)


def choose_channel(path: Path, stack: Stack, index: Index, time_axis: str, wanted: int | None) -> Channel:
    count, home = (1, 0) if time_axis == CHANNEL else (stack.size(CHANNEL), (stack.home or {}).get(CHANNEL, 0))
    given = stack.channel_names if len(stack.channel_names) == count else ("",) * count
    names = tuple(name or number for name, number in zip(given, numbered_channels(count), strict=True))
    colours, best, notes = stack.colours, 0, []
    if colours == RGB:
        contrast = _colour_contrast(course_of(path, stack, {**index, CHANNEL: home}, time_axis))
        if contrast is None:
            colours, notes = (), ["The images are stored in colour but are grey, so they are read as one channel."]
        elif wanted is None:
            best, notes = int(contrast.argmax()), ["The images are in colour; the colour of most contrast was chosen."]
    if colours:
        names = colours if count == 1 else tuple(f"{name}, {colour}" for name in names for colour in colours)
    per_channel = len(colours) or 1
    number = home * per_channel + best + 1 if wanted is None else wanted
    check_choice(path, "channel", number, len(names))
    channel, colour = divmod(number - 1, per_channel)
    course = course_of(path, stack, {**index, CHANNEL: channel}, time_axis)
    return Channel(
        course, colour if colours else None, number, names, (*notes, *choice_notes("Channel", number, names))
    )


def _colour_contrast(course: Course) -> Floats | None:
    """The spread of each colour's values, or None if the images are grey."""
    grey, contrast = True, np.zeros(len(RGB))
    for frame in course.sample_frames():
        image = course.project(frame)
        grey &= bool((image == image[..., :1]).all())
        contrast += [pixels.fill_holes(image[..., k]).std(dtype=np.float32) for k in range(len(RGB))]
    return None if grey else contrast
