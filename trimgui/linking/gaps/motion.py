"""Where an organelle that was last seen at the end of one tracklet is to be expected, a time T later.

It may start and stop unseen. Summed over the state m at the end and m' at the start, with π the share of each state,

    density = Σ P(m | end) · P(m' | start) / π(m') · P(m → m' in T) · p(Δx | m, m', T)

Either one run lasts throughout, or Δx = v τ + v' τ' + diffusion, where τ is how long the first run went on and τ' how
long the second had lasted. A whole run may lie between the two, in any direction.
"""

from itertools import product

import numpy as np

from trimgui.data.arrays import Floats
from trimgui.linking.gaps.tracklets import Tips
from trimgui.linking.model.student import student
from trimgui.linking.scene.vectors import Vectors, dot, squared
from trimgui.linking.states.model import TAIL, StateModel

_WORTH_SUMMING = 0.01
"""A pair of states that is less probable than this is left out."""
_RAREST_VELOCITY = 3.0**2
"""In variances. Foretelling a rare velocity is strong evidence, but one beyond this is likelier a false link's."""
_EXPECTED_STOPS = (1e-2, 1e2)
"""Below this range a run's duration is as good as uniform, and above it as good as never cut short."""


def gap_density(end: Tips, start: Tips, elapsed: Floats, model: StateModel) -> Floats:
    """Of each start's place and motion, given its end, over that of the motion alone."""
    density = np.zeros(len(elapsed))
    for states in product((False, True), repeat=2):
        weight = (end.running if states[0] else 1 - end.running) * (start.running if states[1] else 1 - start.running)
        rows = np.flatnonzero(weight > _WORTH_SUMMING)
        share = model.run_share if states[1] else 1 - model.run_share
        density[rows] += weight[rows] / share * _given(states, end.take(rows), start.take(rows), elapsed[rows], model)
    return density


def _given(running: tuple[bool, ...], end: Tips, start: Tips, elapsed: Floats, model: StateModel) -> Floats:
    """P(m → m' in T) · p(Δx | m, m', T)."""
    step = start.position - end.position - model.drift[:, None] * elapsed
    variance = end.position_variance + start.position_variance + (end.diffusion + start.diffusion) / 2 * elapsed
    memory = max(1 - model.start - model.stop, 0.0) ** elapsed
    runs_then = model.run_share + (running[0] - model.run_share) * memory
    chance = runs_then if running[1] else 1 - runs_then

    density = np.zeros(len(elapsed))
    if all(running):
        throughout = ((1 - model.stop) * (1 - model.turn)) ** elapsed
        density = throughout * _one_run(step, variance, end, start, elapsed, model)
        chance = np.maximum(chance - throughout, 0)

    # Two runs share the time.
    mean, spread = _run_time(elapsed / max(sum(running), 1), model.stop)
    uncertain = []
    for tip, runs in zip((end, start), running, strict=True):
        if runs:
            step = step - mean * tip.velocity
            variance = variance + (mean**2 + spread) * (tip.velocity_variance + _acceleration(tip, model) * mean / 3)
            uncertain.append(np.sqrt(spread) * tip.velocity)

    between = elapsed - sum(running) * mean
    no_run = (1 - model.start) ** between
    if not any(running):
        no_run = np.minimum(no_run / chance, 1)
    mean, spread = _run_time(between, model.stop)
    unseen_runs = np.maximum(model.start * between, 1) * (mean**2 + spread) * model.velocity[:, None]
    mixture = no_run * _student(step, variance, uncertain)
    mixture += (1 - no_run) * _student(step, variance + unseen_runs, uncertain)
    return np.asarray(density + chance * mixture)


def _one_run(step: Vectors, variance: Vectors, end: Tips, start: Tips, elapsed: Floats, model: StateModel) -> Floats:
    """A Kalman prediction of Δx, times ∫ p(v' | Δx, end) · p(v' | start) / p(v') dv'."""
    acceleration = (_acceleration(end, model) + _acceleration(start, model)) / 2
    innovation = step - end.velocity * elapsed
    variance = variance + end.velocity_variance * elapsed**2 + acceleration * elapsed**3 / 3
    covariance = end.velocity_variance * elapsed + acceleration * elapsed**2 / 2
    mean = end.velocity + covariance / variance * innovation
    spread = end.velocity_variance + acceleration * elapsed - covariance**2 / variance

    prior = model.velocity[:, None]
    posterior = np.minimum(start.velocity_variance, prior)
    precision = 1 / posterior - 1 / prior
    pull = start.velocity / posterior
    widening = 1 + precision * spread
    exponent = (pull**2 * spread + 2 * pull * mean - precision * mean**2) / widening - pull * start.velocity
    log_ratio = (
        np.minimum(exponent.sum(axis=0), _RAREST_VELOCITY) + np.log(prior / posterior / widening).sum(axis=0)
    ) / 2
    return np.asarray(_student(innovation, variance, []) * np.exp(log_ratio))


def _acceleration(tip: Tips, model: StateModel) -> Vectors:
    return np.asarray(model.acceleration[:, None] * squared(tip.velocity))


def _run_time(longest: Floats, stop: float) -> tuple[Floats, Floats]:
    """The mean and variance of an exponential duration with rate `stop`, given that it ends within `longest`."""
    rate = np.clip(stop * longest, *_EXPECTED_STOPS)
    odds = 1 / np.expm1(rate)
    length = np.minimum(longest, rate / stop)
    return length * (1 / rate - odds), length**2 * (1 / rate**2 - odds * (1 + odds))


def _student(step: Vectors, variance: Vectors, uncertain: list[Vectors]) -> Floats:
    """For the scale matrix diag(variance) + Σ u uᵀ, by one Sherman–Morrison update for each u of `uncertain`."""
    vectors = [step, *uncertain]
    solved = [vector / variance for vector in vectors]
    determinant = variance.prod(axis=0)
    for _ in uncertain:
        vector = vectors.pop()
        inverse = solved.pop()
        growth = 1 + dot(vector, inverse)
        determinant = determinant * growth
        solved = [other - inverse * (dot(vector, other) / growth) for other in solved]
    return student(np.maximum(dot(step, solved[0]), 0), determinant, TAIL, len(step))
