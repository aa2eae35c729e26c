"""What every format's reader hands over: planes along named axes, and what the file says about them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from trimgui.data.arrays import Flags
from trimgui.data.movie import Image

TIME = "time"
DEPTH = "depth"
CHANNEL = "channel"
POSITION = "position"
AXIS_OF_LETTER = {"T": TIME, "Z": DEPTH, "C": CHANNEL}
RGB = ("Red", "Green", "Blue")
READING = "Reading the movie"
MOST_LIKELY_CHANNELS = 4
"""An axis that is longer than this is not taken for channels on slight evidence."""

Index = Mapping[str, int]
"""A plane's place along each axis, counted from 0."""
PixelSize = tuple[float | None, float | None]
"""Width and height in micrometres."""


@dataclass(frozen=True, eq=False)
class Stack:
    """One series of a file. Any axis but time, depth and channel is offered to the user as positions.

    `read_plane` gives rows by columns, by `colours` if there are any; it may be called from any thread.
    `time_of` is when a plane was recorded, in seconds from any origin; `interval_s` is what the file states.
    `recorded` has the shape of `sizes` and is False where a plane was planned but never taken.
    `home` is the first plane of the very file that was opened, for a series that may span several `files`.
    `holds_one_channel` says that the other channels are in other files, so that opening this one chose it.
    """

    sizes: Mapping[str, int]
    height: int
    width: int
    read_plane: Callable[[Index], Image]
    name: str = ""
    colours: tuple[str, ...] = ()
    pixel_um: PixelSize = (None, None)
    z_step_um: float | None = None
    origin_um: tuple[float, ...] = ()
    interval_s: float | None = None
    time_of: Callable[[Index], float | None] = lambda index: None
    recorded: Flags | None = None
    channel_names: tuple[str, ...] = ()
    position_names: tuple[str, ...] = ()
    home: Index | None = None
    files: tuple[Path, ...] = ()
    holds_one_channel: bool = False
    notes: tuple[str, ...] = ()

    def size(self, axis: str) -> int:
        return self.sizes.get(axis, 1)


def numbered_channels(count: int) -> tuple[str, ...]:
    return tuple(f"Channel {number}" for number in range(1, count + 1))


def plane_number(sizes: Mapping[str, int], index: Index) -> int:
    """A plane's place in storage, where the last axis of `sizes` changes fastest."""
    number = 0
    for axis, size in sizes.items():
        number = number * size + index.get(axis, 0)
    return number


def index_of(sizes: Mapping[str, int], number: int) -> dict[str, int]:
    """The inverse of `plane_number`."""
    return dict(zip(sizes, map(int, np.unravel_index(number, tuple(sizes.values()))), strict=True))
