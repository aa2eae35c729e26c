"""A movie whose frames are read when they are needed."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from trimgui.data.calibration import Calibration

Image = NDArray[Any]
"""One frame: rows by columns, in the file's own number type."""


@dataclass(frozen=True, eq=False)
class Movie:
    """One channel at one stage position.

    `read_frame` counts from 0, may be called from any thread, and raises `TrimError` on a damaged frame. The file
    closes when the last reference to the movie goes. `channel` and `position` count from 1.
    """

    frame_count: int
    height: int
    width: int
    read_frame: Callable[[int], Image]
    calibration: Calibration = field(default_factory=Calibration)
    channel_names: tuple[str, ...] = ("Channel 1",)
    channel: int = 1
    position_names: tuple[str, ...] = ("Position 1",)
    position: int = 1
    notes: tuple[str, ...] = ()

    @classmethod
    def from_array(cls, frames: NDArray[Any], calibration: Calibration | None = None) -> "Movie":
        count, height, width = frames.shape
        return cls(count, height, width, frames.__getitem__, calibration or Calibration())
