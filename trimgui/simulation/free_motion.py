"""Organelles that are bound to no cable."""

import numpy as np
from numpy.random import RandomState

from trimgui.data.arrays import Floats, Ints
from trimgui.simulation.population import Field, Gait
from trimgui.simulation.randomness import unit_vectors

TURN_RADIANS = 0.12


class RoamingMotion:
    """Each run sets off in a direction of its own, and bends a little every frame."""

    def __init__(self, field: Field, gait: Gait, rng: RandomState) -> None:
        self._field = field
        self._gait = gait
        self._rng = rng
        self._heading = np.zeros(field.count)
        self._speed = np.zeros(field.count)
        self.xy = np.zeros((field.count, 2))
        self.running = np.zeros(field.count, bool)

    def place(self, rows: Ints) -> None:
        self.xy[rows] = self._field.anywhere(self._rng, len(rows))
        self.running[rows] = self._gait.first_states(self._rng, len(rows))
        self._start_runs(rows)

    def step(self) -> None:
        running = self._gait.next_states(self._rng, self.running)
        self._start_runs(np.flatnonzero(running & ~self.running))
        self.running = running
        stride = running * self._gait.strides(self._rng, self._speed)
        self._heading = self._steer(stride)
        self.xy += stride[:, None] * unit_vectors(self._heading)
        self.xy += self._rng.normal(0, self._gait.jiggle, self.xy.shape)

    def _steer(self, stride: Floats) -> Floats:
        return self._heading + self._rng.normal(0, TURN_RADIANS, len(stride))

    def _start_runs(self, rows: Ints) -> None:
        self._heading[rows] = self._rng.uniform(0, 2 * np.pi, len(rows))
        self._speed[rows] = self._gait.run_speeds(self._rng, len(rows))


class FlowMotion(RoamingMotion):
    """Runs follow one meandering stream that crosses the whole field."""

    def _steer(self, stride: Floats) -> Floats:
        across, down = (2 * np.pi * self.xy / (self._field.width, self._field.height)).T
        heading: Floats = 0.7 * np.sin(across) + 0.4 * np.cos(down) + self._rng.normal(0, 0.04, len(stride))
        return heading
