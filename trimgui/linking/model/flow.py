"""The ways that other organelles run at each place: cables, and bulk streaming."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from trimgui.data.arrays import Floats, Ints
from trimgui.linking.candidates.links import CandidateLinks
from trimgui.linking.model.motion import log_speeds, speed_bins
from trimgui.linking.model.parameters import SPEED_BIN, LinkModel
from trimgui.linking.scene.scene import Scene
from trimgui.linking.scene.vectors import Vectors, heading
from trimgui.neighbours import Neighbours

Singles = NDArray[np.float32]

_NEIGHBOURS = 12
_OWN_FRAMES = 3
"""Running steps this near in time may be the spot's own, which would confirm themselves."""
_CONCENTRATIONS = (60.0, 6.0)
"""Of the von Mises–Fisher kernels of direction: about 7 and 25 degrees."""
_LOG_SPEED_SPREAD = 0.2
_LEAST_SPEED_DENSITY = 1e-3
_SIMILAR_ANGLE = 0.35
_SIMILAR_LOG_SPEED = 0.5
"""The spreads within which a neighbour runs like a link, and so foretells its next step."""
_NO_CHANGE_WEIGHT = 0.1
_LEAST_EXPONENT = -30
"""Smaller single-precision numbers become subnormal, which is slow."""
_LINKS_AT_ONCE = 8000


@dataclass(frozen=True, eq=False)
class RunningSteps:
    """Steps that more likely run than not, each at the place and frame where it starts."""

    frame: Ints
    position: Vectors
    velocity: Vectors


class LocalFlow:
    """For every spot the nearest running steps, as (neighbours, spots), with the axes scaled by `speed_scale`."""

    def __init__(self, scene: Scene, steps: RunningSteps, model: LinkModel) -> None:
        # Queries that follow each other in space find the same nodes in the cache.
        order = np.argsort(np.floor(scene.position[0]) * (scene.position[1].max() + 1) + scene.position[1])
        rows = np.empty((_NEIGHBOURS, len(scene)), np.int64)
        in_any_frame = Neighbours(np.zeros_like(steps.frame), steps.position)
        rows[:, order] = in_any_frame.nearest(np.zeros_like(order), scene.at(order), _NEIGHBOURS)[1].T
        # A spot far beyond all the steps finds none.
        found = rows < len(steps.frame)
        rows *= found
        counts = found & (np.abs(steps.frame[rows] - scene.frame) > _OWN_FRAMES)
        weight = counts / np.sqrt(np.arange(_NEIGHBOURS) + 2.0)[:, None]
        self._scale = model.speed_scale
        self._weight = (weight / np.where(counts.any(axis=0), weight.sum(axis=0), 1)).astype(np.float32)
        self._direction = self._heading(steps.velocity).take(rows, axis=1)
        self._log_speed = log_speeds(steps.velocity, self._scale).astype(np.float32)[rows]

    @classmethod
    def of(cls, scene: Scene, steps: RunningSteps, model: LinkModel) -> "LocalFlow | None":
        return cls(scene, steps, model) if len(steps.frame) > 2 * _NEIGHBOURS else None

    def applied(self, links: CandidateLinks, model: LinkModel) -> tuple[CandidateLinks, Floats]:
        """The links with what the flow says of them, and each kernel's density over that of a run in any direction."""
        pieces = [slice(start, start + _LINKS_AT_ONCE) for start in range(0, len(links) + 1, _LINKS_AT_ONCE)]
        kernels = np.hstack([self._kernels(links.source[p], links.velocity[:, p], model) for p in pieces])
        change = np.hstack([self._change(links.target[p], links.velocity[:, p]) for p in pieces])
        return replace(links, flow_ratio=np.einsum("k,kn->n", model.flow, kernels), flow_change=change), kernels

    def _heading(self, velocity: Vectors) -> Singles:
        return heading(velocity * self._scale[:, None]).astype(np.float32)

    def _kernels(self, spot: Ints, velocity: Vectors, model: LinkModel) -> Floats:
        """Any direction; then for each concentration the neighbours' directions, and those with their speeds."""
        weight = self._weight.take(spot, axis=1)
        log_speed = log_speeds(velocity, self._scale)
        cosine = np.einsum("dkn,dn->kn", self._direction.take(spot, axis=2), self._heading(velocity))
        faster = self._log_speed.take(spot, axis=1) - log_speed.astype(np.float32)
        same_speed = _exp(-0.5 * (faster / _LOG_SPEED_SPREAD) ** 2)
        usual = model.speeds[speed_bins(log_speed)] / SPEED_BIN + _LEAST_SPEED_DENSITY
        kernels = [np.ones(len(spot))]
        for concentration in _CONCENTRATIONS:
            same_way = weight * _exp(concentration * (cosine - 1)) / _mean_kernel(concentration, len(velocity))
            with_speed = (same_way * same_speed).sum(axis=0) / (math.sqrt(2 * math.pi) * _LOG_SPEED_SPREAD * usual)
            kernels += [same_way.sum(axis=0), with_speed]
        return np.where(weight.any(axis=0), np.array(kernels), 1.0)

    def _change(self, spot: Ints, velocity: Vectors) -> Vectors:
        """The mean change from each velocity to those of the neighbours that resemble it, to first order."""
        own = self._heading(velocity)
        direction = self._direction.take(spot, axis=2)
        log_speed = log_speeds(velocity, self._scale)
        cosine = np.einsum("dkn,dn->kn", direction, own)
        faster = self._log_speed.take(spot, axis=1) - log_speed.astype(np.float32)
        similar = _exp((cosine - 1) / _SIMILAR_ANGLE**2 - 0.5 * (faster / _SIMILAR_LOG_SPEED) ** 2)
        weight = self._weight.take(spot, axis=1) * similar
        change = np.einsum("kn,dkn->dn", weight, direction) + np.einsum("kn,kn->n", weight, faster - cosine) * own
        return np.asarray(change * np.exp(log_speed) / (weight.sum(axis=0) + _NO_CHANGE_WEIGHT) / self._scale[:, None])


def _exp(exponent: NDArray[np.floating]) -> Singles:
    return np.asarray(np.exp(np.maximum(exponent, _LEAST_EXPONENT)), np.float32)


def _mean_kernel(concentration: float, dimensions: int) -> float:
    """The mean of exp(κ (cos θ − 1)) over all directions: Γ(d/2) (2/κ)^(d/2 − 1) I_(d/2 − 1)(κ) exp(−κ)."""
    from scipy.special import ive

    order = dimensions / 2 - 1
    return float(math.gamma(order + 1) * (2 / concentration) ** order * ive(order, concentration))
