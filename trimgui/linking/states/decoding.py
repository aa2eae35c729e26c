"""The likeliest states under a `StateModel`, by the Viterbi algorithm with a Kalman filter on each surviving path.

The hypotheses are the classes of pause, then runs by their age in steps. Ages are kept apart so that a young run
has time to prove itself against an older one; the oldest stands for all beyond it.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from trimgui.data.arrays import Flags, Floats, Ints
from trimgui.kernels import compiled
from trimgui.kernels import decoding as kernels
from trimgui.linking.model.student import log_student
from trimgui.linking.scene.vectors import TINY, Vectors
from trimgui.linking.states.model import TAIL, StateModel

_AGES = 5
BEYOND_DIFFUSION = 6.0**2
"""A step whose square is this many times the variance of the widest common class is never a pause."""
_CLASS_CHANGE = 0.01
"""The chance in one step that a pause draws its class anew."""
_IMPOSSIBLE = -1e30
_WINDOW = 64
_MARGIN = 16
"""All tracks are laid end to end and cut into overlapping windows of steps, which are decoded side by side."""
_WINDOWS_AT_ONCE = 1000

_FILTER = OFFSET, VELOCITY, OFFSET_VARIANCE, COVARIANCE, VELOCITY_VARIANCE = range(5)
"""The offset is the position less the last measured one."""


@dataclass(frozen=True, eq=False)
class Steps:
    """The step that arrives at each detection, (d, n), and its time. Where `fresh` there is none, and a path begins."""

    step: Vectors
    elapsed: Floats
    fresh: Flags


def decode(steps: Steps, model: StateModel) -> Ints:
    """Each step's hypothesis: below the number of classes a pause, and equal to it a run's first step or a turn."""
    count = len(steps.fresh)
    if count <= _WINDOW + 2 * _MARGIN:
        return _viterbi(steps, np.arange(count)[:, None], model)[:, 0]
    rows = np.arange(-_MARGIN, _WINDOW + _MARGIN)[:, None] + np.arange(0, count, _WINDOW)
    rows = np.where((rows < 0) | (rows >= count), 0, rows)
    batches = np.array_split(rows, rows.shape[1] // _WINDOWS_AT_ONCE + 1, axis=1)
    paths = np.hstack([_viterbi(steps, batch, model) for batch in batches])
    return paths[_MARGIN:-_MARGIN].T.ravel()[:count]


def last_beliefs(steps: Steps, rows: Ints, model: StateModel) -> tuple[Floats, Floats]:
    """Each hypothesis' log weight and its filter, after the last of the (length, windows) `rows`."""
    return _forward(steps, rows, model)[:2]


def _viterbi(steps: Steps, rows: Ints, model: StateModel) -> Ints:
    score, _, before = _forward(steps, rows, model)
    window = np.arange(rows.shape[1])
    path = np.empty(rows.shape, np.int64)
    path[-1] = score.argmax(axis=0)
    for at in range(len(rows) - 1, 0, -1):
        path[at - 1] = before[at, path[at], window]
    return path


