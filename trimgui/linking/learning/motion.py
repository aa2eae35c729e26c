"""Learning how organelles move."""

from dataclasses import replace

import numpy as np

from trimgui.data.arrays import Floats, sums
from trimgui.linking.candidates.links import DIFFUSING, RUNNING, STILL, CandidateLinks
from trimgui.linking.inference.propagation import Beliefs
from trimgui.linking.learning.sampling import PRIOR_COUNT, sample
from trimgui.linking.model.motion import RunPairs, log_speeds, pause_terms, speed_bins, step_squares
from trimgui.linking.model.parameters import (
    ACROSS,
    ALONG,
    ERRORS_PER_CHANGE,
    JITTER,
    LOG_SPEEDS,
    PAUSE_TAIL,
    PRIOR_SWITCH,
    PRIOR_TURN,
    RUN_TAIL,
    LinkModel,
)
from trimgui.linking.model.student import log_student, robust_weight
from trimgui.linking.scene.scene import Scene
from trimgui.linking.scene.vectors import Vectors, along_and_across, group_sizes, heading, shared, squared

_TAILS = (3.0, 5.0, 8.0, 16.0, 40.0)
_STEPS_TO_TELL_A_TAIL = 300
_PAUSE_UPDATES = 2
_RUN_UPDATES = 3
_FLOW_UPDATES = 8
_LEAST_DIFFUSION = 0.01
"""Of the variance of rounding."""
_MOST_MEMORY = 0.9
_LEAST_TURNS = 0.002
_LEAST_RUN = np.array([0.0, 1e-5, 1e-4, 1e-5])
# Without these three bounds, the running mode turns into a second, wider diffusion.
_LEAST_PERSISTENCE = 0.55
_MOST_TURNS = 0.15
_MOST_RUN = np.array([np.inf, 0.25, 0.25, np.inf])

_OLD_SPEEDS_COUNT = 2
_BANDWIDTH = 0.6
_LEAST_BANDWIDTH = 0.1
_WIDE_BANDWIDTH = 0.8
"""In log speed. The first shrinks with the fifth root of the count, as usual for a kernel density estimate."""
_LEAST_WIDE_SHARE = 0.01
LEAST_SPEED_SHARE = 1e-9
_KERNEL_PRIOR_COUNT = 0.2


def learn_pauses(scene: Scene, links: CandidateLinks, beliefs: Beliefs, model: LinkModel) -> LinkModel:
    rows = sample(beliefs.modes[STILL] + beliefs.modes[DIFFUSING])
    links = links.take(rows)
    weights = beliefs.modes[:RUNNING, rows]
    terms = pause_terms(scene, links)
    squares = step_squares(links)

    def distance2(pause: Floats) -> Floats:
        return np.asarray((squares[:, None] / np.einsum("gmk,kn->gmn", pause, terms)).sum(axis=0))

    tail, stretch = _best_tail(distance2(model.pause), weights, model.tails[PAUSE_TAIL], scene.dimensions)
    pause = model.pause * stretch
    for _ in range(_PAUSE_UPDATES):
        robust = robust_weight(distance2(pause), tail, scene.dimensions)
        for group, size in enumerate(group_sizes(scene.dimensions)):
            for mode in (STILL, DIFFUSING):
                per_axis = robust[mode] * squares[group] / size
                pause[group, mode] *= _variance_update(pause[group, mode], terms, per_axis, weights[mode])
    least = np.multiply.outer(scene.coordinates.least_variance, [[1, _LEAST_DIFFUSION]])
    return replace(model, pause=np.maximum(pause, least), tails=np.array([tail, model.tails[RUN_TAIL]]))


def learn_runs(
    scene: Scene, links: CandidateLinks, pairs: RunPairs, probability: Floats, model: LinkModel
) -> LinkModel:
    """`probability` is that of each pair being two steps of one run."""
    rows = sample(probability)
    weight = probability[rows]
    terms = pairs.terms[:, rows]
    first = links.take(pairs.first[rows])
    scale = model.run_scale[:, None]
    direction = heading(first.velocity * scale)
    innovation = along_and_across(pairs.innovation[:, rows], direction)
    change = along_and_across((links.velocity[:, pairs.second[rows]] - first.velocity) * scale, direction)
    suggested = [along_and_across(clue * scale, direction) for clue in (first.history_change, first.flow_change)]

    variance = np.einsum("ak,kn->an", model.run, terms)
    whitened = innovation[ALONG] / np.sqrt(variance[ALONG]) + innovation[ACROSS] / np.sqrt(variance[ACROSS])
    tail, stretch = _best_tail(squared(whitened), weight, model.tails[RUN_TAIL], scene.dimensions)
    robust = robust_weight(squared(whitened) / stretch, tail, scene.dimensions)

    run = model.run * stretch
    memory = model.memory.copy()
    for part, axes in ((ALONG, 1), (ACROSS, scene.dimensions - 1)):
        clues = np.array([clue[part] for clue in suggested])
        weighted = clues * (weight * robust / variance[part])
        normal = np.einsum("idn,jdn->ij", weighted, clues) + PRIOR_COUNT * np.eye(len(clues))
        memory[part] = np.linalg.solve(normal, np.einsum("idn,dn->i", weighted, change[part]))
        for _ in range(_RUN_UPDATES):
            run[part] *= _variance_update(run[part], terms, robust * squared(innovation[part]) / axes, weight)
    least = _LEAST_RUN.copy()
    least[JITTER] = ERRORS_PER_CHANGE * scene.coordinates.least_variance[0]
    return replace(
        model,
        run=np.clip(run, least, _MOST_RUN),
        run_scale=model.run_scale * _equalising(whitened * np.sqrt(robust / stretch), weight),
        memory=np.clip(memory, 0, _MOST_MEMORY),
        tails=np.array([model.tails[PAUSE_TAIL], tail]),
    )


