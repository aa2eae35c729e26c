"""The ways that other organelles run at each place: cables, and bulk streaming."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from trimgui.data.arrays import Floats, Ints
from trimgui.linking.links import Links
from trimgui.linking.model import LOG_SPEEDS, Model
from trimgui.linking.motion import heading, log_speeds, speed_density
from trimgui.linking.neighbours import Vectors, squared
from trimgui.linking.scene import Scene

_WITNESSES = 12
_OWN_STRETCH = 3
_NARROW, _WIDE = 60.0, 6.0
"""Concentrations of the direction: about 7 and 25 degrees."""
_SPEED_SPREAD = 0.2
_ALIKE = 0.35
_AT_ONCE = 8000


@dataclass(frozen=True, eq=False)
class Runs:
    """Running steps that are more likely than not, each at the place and frame where it starts."""

    frame: Ints
    position: Vectors
    velocity: Vectors


class Flow:
    """For every spot, the nearest running steps from other stretches of time: its own would confirm themselves."""

    def __init__(self, scene: Scene, runs: Runs) -> None:
        from scipy.spatial import cKDTree

        tree = cKDTree(np.column_stack([runs.position.real, runs.position.imag]), balanced_tree=False)
        rows = tree.query(np.column_stack([scene.position.real, scene.position.imag]), _WITNESSES)[1]
        rows = np.ascontiguousarray(rows.T)  # `take` would copy a transposed array whole, at every call
        counts = np.abs(runs.frame[rows] - scene.frame) > _OWN_STRETCH
        self._weight = (counts / np.sqrt(np.arange(_WITNESSES) + 2.0)[:, None]).astype(np.float32)
        self._weight /= self._weight.sum(axis=0) + 1e-6
        direction = heading(runs.velocity)
        described = (direction.real, direction.imag, log_speeds(runs.velocity))
        self._cos, self._sin, self._log_speed = (values.astype(np.float32)[rows] for values in described)

    @classmethod
    def of(cls, scene: Scene, runs: Runs) -> "Flow | None":
        return cls(scene, runs) if len(runs.frame) > 2 * _WITNESSES else None

    def applied(self, links: Links, model: Model) -> tuple[Links, Floats]:
        """The links with what the flow says of them, and each kernel's density over that of a run in any direction."""
        pieces = [slice(start, start + _AT_ONCE) for start in range(0, len(links) + 1, _AT_ONCE)]
        kernels = np.concatenate([self._kernels(links.source[p], links.velocity[p], model) for p in pieces], axis=1)
        guided = np.concatenate([self._guided(links.target[p], links.velocity[p]) for p in pieces])
        return replace(links, flow=np.einsum("k,kn->n", model.flow, kernels), guided=guided), kernels

    def _compared(self, spot: Ints, velocity: Vectors) -> tuple[NDArray[np.float32], ...]:
        """Each witness's weight, the cosine and sine of its angle to the link, and its log speed over the link's."""
        direction = heading(velocity).astype(np.complex64)
        weight, cos, sin, log_speed = (
            a.take(spot, axis=1) for a in (self._weight, self._cos, self._sin, self._log_speed)
        )
        along, across = cos * direction.real + sin * direction.imag, sin * direction.real - cos * direction.imag
        return weight, along, across, log_speed - log_speeds(velocity).astype(np.float32)

    def _kernels(self, spot: Ints, velocity: Vectors, model: Model) -> Floats:
        """Any direction; the witnesses' directions, narrowly and widely; and the same with their speeds too."""
        weight, cos, _, faster = self._compared(spot, velocity)
        log_speed = np.clip(log_speeds(velocity), LOG_SPEEDS[0], LOG_SPEEDS[-1])
        usual = speed_density(log_speed, model) * 2 * np.pi * np.exp(2 * log_speed)
        same_speed = np.exp(np.maximum(-0.5 * (faster / _SPEED_SPREAD) ** 2, -30))
        kernels = [np.ones(len(spot))]
        for concentration in (_NARROW, _WIDE):
            same_way = (
                weight
                * np.exp(np.maximum(concentration * (cos - 1), -30))
                / float(np.i0(concentration) * np.exp(-concentration))
            )
            with_speed = (same_way * same_speed).sum(axis=0) / (np.sqrt(2 * np.pi) * _SPEED_SPREAD * (usual + 1e-3))
            kernels += [same_way.sum(axis=0), with_speed]
        return np.where(weight.sum(axis=0) > 0.5, np.array(kernels), 1.0)

    def _guided(self, spot: Ints, velocity: Vectors) -> Vectors:
        """The mean change from each velocity to those of the witnesses that resemble it, along and across."""
        weight, cos, sin, faster = self._compared(spot, velocity)
        weight = weight * np.exp(np.maximum((cos - 1 - 0.25 * faster**2) / _ALIKE**2, -30))
        change = (weight * faster).sum(axis=0) + 1j * (weight * sin).sum(axis=0)
        return np.asarray(change * np.sqrt(squared(velocity)) / (weight.sum(axis=0) + 0.1))