def _forward(steps: Steps, rows: Ints, model: StateModel) -> tuple[Floats, Floats, NDArray[np.int8]]:
    """The last scores, (hypotheses, windows), the last filters, (5, d, hypotheses, windows), and each predecessor."""
    length, windows = rows.shape
    classes = len(model.class_share)
    transition, first_score = _log_chances(model)
    first_filter = np.zeros((len(_FILTER), len(model.error), len(first_score), 1))
    first_filter[OFFSET_VARIANCE] = model.error[:, None, None]
    first_filter[VELOCITY_VARIANCE, :, classes:] = model.velocity[:, None, None]
    diffusion = np.column_stack([model.diffusion, *[model.run_diffusion] * _AGES])[:, :, None]
    widest = model.diffusion[:, -2, None] * steps.elapsed[rows][:, None] + 2 * model.error[:, None]
    step = (steps.step[:, rows] - model.drift[:, None, None] * steps.elapsed[rows]).transpose(1, 0, 2)
    too_long = (step**2 / widest).sum(axis=1) > BEYOND_DIFFUSION

    resting2 = model.resting_speed2
    if compiled() and kernels.suits(len(first_score)):
        return kernels.forward(
            step,
            steps.elapsed[rows].astype(np.float64),
            steps.fresh[rows],
            too_long,
            classes=classes,
            transition=transition,
            first_score=first_score,
            first_filter=first_filter,
            diffusion=diffusion,
            error=model.error,
            acceleration=model.acceleration,
            resting_speed2=resting2,
            least_speed2=TINY * resting2,
            tail=TAIL,
            log_peak=float(log_student(np.zeros(()), TAIL, len(model.error))),
            impossible=_IMPOSSIBLE,
        )
    window = np.arange(windows)
    score = np.repeat(first_score, windows, axis=1)
    filters = np.repeat(first_filter, windows, axis=3)
    before = np.zeros((length, *score.shape), np.int8)
    for at in range(1, length):
        options = score[:, None] + transition
        best = options.argmax(axis=0)
        filters = filters.reshape(*filters.shape[:2], score.size).take(best * windows + window, axis=2)
        for part in (VELOCITY, COVARIANCE, VELOCITY_VARIANCE):
            filters[part, :, : classes + 1] = first_filter[part, :, : classes + 1]
        fit = _kalman_step(filters, step[at], steps.elapsed[rows[at]], diffusion, model)
        fit[:classes, too_long[at]] = _IMPOSSIBLE
        speed2 = (filters[VELOCITY, :, classes:] ** 2 + filters[VELOCITY_VARIANCE, :, classes:]).sum(axis=0)
        fit[classes:] -= np.log1p(resting2 / (speed2 + TINY * resting2))

        fresh = steps.fresh[rows[at]]
        before[at] = np.where(fresh, score.argmax(axis=0), best)
        score = np.where(fresh, first_score, options.max(axis=0) + fit)
        filters[..., fresh] = first_filter
    return score, filters, before


def _kalman_step(filters: Floats, step: Vectors, elapsed: Floats, diffusion: Floats, model: StateModel) -> Floats:
    """Predict and update in place, and give each hypothesis the log density of the step."""
    offset, velocity, offset_variance, covariance, velocity_variance = filters
    error = model.error[:, None, None]
    velocity_variance += model.acceleration[:, None, None] * ((velocity**2).sum(axis=0) * elapsed)
    offset_variance += elapsed * (2 * covariance + elapsed * velocity_variance + diffusion)
    covariance += elapsed * velocity_variance
    innovation = step[:, None] - offset - velocity * elapsed
    precision = 1 / (offset_variance + error)

    weighted = innovation * precision
    offset[:] = -error * weighted
    velocity += covariance * weighted
    velocity_variance -= covariance**2 * precision
    covariance *= error * precision
    offset_variance *= error * precision

    distance2 = (innovation * weighted).sum(axis=0)
    return np.asarray(0.5 * np.log((error * precision).prod(axis=0)) + log_student(distance2, TAIL, len(step)))


def _log_chances(model: StateModel) -> tuple[Floats, Floats]:
    """Of going from each hypothesis to each, (from, to, 1), and of each before a path's first step, (to, 1)."""
    classes = len(model.class_share)
    runs = np.arange(classes, classes + _AGES)
    chance = np.zeros((classes + _AGES,) * 2)
    same_class = (1 - _CLASS_CHANGE) * np.eye(classes) + _CLASS_CHANGE * model.class_share
    chance[:classes, :classes] = (1 - model.start) * same_class
    chance[:classes, classes] = model.start
    chance[runs, :classes] = model.stop * model.class_share
    chance[runs, classes] = (1 - model.stop) * model.turn
    chance[runs, np.minimum(runs + 1, runs[-1])] = (1 - model.stop) * (1 - model.turn)
    first = np.concatenate([(1 - model.run_share) * model.class_share, [model.run_share], np.zeros(_AGES - 1)])
    with np.errstate(divide="ignore"):
        return np.maximum(np.log(chance), _IMPOSSIBLE)[:, :, None], np.maximum(np.log(first), _IMPOSSIBLE)[:, None]
