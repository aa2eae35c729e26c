"""The `StateModel` that fits decoded steps: the other half of Viterbi training."""

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints, sums
from trimgui.linking.model.student import gaussian_bias, robust_weight
from trimgui.linking.scene.vectors import shared, squared
from trimgui.linking.states.decoding import Steps
from trimgui.linking.states.model import TAIL, StateModel
from trimgui.linking.tracks.variances import LEAST_PAUSE, Variances

_FIRST_QUANTILES = (0.15, 0.5, 0.85)
"""The classes start at these quantiles of the mean square over stretches of `_STRETCH` steps."""
_STRETCH = 6
_MOST_CLASSES = 4
_LEAST_CLASS_SHARE = 0.2
"""Of all steps. A wider class that fewer steps take is not how organelles diffuse in this movie."""
_RESTLESS = 4.0
"""The last class' variance of a step over that of the widest common one."""
_LEAST_RESTLESS_SHARE = 0.02
_PRIOR_STEPS = 2.0
_PRIOR_START = 0.05
_PRIOR_STOP = 0.1
_PRIOR_TURN = 0.05
_PRIOR_ACCELERATION = 0.02
_LEAST_ACCELERATION = 0.002
_LEAST_TURN = 0.01
# Without these bounds, a run turns into one more class of diffusion.
_MOST_ACCELERATION = 0.1
_MOST_STOP = 0.4
_MOST_TURN = 0.15


def first_state_model(steps: Steps, error: Floats) -> StateModel:
    """Classes that span all steps, so that a run has to beat a diffusion that is as fast as itself."""
    moves = ~steps.fresh
    squares = shared(steps.step[:, moves] ** 2)
    elapsed = steps.elapsed[moves]
    stretch = np.arange(len(elapsed)) // _STRETCH
    count = stretch[-1] + 1
    local = np.array([sums(stretch, axis, count) for axis in squares - 2 * error[:, None]])
    diffusion = np.quantile(local / sums(stretch, elapsed, count), _FIRST_QUANTILES, axis=1).T
    diffusion = np.maximum(diffusion, LEAST_PAUSE * error[:, None])
    classes = len(_FIRST_QUANTILES) + 1
    return StateModel(
        error=error,
        drift=np.zeros(len(error)),
        diffusion=_with_restless(diffusion, error),
        class_share=np.full(classes, 1 / classes),
        velocity=np.maximum(diffusion[:, -1], (squares / elapsed**2).mean(axis=1)),
        acceleration=np.full(len(error), _PRIOR_ACCELERATION),
        start=_PRIOR_START,
        stop=_PRIOR_STOP,
        turn=_PRIOR_TURN,
    )


def learn_state_model(steps: Steps, path: Ints, variances: Variances, model: StateModel) -> StateModel:
    """`path` was decoded under `model`, and `variances` were measured on its runs and pauses."""
    classes = len(model.class_share)
    error = variances.error[: len(model.error)]
    running = ~steps.fresh & (path >= classes)
    pausing = ~steps.fresh & ~running
    after_run = np.roll(running, 1) & ~steps.fresh
    after_pause = np.roll(pausing, 1) & ~steps.fresh
    diffusion, share = _classes(steps, path, pausing, error, variances.pause[: len(error)], model)

    velocity = steps.step[:, running] / steps.elapsed[running]
    mean_square = (shared((velocity**2).sum(axis=1)) + _PRIOR_STEPS * model.velocity) / (running.sum() + _PRIOR_STEPS)
    # A diffusing step adds 2q to a change of velocity, and the rest of it is acceleration.
    goes_on = running & after_run & (path > classes)
    run = _steady_changes(steps, goes_on, error)
    acceleration = (run - 2 * diffusion[:, share.argmax()]) / mean_square.sum()
    return StateModel(
        error=error,
        drift=_drift(steps, pausing),
        diffusion=diffusion,
        class_share=share,
        velocity=mean_square,
        acceleration=np.clip(acceleration, _LEAST_ACCELERATION, _MOST_ACCELERATION),
        start=_chance(running[after_pause], _PRIOR_START),
        stop=min(_chance(pausing[after_run], _PRIOR_STOP), _MOST_STOP),
        turn=float(np.clip(_chance(path[running & after_run] == classes, _PRIOR_TURN), _LEAST_TURN, _MOST_TURN)),
    )


def _drift(steps: Steps, chosen: Flags) -> Floats:
    """The mean velocity of those steps, unless it exceeds the jiggle, which the median change of step tells."""
    pairs = chosen[1:] & chosen[:-1]
    paths = steps.fresh.sum()
    if not pairs.any():
        return np.zeros(len(steps.step))
    # One organelle alone cannot show what all share.
    mean = steps.step[:, chosen].sum(axis=1) / steps.elapsed[chosen].sum() * (paths - 1) / paths
    jiggle2 = np.median(squared(np.diff(steps.step)[:, pairs])) / 2 / len(mean)
    return np.asarray(mean * (mean @ mean < jiggle2))


def _classes(
    steps: Steps, path: Ints, pausing: Flags, error: Floats, usual: Floats, model: StateModel
) -> tuple[Floats, Floats]:
    """The diffusion and the share of each class that lasts: q = Σ (w Δx² − 2σ²) / Σ Δt, with Student-t weights w."""
    classes = len(model.class_share)
    member = path[pausing]
    counts = np.bincount(member, minlength=classes)
    if not counts.any():
        return _with_restless(usual[:, None], error), np.array([1 - _LEAST_RESTLESS_SHARE, _LEAST_RESTLESS_SHARE])
    squares = shared(steps.step[:, pausing] ** 2)
    expected = model.diffusion[:, member] * steps.elapsed[pausing] + 2 * model.error[:, None]
    weight = robust_weight((squares / expected).sum(axis=0), TAIL, len(error)) / gaussian_bias(TAIL, len(error))
    excess = weight * squares - 2 * error[:, None]
    time = sums(member, steps.elapsed[pausing], classes)
    lasting = counts >= min(_LEAST_CLASS_SHARE * (~steps.fresh).sum(), counts.max())
    lasting[: np.argmax(lasting)] = counts[: np.argmax(lasting)] > 0
    lasting[np.flatnonzero(lasting)[:-_MOST_CLASSES]] = False
    diffusion = np.array([sums(member, axis, classes)[lasting] for axis in excess]) / time[lasting]
    order = np.argsort(diffusion[0], kind="stable")
    diffusion = np.maximum(diffusion[:, order], LEAST_PAUSE * error[:, None])
    share = np.append(counts[lasting][order], max(counts[~lasting].sum(), _LEAST_RESTLESS_SHARE * counts.sum()))
    return _with_restless(diffusion, error), share / share.sum()


def _with_restless(diffusion: Floats, error: Floats) -> Floats:
    return np.column_stack([diffusion, _RESTLESS * (diffusion[:, -1] + 2 * error) - 2 * error])


def _steady_changes(steps: Steps, goes_on: Flags, error: Floats) -> Floats:
    """(d,): the variance of a run's change of velocity between turns, less what position error adds."""
    rows = np.flatnonzero(goes_on)
    before = steps.elapsed[rows - 1]
    after = steps.elapsed[rows]
    change = steps.step[:, rows] / after - steps.step[:, rows - 1] / before
    gain = before**-2 + (1 / before + 1 / after) ** 2 + after**-2
    return np.asarray(shared((change**2 - gain * error[:, None]).sum(axis=1)) / max(len(rows), 1))


def _chance(outcomes: Flags, prior: float) -> float:
    return float((outcomes.sum() + _PRIOR_STEPS * prior) / (len(outcomes) + _PRIOR_STEPS))
