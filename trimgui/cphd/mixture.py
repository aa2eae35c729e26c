"""The intensity of organelles as a weighted sum of Gaussians, and the Kalman steps of its components.

Throughout this package vectors are (d, n) arrays with a row for each axis, x, y and perhaps z. A value per component
then broadcasts over the axes, and numpy's inner loops are long.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from trimgui.data.arrays import Floats, Ints

PLANE = slice(0, 2)
"""The rows of x and y. They always share their variances, so that turning a scene about z changes nothing."""


class Mixture(NamedTuple):
    """Gaussian components over position and velocity, along the last axis of every array.

    The axes move and are measured independently, so each has a 2 × 2 covariance of its own, and the last five arrays
    are (d, n). The first four are (n,); `spot` is the detection of this frame that fed the component.
    """

    weight: Floats
    label: Ints
    mode: Ints
    spot: Ints
    position: Floats
    velocity: Floats
    position_variance: Floats
    covariance: Floats
    velocity_variance: Floats

    @property
    def size(self) -> int:
        return len(self.weight)

    def take(self, components: Ints) -> "Mixture":
        return Mixture._make([values.take(components, axis=-1) for values in self])

    @classmethod
    def empty(cls, dimensions: int) -> "Mixture":
        whole = np.zeros(0, np.int64)
        vectors = np.zeros((dimensions, 0))
        return cls(np.zeros(0), whole, whole, whole, vectors, vectors, vectors, vectors, vectors)

    @classmethod
    def join(cls, parts: Sequence["Mixture"]) -> "Mixture":
        return cls._make([np.concatenate(values, axis=-1) for values in zip(*parts, strict=True)])


class Transition(NamedTuple):
    """A linear motion model over the time t = `elapsed`. Each term is a number, or broadcasts to (d, n).

        v' = k v + a        p' = p + t (k v + c a) + b

    k is `persistence`. The process noises a and b have the variances `velocity_noise` and `position_noise`.
    c is `onset`: 1 if the velocity changes at the start of the step, ½ under a steady acceleration.
    """

    elapsed: float
    velocity_noise: Floats | float
    onset: float
    persistence: Floats | float = 1.0
    position_noise: Floats | float = 0.0


def predict(mixture: Mixture, transition: Transition) -> Mixture:
    """The Kalman prediction, m' = F m and P' = F P Fᵀ + Q, written out for each axis."""
    elapsed, velocity_noise, onset, persistence, position_noise = transition
    velocity = persistence * mixture.velocity
    covariance = persistence * mixture.covariance
    velocity_variance = persistence**2 * mixture.velocity_variance
    travel_variance = elapsed**2 * (velocity_variance + onset**2 * velocity_noise)
    return mixture._replace(
        position=mixture.position + elapsed * velocity,
        velocity=velocity,
        position_variance=mixture.position_variance + 2 * elapsed * covariance + travel_variance + position_noise,
        covariance=covariance + elapsed * (velocity_variance + onset * velocity_noise),
        velocity_variance=velocity_variance + velocity_noise,
    )


def correct(mixture: Mixture, measured: Floats, measurement_noise: Floats) -> Mixture:
    """The Kalman update of each component with its own measurement z, whose error has the variance R (d, 1):

    S = H P Hᵀ + R        K = P Hᵀ / S        m' = m + K (z − H m)        P' = (I − K H) P
    """
    innovation = measured - mixture.position
    innovation_variance = mixture.position_variance + measurement_noise
    position_gain = mixture.position_variance / innovation_variance
    velocity_gain = mixture.covariance / innovation_variance
    return mixture._replace(
        position=mixture.position + position_gain * innovation,
        velocity=mixture.velocity + velocity_gain * innovation,
        position_variance=position_gain * measurement_noise,
        covariance=velocity_gain * measurement_noise,
        velocity_variance=mixture.velocity_variance - velocity_gain * mixture.covariance,
    )


def sums_by(index: Ints, vectors: Floats, length: int) -> Floats:
    """The sum of the (d, n) vectors at each index, as (d, length)."""
    return np.array([np.bincount(index, axis, length) for axis in vectors], np.float64)
