"""The density of a step in each mode. All have Student-t tails."""

from dataclasses import dataclass

import numpy as np

from trimgui.data.arrays import Floats, Ints, expand_ranges
from trimgui.linking.links import Links
from trimgui.linking.model import LOG_SPEEDS, RUNNING, Model
from trimgui.linking.neighbours import Vectors, squared
from trimgui.linking.scene import LONGEST_LINK, Scene

_GATE = 30.0
_PAIRS_AT_ONCE = 100_000
_TINY = 1e-12


def student(distance2: Floats, variance: Floats, tail: float) -> Floats:
    """The two-dimensional Student-t density, at a squared distance that counts in variances."""
    return np.exp(np.log(1 + distance2 / tail) * (-tail / 2 - 1)) / (2 * np.pi * variance)


def pause_terms(scene: Scene, links: Links) -> Floats:
    """A paused step varies by the position error at both ends, and by diffusion in each frame."""
    return np.array([scene.noise[links.source] + scene.noise[links.target], links.span])


def pause_densities(scene: Scene, links: Links, model: Model) -> list[Floats]:
    noise, span = pause_terms(scene, links)
    step2 = squared(links.velocity) * span**2
    variances = [error * noise + spread * span for error, spread in model.pause]
    return [student(step2 / variance, variance, model.tails[0]) for variance in variances]


def speed_density(log_speed: Floats, model: Model) -> Floats:
    """The density over the plane of a velocity whose direction is uniform."""
    width = LOG_SPEEDS[1] - LOG_SPEEDS[0]
    table = model.speeds / (width * 2 * np.pi * np.exp(2 * LOG_SPEEDS))
    index = np.clip((log_speed - LOG_SPEEDS[0]) / width + 0.5, 0, len(table) - 1).astype(np.int64)
    return np.asarray(table[index])


def log_speeds(velocity: Vectors) -> Floats:
    return 0.5 * np.log(squared(velocity) + _TINY)


def first_step_density(links: Links, model: Model) -> Floats:
    """A run's step with no step before it to go by. Across a gap, the organelle may have run for only some frames."""
    log_speed = log_speeds(links.velocity)
    density = speed_density(log_speed, model)
    for span in range(2, LONGEST_LINK + 1):
        rows = np.flatnonzero(np.minimum(links.span, LONGEST_LINK) == span)
        whole = model.switch[RUNNING, RUNNING] ** (2 * (span - 1))
        density[rows] *= whole / span**2
        for frames in range(1, span):
            partial = speed_density(log_speed[rows] + np.log(span / frames), model) / frames**2
            density[rows] += (1 - whole) / (span - 1) * partial
    return density * links.flow


def heading(velocity: Vectors) -> Vectors:
    return np.asarray((velocity + _TINY) / np.abs(velocity + _TINY))


def predicted_change(links: Links, model: Model) -> Vectors:
    """The expected change of velocity after each running link: along it (real) and across it (imaginary)."""
    (recall_along, guide_along), (recall_across, guide_across) = model.memory
    along = recall_along * links.recalled.real + guide_along * links.guided.real
    across = recall_across * links.recalled.imag + guide_across * links.guided.imag
    return np.asarray(along + 1j * across)


@dataclass(frozen=True, eq=False)
class RunPairs:
    """Links that could follow each other in one run, sorted by `first`.

    `change` of velocity and its `surprise` are along and across the first link. `terms` scale `Model.run`.
    """

    first: Ints
    second: Ints
    change: Vectors
    surprise: Vectors
    terms: Floats
    density: Floats


def run_pairs(scene: Scene, links: Links, model: Model) -> RunPairs:
    direction, expected, speed2 = heading(links.velocity), predicted_change(links, model), squared(links.velocity)
    widest = model.run.max(axis=0)
    reach = _GATE * (widest[0] + widest[3] + (widest[1] + widest[2] * (links.span - 0.5)) * speed2)
    first, second = _close_pairs(len(scene), links, links.velocity + expected * direction, reach)
    change = (links.velocity[second] - links.velocity[first]) * direction[first].conj()
    surprise = change - expected[first]
    before, after, speed2 = links.span[first], links.span[second], speed2[first]
    jitter = (0.5 / before + 0.5 / after) * scene.noise[links.target[first]]
    terms = np.array([jitter, speed2, speed2 * (before + after - 2), jitter * (1 - links.history[first])])
    along, across = np.einsum("ak,kn->an", model.run, terms)
    distance2 = surprise.real**2 / along + surprise.imag**2 / across
    density = student(distance2, np.sqrt(along * across) * after**2, model.tails[1])
    return RunPairs(first, second, change, surprise, terms, density)


def _close_pairs(spot_count: int, links: Links, predicted: Vectors, reach: Floats) -> tuple[Ints, Ints]:
    """Each link with those that leave its target near the predicted velocity. In pieces, as most pairs fail."""
    leaving = np.bincount(links.source, minlength=spot_count)
    starts, counts = (np.cumsum(leaving) - leaving)[links.target], leaving[links.target]
    edges = np.searchsorted(np.cumsum(counts), np.arange(0, counts.sum() + 1, _PAIRS_AT_ONCE)[1:])
    firsts, seconds = [], []
    for low, high in zip([0, *edges], [*edges, len(links)], strict=True):
        first, second = expand_ranges(starts[low:high], counts[low:high])
        first += low
        close = np.flatnonzero(squared(links.velocity[second] - predicted[first]) < reach[first])
        firsts.append(first[close])
        seconds.append(second[close])
    return np.concatenate(firsts), np.concatenate(seconds)
