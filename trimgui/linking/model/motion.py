"""The density of a step in each mode. Δx is the step, Δt the time that it took, and v = Δx / Δt."""

from dataclasses import dataclass

import numpy as np

from trimgui.data.arrays import Floats, Ints, expand_ranges
from trimgui.linking.candidates.links import RUNNING, CandidateLinks
from trimgui.linking.model.parameters import (
    ACCELERATION,
    ACROSS,
    ALONG,
    FIRST_STEP,
    GAP_ACCELERATION,
    JITTER,
    LOG_SPEEDS,
    PAUSE_TAIL,
    RUN_TAIL,
    SPEED_BIN,
    LinkModel,
)
from trimgui.linking.model.student import student
from trimgui.linking.scene.scene import LONGEST_LINK, Scene
from trimgui.linking.scene.vectors import (
    TINY,
    Vectors,
    along_and_across,
    dot,
    group_sizes,
    group_squares,
    heading,
    sphere_area,
    squared,
)

_GATE = 30.0
"""In variances of the innovation. A pair beyond it can still be linked, as a turn."""
_PAIRS_AT_ONCE = 100_000


def pause_terms(scene: Scene, links: CandidateLinks) -> Floats:
    """(`PAUSE_TERMS`, links): a paused step varies by the position error at both ends, and by diffusion."""
    return np.array([scene.noise[links.source] + scene.noise[links.target], links.elapsed])


def step_squares(links: CandidateLinks) -> Floats:
    """(groups of axes, links)."""
    return group_squares(links.velocity) * links.elapsed**2


def pause_densities(scene: Scene, links: CandidateLinks, model: LinkModel) -> list[Floats]:
    """For each paused mode, Δx ~ t(0, σ² (noise of source + noise of target) + 2D Δt) on each axis."""
    terms = pause_terms(scene, links)
    squares = step_squares(links)
    densities = []
    for mode in range(RUNNING):
        variance = np.einsum("gk,kn->gn", model.pause[:, mode], terms)
        determinant = np.repeat(variance, group_sizes(scene.dimensions), axis=0).prod(axis=0)
        distance2 = (squares / variance).sum(axis=0)
        densities.append(student(distance2, determinant, model.tails[PAUSE_TAIL], scene.dimensions))
    return densities


def log_speeds(velocity: Vectors, scale: Floats) -> Floats:
    return np.asarray(0.5 * np.log(np.einsum("d,dn,dn->n", scale**2, velocity, velocity) + TINY))


def speed_bins(log_speed: Floats) -> Ints:
    return np.asarray(np.clip((log_speed - LOG_SPEEDS[0]) / SPEED_BIN + 0.5, 0, len(LOG_SPEEDS) - 1), np.int64)


def velocity_density(log_speed: Floats, model: LinkModel) -> Floats:
    """p(v) = p(log |v|) / (area of the unit sphere · |v|^d), as the direction is uniform once the axes are scaled."""
    dimensions = len(model.speed_scale)
    shell = SPEED_BIN * sphere_area(dimensions) * np.exp(dimensions * LOG_SPEEDS) / model.speed_scale.prod()
    return np.asarray((model.speeds / shell)[speed_bins(log_speed)])


def first_step_density(links: CandidateLinks, model: LinkModel) -> Floats:
    """A run's step with no step before it to go by: p(Δx) = flow ratio · Σ_τ P(τ) p(v = Δx / τ) / τ^d.

    τ is the time spent running. Over several intervals it is all of Δt if the run neither started nor stopped between
    them, and otherwise any whole number of equal parts.
    """
    dimensions = len(model.speed_scale)
    log_speed = log_speeds(links.velocity, model.speed_scale)
    density = velocity_density(log_speed, model)
    intervals = np.minimum(np.rint(links.elapsed), LONGEST_LINK)
    for parts in range(2, LONGEST_LINK + 1):
        rows = np.flatnonzero(intervals == parts)
        throughout = model.switch[RUNNING, RUNNING] ** (2 * (links.elapsed[rows] - 1))
        density[rows] *= throughout
        for share in np.arange(1, parts) / parts:
            partly = velocity_density(log_speed[rows] - np.log(share), model) / share**dimensions
            density[rows] += (1 - throughout) / (parts - 1) * partly
    return np.asarray(density * links.flow_ratio / links.elapsed**dimensions)


