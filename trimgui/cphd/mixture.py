"""The intensity of organelles as a weighted sum of Gaussians, and the Kalman steps of its components."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from trimgui.data.arrays import Flags, Floats, Ints

Points = NDArray[np.complex128]
"""Places or velocities in the plane as x + iy, so that one array operation serves both axes."""


class Mixture(NamedTuple):
    """One row per component.

    Motion and noise are the same along x and y, so three numbers hold a covariance: the variance of position `pp`,
    that of velocity `vv`, and their covariance `pv`. `spot` is the detection of this frame that fed the component.
    """

    weight: Floats
    position: Points
    velocity: Points
    pp: Floats
    pv: Floats
    vv: Floats
    label: Ints
    mode: Ints
    spot: Ints

    @property
    def size(self) -> int:
        return len(self.weight)

    def take(self, rows: Ints | Flags) -> "Mixture":
        return Mixture._make([column[rows] for column in self])

    @classmethod
    def empty(cls) -> "Mixture":
        real, points, whole = np.zeros(0), np.zeros(0, np.complex128), np.zeros(0, np.int64)
        return cls(real, points, points, real, real, real, whole, whole, whole)

    @classmethod
    def join(cls, parts: Sequence["Mixture"]) -> "Mixture":
        return cls._make([np.concatenate(columns) for columns in zip(*parts, strict=True)])


def squared(points: Points) -> Floats:
    return points.real**2 + points.imag**2


def advance(
    mixture: Mixture, kick: Floats | float, reach: float, persistence: Floats | float = 1, wander: Floats | float = 0
) -> Mixture:
    """Predict one frame ahead. With k the persistence, and noises a and d of variance `kick` and `wander`:

    v' = k v + a        p' = p + k v + reach · a + d
    """
    velocity, pv, vv = persistence * mixture.velocity, persistence * mixture.pv, persistence**2 * mixture.vv
    return mixture._replace(
        position=mixture.position + velocity,
        velocity=velocity,
        pp=mixture.pp + 2 * pv + vv + (reach**2 * kick + wander),
        pv=pv + vv + reach * kick,
        vv=vv + kick,
    )


def correct(mixture: Mixture, measured: Points, noise: float) -> Mixture:
    """The Kalman update of each component with its own measurement, whose error has the variance `noise`."""
    spread = mixture.pp + noise
    position_gain, velocity_gain = mixture.pp / spread, mixture.pv / spread
    surprise = measured - mixture.position
    return mixture._replace(
        position=mixture.position + position_gain * surprise,
        velocity=mixture.velocity + velocity_gain * surprise,
        pp=position_gain * noise,
        pv=velocity_gain * noise,
        vv=mixture.vv - velocity_gain * mixture.pv,
    )
