"""How much of a track's unevenness is position error, and how much is motion."""

from dataclasses import dataclass

import numpy as np

from trimgui.data.arrays import Flags, Floats
from trimgui.data.tracks import PAUSE, RUN, Tracks
from trimgui.linking.neighbours import Vectors, as_vectors, squared

_STRAY_SHARE = 0.02
_PLAINLY = 3.0
"""In standard errors."""


@dataclass(frozen=True)
class Jitter:
    """Variances per axis, in stored lengths: of a position, of a paused step, and of a run's change of velocity."""

    error: float
    pause: float
    run: float


def arriving_steps(tracks: Tracks, xy: Floats) -> Vectors:
    """The step that arrives at each row; NaN on a track's first."""
    steps = np.diff(as_vectors(xy), prepend=0)
    steps[tracks.bounds[:-1]] = np.nan
    return steps


def pause_steps_and_run_changes(tracks: Tracks) -> tuple[Vectors, Vectors]:
    """Per row, from measured positions alone; NaN where the row has no such value."""
    steps = arriving_steps(tracks, tracks.measured)
    running = np.where(tracks.state == RUN, steps, np.nan)
    return np.where(tracks.state == PAUSE, steps, np.nan), np.diff(running, prepend=np.nan)


def measure_jitter(tracks: Tracks, least_error: float, fixed_error: float | None = None) -> Jitter:
    """Position error, unlike motion, makes successive steps undo each other.

    Paused steps have variance q + 2σ² and neighbours covary by −σ². A run's changes have variance a + 6σ², and
    those two frames apart covary by σ².
    """
    paused, changes = pause_steps_and_run_changes(tracks)
    pause, run = _mean_square(paused), _mean_square(changes)
    error, most_undone = fixed_error, np.inf
    if error is None:
        evidence = [_mean_and_variance(-paused[1:], paused[:-1]), _mean_and_variance(changes[2:], changes[:-2])]
        # `least_error` may overstate, and what steps plainly do not undo is diffusion.
        most_undone = max(evidence[0][0] + _PLAINLY * evidence[0][1] ** 0.5, 0.0)
        known = [(mean, variance + least_error**2) for mean, variance in evidence if np.isfinite(variance)]
        error = least_error
        if known:
            precision = sum(1 / variance for _, variance in known)
            mean, doubt = sum(mean / variance for mean, variance in known) / precision, precision**-0.5
            # Too little smoothing costs less than too much.
            error = max(min(mean - doubt, pause / 2 or np.inf, run / 6 or np.inf), doubt / 10, least_error)
    pause, run = max(pause - 2 * min(error, most_undone), error / 50), max(run - 6 * error, error / 10)
    # Where nearly everything runs, the few paused steps are mostly wrong links.
    paused_count, run_weight = _known(paused).sum(), _STRAY_SHARE * _known(changes).sum() + 1e-9
    return Jitter(
        error, float((paused_count * pause + run_weight * min(pause, run)) / (paused_count + run_weight)), run
    )


def _known(values: Vectors) -> Flags:
    return np.asarray(~np.isnan(values))


def _mean_square(values: Vectors) -> float:
    known = _known(values)
    return float(squared(values[known]).mean() / 2) if known.any() else 0.0


def _mean_and_variance(a: Vectors, b: Vectors) -> tuple[float, float]:
    """Of the mean product per axis."""
    products = (a * b.conj()).real / 2
    products = products[~np.isnan(products)]
    return (float(products.mean()), float(products.var() / len(products))) if len(products) >= 8 else (0.0, np.inf)
