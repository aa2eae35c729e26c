"""A movie whose frames are read when they are needed."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from numpy.typing import NDArray

from trimgui.data.calibration import Calibration

Image = NDArray[Any]
"""Rows by columns, or slices by rows by columns, in the file's own number type."""

BRIGHTNESS = "Brightness"
"""Ends the name of the channel that a colour picture offers beside its colours: their weighted sum."""


@dataclass(frozen=True, eq=False)
class Movie:
    """One stage position, seen through one of its channels.

    `read_frame` gives that channel's plane, or a stack's maximum projection, and `read_volume` a stack's slices.
    Both count from 0, may be called from any thread, and raise `TrimError` on a damaged frame. The file closes when
    the last reference to the movie goes. `channel` and `position` count from 1. `channel_was_given` is False where
    neither the user nor the file chose among several, so that detection should.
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
    slices: int = 1
    read_volume: Callable[[int], Image] | None = None
    open_channel: Callable[[int], "Movie"] | None = None
    channel_was_given: bool = True
    origin_um: tuple[float, ...] = ()
    """The x, y and z of the first voxel's corner, in a format whose tables count from elsewhere."""

    def read(self, frame: int, channel: int | None = None) -> Image:
        """Slices by rows by columns, of this channel or another."""
        movie = self if channel is None else self.with_channel(channel)
        return movie.read_frame(frame)[None] if movie.read_volume is None else movie.read_volume(frame)

    def with_channel(self, number: int) -> "Movie":
        """The same position through another channel, which may have been recorded in fewer frames or slices."""
        if number == self.channel:
            return self
        if self.open_channel is None:
            raise ValueError(f"There is no channel {number}.")
        other = self.open_channel(number)
        return replace(other, open_channel=self.open_channel, channel_was_given=self.channel_was_given)

    @classmethod
    def from_array(cls, frames: NDArray[Any], calibration: Calibration | None = None) -> "Movie":
        """From frames by rows by columns, or frames by slices by rows by columns."""
        movie = cls(len(frames), frames.shape[-2], frames.shape[-1], frames.__getitem__, calibration or Calibration())
        if frames.ndim == 3:
            return movie
        return replace(
            movie,
            read_frame=lambda frame: frames[frame].max(axis=0),
            slices=frames.shape[1],
            read_volume=frames.__getitem__,
        )