def learn_speeds(scene: Scene, links: CandidateLinks, beliefs: Beliefs, model: LinkModel) -> LinkModel:
    """A smoothed histogram, mixed with a wide one so that no speed becomes impossible."""
    # Steps of rounded coordinates take few values, which must not pass for preferred speeds.
    rounding = np.sqrt(2 * scene.coordinates.least_variance[0])
    weight = beliefs.modes[RUNNING] * (links.span == 1) * (squared(links.velocity) > rounding**2)
    rows = sample(weight)
    directions = heading(links.velocity[:, rows] * model.speed_scale[:, None])
    scale = model.speed_scale * _equalising(directions * np.sqrt(len(directions)), weight[rows])

    counts = sums(speed_bins(log_speeds(links.velocity, scale)), weight, len(LOG_SPEEDS))
    counts += _OLD_SPEEDS_COUNT * model.speeds
    total = counts.sum()
    wide_share = _LEAST_WIDE_SHARE + PRIOR_COUNT / (total + PRIOR_COUNT) / 2
    bandwidth = max(_LEAST_BANDWIDTH, _BANDWIDTH * total ** (-1 / 5))
    narrow = _blurred(counts, np.clip(rounding / np.exp(LOG_SPEEDS), bandwidth, _WIDE_BANDWIDTH))
    speeds = (1 - wide_share) * narrow + wide_share * _blurred(counts, _WIDE_BANDWIDTH)
    return replace(model, speeds=speeds + LEAST_SPEED_SHARE, speed_scale=scale)


def learn_switching(beliefs: Beliefs, runs_going_on: float, model: LinkModel) -> LinkModel:
    counts = beliefs.switches + PRIOR_COUNT * PRIOR_SWITCH
    turns = beliefs.switches[RUNNING, RUNNING]
    stops = counts[RUNNING, :RUNNING].sum()
    least = stops * _LEAST_PERSISTENCE / (1 - _LEAST_PERSISTENCE)
    counts[RUNNING, RUNNING] = max(counts[RUNNING, RUNNING] + runs_going_on, least)
    turn = (turns + PRIOR_TURN * PRIOR_COUNT) / (turns + runs_going_on + PRIOR_COUNT)
    start = beliefs.modes.sum(axis=1) + 1
    return replace(
        model,
        switch=counts / counts.sum(axis=1, keepdims=True),
        turn=np.clip([turn], _LEAST_TURNS, _MOST_TURNS),
        start=start / start.sum(),
    )


def learn_flow(kernels: Floats, fresh: Floats, model: LinkModel) -> LinkModel:
    """The kernels' weights, from how well each predicted the first steps of runs. The prior is any direction."""
    rows = sample(fresh)
    kernels = kernels[:, rows]
    prior = np.full(len(kernels), _KERNEL_PRIOR_COUNT)
    prior[0] = PRIOR_COUNT
    flow = model.flow
    for _ in range(_FLOW_UPDATES):
        flow = flow * np.einsum("kn,n->k", kernels, fresh[rows] / np.einsum("k,kn->n", flow, kernels)) + prior
        flow = flow / flow.sum()
    return replace(model, flow=flow)


def _equalising(vectors: Vectors, weight: Floats) -> Floats:
    """(d,): the factors that give every axis the mean square of the lateral ones. The prior is 1 on each."""
    squares = shared(np.einsum("dn,dn,n->d", vectors, vectors, weight)) + PRIOR_COUNT
    return np.asarray(np.sqrt(squares[0] / squares))


def _variance_update(coefficients: Floats, terms: Floats, squares: Floats, weight: Floats) -> Floats:
    """Factors that move `coefficients @ terms` towards the variance of `squares`, keeping each one positive."""
    variance = np.einsum("k,kn->n", coefficients, terms)
    responsibility = coefficients[:, None] * terms * (weight / variance)
    return np.asarray((np.einsum("kn,n->k", responsibility, squares / variance) + 1) / (responsibility.sum(axis=1) + 1))


def _best_tail(distance2: Floats, weight: Floats, tail: float, dimensions: int) -> tuple[float, float]:
    """The likeliest degrees of freedom, and the factor on the variance that keeps the median distance as it is."""
    from scipy.special import fdtri

    def stretch(other: float) -> float:
        return float(fdtri(dimensions, tail, 0.5) / fdtri(dimensions, other, 0.5))

    def log_likelihood(other: float) -> float:
        factor = stretch(other)
        log_density = log_student(distance2 / factor, other, dimensions) - dimensions / 2 * np.log(factor)
        return float((weight * log_density).sum())

    best = max(_TAILS, key=log_likelihood) if weight.sum() > _STEPS_TO_TELL_A_TAIL else tail
    return best, stretch(best)


def _blurred(counts: Floats, spread: Floats | float) -> Floats:
    smooth = (np.exp(-0.5 * (np.subtract.outer(LOG_SPEEDS, LOG_SPEEDS) / spread) ** 2) * counts / spread).sum(axis=1)
    return np.asarray(smooth / smooth.sum())