def predicted_velocity(links: CandidateLinks, model: LinkModel) -> Vectors:
    """Of the step after each running link: v + Σ memory · suggested change, along the link and across it."""
    scale = model.run_scale[:, None]
    along, across = (
        from_history * links.history_change + from_flow * links.flow_change for from_history, from_flow in model.memory
    )
    direction = heading(links.velocity * scale)
    return np.asarray(links.velocity + across + along_and_across((along - across) * scale, direction)[0] / scale)


@dataclass(frozen=True, eq=False)
class RunPairs:
    """Links that could follow each other in one run, sorted by `first`.

    innovation   (d, pairs) the second link's velocity less the predicted one, times `LinkModel.run_scale`
    terms        (`RUN_TERMS`, pairs) what `LinkModel.run` multiplies
    density      of the second link's step
    """

    first: Ints
    second: Ints
    innovation: Vectors
    terms: Floats
    density: Floats


def run_pairs(scene: Scene, links: CandidateLinks, model: LinkModel) -> RunPairs:
    """The innovation is Student-t, with one variance along the first link and another on each axis across it:

        variance = a · jitter + b · |v|² + c · |v|² (Δt₁ + Δt₂ − 2) + e · jitter · P(the run has no earlier step)

    Jitter is what position error and diffusion add to a velocity; they fall as 1/Δt² and 1/Δt.
    """
    scale = model.run_scale[:, None]
    velocity = links.velocity * scale
    predicted = predicted_velocity(links, model) * scale
    speed2 = squared(velocity)
    jitter = 0.5 / (links.elapsed * np.minimum(links.elapsed, 1))

    widest = model.run.max(axis=0)
    reach = (widest[JITTER] + widest[FIRST_STEP]) * np.maximum(2 * jitter, 1)
    reach += (widest[ACCELERATION] + widest[GAP_ACCELERATION] * np.maximum(links.elapsed - 0.5, 0)) * speed2
    first, second = _close_pairs(len(scene), links, velocity, predicted, _GATE * reach)

    innovation = velocity.take(second, axis=1) - predicted.take(first, axis=1)
    elapsed = links.elapsed[second]
    terms = np.empty((len(widest), len(first)))
    terms[JITTER] = (jitter[first] + jitter[second]) * scene.noise[links.target[first]]
    terms[ACCELERATION] = speed2[first]
    terms[GAP_ACCELERATION] = terms[ACCELERATION] * np.maximum(links.elapsed[first] + elapsed - 2, 0)
    terms[FIRST_STEP] = terms[JITTER] * (1 - links.history[first])

    variance = np.einsum("ak,kn->an", model.run, terms)
    along2 = dot(innovation, heading(velocity).take(first, axis=1)) ** 2
    distance2 = along2 / variance[ALONG] + np.maximum(squared(innovation) - along2, 0) / variance[ACROSS]
    determinant = variance[ALONG] * variance[ACROSS] ** (scene.dimensions - 1)
    density = student(distance2, determinant, model.tails[RUN_TAIL], scene.dimensions)
    return RunPairs(first, second, innovation, terms, density * scale.prod() / elapsed**scene.dimensions)


def _close_pairs(
    spot_count: int, links: CandidateLinks, velocity: Vectors, predicted: Vectors, reach: Floats
) -> tuple[Ints, Ints]:
    """Each link with those that leave its target near the predicted velocity. In pieces, as most pairs fail.

    Links that were just added are not paired with each other, as most of them are dropped after one round.
    """
    is_new = ~links.backward.any(axis=0)
    order = np.argsort(2 * links.source + is_new, kind="stable")
    velocity = velocity.take(order, axis=1)
    leaving = np.bincount(links.source, minlength=spot_count)
    starts = (np.cumsum(leaving) - leaving)[links.target]
    counts = leaving[links.target] - is_new * np.bincount(links.source[is_new], minlength=spot_count)[links.target]
    edges = np.searchsorted(np.cumsum(counts), np.arange(0, counts.sum() + 1, _PAIRS_AT_ONCE)[1:])
    firsts = []
    seconds = []
    for low, high in zip([0, *edges], [*edges, len(links)], strict=True):
        first, second = expand_ranges(starts[low:high], counts[low:high])
        first += low
        close = np.flatnonzero(squared(velocity.take(second, axis=1) - predicted.take(first, axis=1)) < reach[first])
        firsts.append(first[close])
        seconds.append(order[second[close]])
    return np.concatenate(firsts), np.concatenate(seconds)
