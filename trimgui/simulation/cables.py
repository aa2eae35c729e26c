"""Organelles that stop and go along wavy cables."""

import numpy as np
from numpy.random import RandomState

from trimgui.data.arrays import Floats, Ints
from trimgui.simulation.population import Field, Gait
from trimgui.simulation.randomness import unit_vectors

CABLE_SPACING_UM = 4.0
WAVELENGTHS_UM = np.array([70.0, 28.0])
MOST_SLOPES = np.array([0.6, 0.25])
REVERSAL = 0.15
"""The chance that a run goes against its cable's usual direction."""
HOLD = 0.7
"""The share of its distance from the cable that a running organelle keeps each frame."""
FIRST_OFFSET_UM = 0.3
"""The standard deviation of a new organelle's distance from its cable, along each axis."""


class Cables:
    """Each cable is a straight line through the field with two sine waves laid across it."""

    def __init__(self, field: Field, rng: RandomState) -> None:
        self.count = max(2, round((field.width + field.height) / CABLE_SPACING_UM / 2))
        self._origin = field.anywhere(rng, self.count)
        angle = rng.uniform(0, 2 * np.pi, self.count)
        self._along = unit_vectors(angle)
        self._across = unit_vectors(angle + np.pi / 2)
        self._wavenumber = 2 * np.pi / (WAVELENGTHS_UM * rng.uniform(0.7, 1.4, (self.count, 2)))
        self._slope = MOST_SLOPES * rng.uniform(0.3, 1, (self.count, 2))
        self._phase = rng.uniform(0, 2 * np.pi, (self.count, 2))

    def point(self, cable: Ints, place: Floats) -> Floats:
        waves = self._slope[cable] / self._wavenumber[cable] * np.sin(self._angles(cable, place))
        aside = waves.sum(axis=1, keepdims=True)
        point: Floats = self._origin[cable] + place[:, None] * self._along[cable] + aside * self._across[cable]
        return point

    def stretch(self, cable: Ints, place: Floats) -> Floats:
        """The length of cable per unit of `place`."""
        stretch: Floats = np.hypot(1, (self._slope[cable] * np.cos(self._angles(cable, place))).sum(axis=1))
        return stretch

    def _angles(self, cable: Ints, place: Floats) -> Floats:
        angles: Floats = self._wavenumber[cable] * place[:, None] + self._phase[cable]
        return angles


class CableMotion:
    def __init__(self, field: Field, gait: Gait, rng: RandomState) -> None:
        self._field = field
        self._gait = gait
        self._rng = rng
        self._cables = Cables(field, rng)
        self._cable = np.zeros(field.count, np.int64)
        self._place = np.zeros(field.count)
        self._offset = np.zeros((field.count, 2))
        self._speed = np.zeros(field.count)
        self.xy = np.zeros((field.count, 2))
        self.running = np.zeros(field.count, bool)

    def place(self, rows: Ints) -> None:
        self.running[rows] = self._gait.first_states(self._rng, len(rows))
        self._start_runs(rows)
        reach = np.hypot(self._field.width, self._field.height)
        while len(rows):
            self._cable[rows] = self._rng.randint(self._cables.count, size=len(rows), dtype=np.int64)
            self._place[rows] = self._rng.uniform(-reach, reach, len(rows))
            self._offset[rows] = self._rng.normal(0, FIRST_OFFSET_UM, (len(rows), 2))
            self.xy[rows] = self._cables.point(self._cable[rows], self._place[rows]) + self._offset[rows]
            rows = rows[~self._field.contains(self.xy[rows])]

    def step(self) -> None:
        running = self._gait.next_states(self._rng, self.running)
        self._start_runs(np.flatnonzero(running & ~self.running))
        self.running = running
        stride = running * self._gait.strides(self._rng, self._speed)
        self._place += stride / self._cables.stretch(self._cable, self._place + stride / 2)
        self._offset[running] *= HOLD
        self._offset += self._rng.normal(0, self._gait.jiggle, self._offset.shape)
        self.xy = self._cables.point(self._cable, self._place) + self._offset

    def _start_runs(self, rows: Ints) -> None:
        direction = np.where(self._rng.uniform(size=len(rows)) < REVERSAL, -1, 1)
        self._speed[rows] = direction * self._gait.run_speeds(self._rng, len(rows))
