"""When each frame was taken."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints

_SAME_RATE = 0.25
"""Steps within this share of each other, or stamps within this share of a step of a line, may be one frame rate."""
_MOST_JITTER = 0.08
"""The standard deviation of the steps, as a share, when each stamp is 5% of a step off. More is taken as real."""
_JITTER_SIGMAS = 4
_SIGMA_PER_MAD = 1.4826
_MOST_RATES = 4
_EXACT = 1e-6


@dataclass(frozen=True)
class Clock:
    """The time `stamps` of some `frames`, both strictly ascending, in units of the usual frame interval.

    Frames between those are evenly spaced, and frames beyond them one interval apart. With none, a frame's time is
    its number. A camera keeps better time than the computer that stamps its frames, so motion is measured on the
    stamps less their jitter (`at`), and the stamps themselves are only shown and written (`stamp_at`).
    """

    frames: tuple[int, ...] = ()
    stamps: tuple[float, ...] = ()

    @classmethod
    def of(cls, frames: Ints, stamps: Floats) -> "Clock":
        """Even where the stamps rise by exactly one a frame, whatever their origin, or do not rise at all."""
        if len(frames) < 2 or not (np.diff(stamps) > 0).all() or np.ptp(stamps - (frames - frames[0])) < _EXACT:
            return cls()
        return cls(tuple(frames.tolist()), tuple(stamps.tolist()))

    @property
    def is_even(self) -> bool:
        return not self.frames

    @property
    def is_steady(self) -> bool:
        """Whether the frames came at one rate, but for jitter."""
        return self.is_even or bool(np.ptp(np.diff(self._times) / np.diff(self._frames)) < _EXACT)

    def at(self, frame: Ints | Floats) -> Floats:
        return np.asarray(frame, np.float64) if self.is_even else _extended(frame, self._frames, self._times)

    def stamp_at(self, frame: Ints | Floats) -> Floats:
        return np.asarray(frame, np.float64) if self.is_even else _extended(frame, self._frames, self._stamps)

    def frame_at(self, time: Floats) -> Floats:
        """The inverse of `stamp_at`."""
        return time if self.is_even else _extended(time, self._stamps, self._frames)

    def between(self, first: Ints, last: Ints) -> Floats:
        """The time from each `first` frame to its `last`."""
        return (last - first).astype(np.float64) if self.is_even else self.at(last) - self.at(first)

    @cached_property
    def _frames(self) -> Floats:
        return np.array(self.frames, np.float64)

    @cached_property
    def _stamps(self) -> Floats:
        return np.array(self.stamps, np.float64)

    @cached_property
    def _times(self) -> Floats:
        spans = np.diff(self._frames)
        steps = np.diff(self._stamps)
        return np.asarray(self._stamps[0] + np.r_[0, np.cumsum(_without_jitter(steps / spans, spans) * spans)])


EVEN = Clock()


def usual_step(steps: Floats) -> float:
    """The mean of the steps near the median, which is blind both to pauses and to rounded stamps."""
    return float(steps[_near_median(steps, np.ones(len(steps), bool))].mean())


def uneven_note(steps_s: Floats) -> str:
    apart = f"from {steps_s.min():.3g} to {steps_s.max():.3g} s apart"
    return f"The frames are unevenly spaced, {apart}; each has its own time."


def clock_of_distinct(frames: Sequence[int]) -> Clock:
    """For a movie that stores frames twice.

    Where the repeats are evenly spread, the movie was converted to a higher frame rate, and the distinct frames were
    taken at one rate. Otherwise each repeat stands for a frame that was lost.
    """
    listed = np.array(frames)
    line = (
        np.polyval(np.polyfit(np.arange(len(listed)), listed, 1), np.arange(len(listed))) if len(listed) > 2 else listed
    )
    converted = np.ptp(listed - line) < 1 + _SAME_RATE and np.count_nonzero(np.diff(listed) > 1) > 2
    return Clock.of(listed, np.linspace(listed[0], listed[-1], len(listed))) if converted else EVEN


def _extended(x: Ints | Floats, known_x: Floats, known_y: Floats) -> Floats:
    return np.asarray(np.interp(x, known_x, known_y) + (x - np.clip(x, known_x[0], known_x[-1])))


def _near_median(steps: Floats, among: Flags) -> Flags:
    median = np.quantile(steps[among], 0.5, method="lower")
    return np.asarray(among & (np.abs(steps - median) <= _SAME_RATE * abs(median)))


def _without_jitter(steps: Floats, spans: Floats) -> Floats:
    """Steps per frame, each over `spans` frames. Those of one frame rate get their mean, so no time is lost."""
    mean = np.average(steps, weights=spans)
    if np.ptp(np.r_[0, np.cumsum((steps - mean) * spans)]) <= _SAME_RATE * mean:
        return np.full(len(steps), mean)
    steady = steps.copy()
    left = np.ones(len(steps), bool)
    for _ in range(_MOST_RATES):
        near = _near_median(steps, left)
        off = np.abs(steps / np.median(steps[near]) - 1)
        # Over all steps that are left, so that a broad spread is not mistaken for many narrow rates.
        jitter = _SIGMA_PER_MAD * np.median(off[left & (off < 2 * _SAME_RATE)])
        if jitter > _MOST_JITTER:
            break
        same = left & (off <= _JITTER_SIGMAS * jitter + _EXACT)
        steady[same] = np.average(steps[same], weights=spans[same])
        left &= ~same
        if not left.any():
            break
    return steady
