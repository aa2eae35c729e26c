"""A steady number of organelles in a field: whenever one vanishes or leaves, another appears."""

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from numpy.random import RandomState

from trimgui.data.arrays import Flags, Floats, Ints
from trimgui.data.spots import Spots
from trimgui.data.tracks import PAUSE, RUN, Tracks

RUN_SPEED_RANGE = (0.55, 1.45)
"""As shares of the gait's speed."""


@dataclass(frozen=True)
class Field:
    """`count` organelles at a time in `width` by `height` µm; each lasts into the next frame with chance `survival`."""

    count: int = 100
    frames: int = 100
    width: float = 100.0
    height: float = 100.0
    survival: float = 0.99

    def contains(self, xy: Floats) -> Flags:
        inside: Flags = np.logical_and.reduce((xy >= 0) & (xy <= (self.width, self.height)), axis=1)
        return inside

    def anywhere(self, rng: RandomState, count: int) -> Floats:
        return rng.uniform(size=(count, 2)) * (self.width, self.height)


@dataclass(frozen=True)
class Gait:
    """How organelles stop and go, in µm and frames.

    A pause jiggles by `jiggle` along each axis. Each run has its own speed around `speed`, and each of its steps
    departs from that by the share `unsteadiness`. `start` and `stop` are the chances per frame of a switch.
    """

    speed: float = 2.0
    jiggle: float = 0.12
    start: float = 0.12
    stop: float = 0.12
    unsteadiness: float = 0.12

    def first_states(self, rng: RandomState, count: int) -> Flags:
        return rng.uniform(size=count) * (self.start + self.stop) < self.start

    def next_states(self, rng: RandomState, running: Flags) -> Flags:
        return rng.uniform(size=len(running)) < np.where(running, 1 - self.stop, self.start)

    def run_speeds(self, rng: RandomState, count: int) -> Floats:
        return self.speed * rng.uniform(*RUN_SPEED_RANGE, count)

    def strides(self, rng: RandomState, speed: Floats) -> Floats:
        return speed * (1 + self.unsteadiness * rng.standard_normal(len(speed)))


class MotionModel(Protocol):
    """The organelles of one frame. `running` describes the step that brought each to `xy`."""

    xy: Floats
    running: Flags

    def place(self, rows: Ints) -> None:
        """Put new organelles in these rows."""

    def step(self) -> None:
        """Move all by one frame."""


def follow(motion: MotionModel, field: Field, rng: RandomState) -> Tracks:
    """The true tracks, with the true state of every step."""
    ids = np.zeros((field.frames, field.count), np.int64)
    xy = np.zeros((field.frames, field.count, 2))
    running = np.zeros(ids.shape, bool)
    current = np.zeros(field.count, np.int64)
    gone = np.arange(field.count)
    for frame in range(field.frames):
        motion.place(gone)
        current[gone] = current.max(initial=0) + 1 + np.arange(len(gone))
        ids[frame] = current
        xy[frame] = motion.xy
        running[frame] = motion.running
        motion.step()
        gone = np.flatnonzero((rng.uniform(size=field.count) > field.survival) | ~field.contains(motion.xy))
    frames = np.repeat(np.arange(field.frames), field.count)
    tracks = Tracks.from_spots(Spots(frames, xy.reshape(-1, 2), "um"), ids.ravel())
    state = np.where(running.ravel()[tracks.spot], RUN, PAUSE)
    first_rows = tracks.bounds[:-1][np.diff(tracks.bounds) > 1]
    state[first_rows] = state[first_rows + 1]
    return replace(tracks, state=state)
