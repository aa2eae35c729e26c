"""When each frame was taken."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from trimgui.data.arrays import Floats, Ints


@dataclass(frozen=True)
class Clock:
    """The `times` of some `frames`, both strictly ascending, in units of the usual frame interval.

    Frames between those are evenly spaced, and frames beyond them one interval apart. With none, a frame's time is
    its number.
    """

    frames: tuple[int, ...] = ()
    times: tuple[float, ...] = ()

    @classmethod
    def of(cls, frames: Ints, times: Floats) -> "Clock":
        return cls(tuple(frames.tolist()), tuple(times.tolist()))

    @property
    def is_even(self) -> bool:
        return not self.frames

    def at(self, frame: Ints | Floats) -> Floats:
        if self.is_even:
            return np.asarray(frame, np.float64)
        frames, times = self._arrays
        return np.asarray(np.interp(frame, frames, times) + (frame - np.clip(frame, frames[0], frames[-1])))

    def frame_at(self, time: Floats) -> Floats:
        """The inverse of `at`."""
        if self.is_even:
            return time
        frames, times = self._arrays
        return np.asarray(np.interp(time, times, frames) + (time - np.clip(time, times[0], times[-1])))

    def between(self, first: Ints, last: Ints) -> Floats:
        """The time from each `first` frame to its `last`."""
        return (last - first).astype(np.float64) if self.is_even else self.at(last) - self.at(first)

    @cached_property
    def _arrays(self) -> tuple[Ints, Floats]:
        return np.array(self.frames, np.int64), np.array(self.times, np.float64)


EVEN = Clock()
