"""How much of a track's unevenness is position error, and how much is motion."""

from dataclasses import dataclass

import numpy as np

from trimgui.data.arrays import Floats
from trimgui.data.tracks import PAUSE, RUN, Tracks
from trimgui.linking.scene.vectors import Vectors, axis_groups, per_axis

_STRAY_SHARE = 0.02
"""Where nearly everything runs, about this share of the steps are wrong links, which look like pauses."""
_PLAINLY = 3.0
"""In standard errors."""
_LEAST_PRODUCTS = 8
_LEAST_ERROR_IN_DOUBTS = 0.1
LEAST_PAUSE = 0.02
_LEAST_RUN = 0.1
"""Of the position variance; less cannot be told from none."""


@dataclass(frozen=True, eq=False)
class Variances:
    """Each (d,), in stored lengths: of a position, and per interval of a paused step (2D) and of a run's velocity."""

    error: Floats
    pause: Floats
    run: Floats


@dataclass(frozen=True, eq=False)
class Increments:
    """Per row, from measured positions alone; NaN where the row has no such value.

    elapsed       the time since the row before
    paused        (d, n) the step that arrives at the row, in a pause
    changes       (d, n) that step's velocity less the one before, in a run
    change_time   the time between the middles of those two steps
    change_gain   how many position variances such a change holds: 6, in even frames
    """

    elapsed: Floats
    paused: Vectors
    changes: Vectors
    change_time: Floats
    change_gain: Floats

    @classmethod
    def of(cls, tracks: Tracks) -> "Increments":
        elapsed = arriving_times(tracks)
        before = np.roll(elapsed, 1)
        steps = arriving_steps(tracks, tracks.measured)
        return cls(
            elapsed=elapsed,
            paused=np.where(tracks.state == PAUSE, steps, np.nan),
            changes=np.diff(np.where(tracks.state == RUN, steps / elapsed, np.nan), prepend=np.nan),
            change_time=(before + elapsed) / 2,
            change_gain=before**-2 + (1 / before + 1 / elapsed) ** 2 + elapsed**-2,
        )


def arriving_steps(tracks: Tracks, position: Floats) -> Vectors:
    """The step that arrives at each row; NaN on a track's first."""
    steps = np.diff(np.ascontiguousarray(position.T), prepend=0)
    steps[:, tracks.bounds[:-1]] = np.nan
    return steps


def arriving_times(tracks: Tracks) -> Floats:
    """The time that each of those steps took; 1 on a track's first row, and where a frame is repeated."""
    elapsed = tracks.clock.between(np.roll(tracks.frame, 1), tracks.frame)
    elapsed[tracks.bounds[:-1]] = 1.0
    return np.where(elapsed > 0, elapsed, 1.0)


def measure_variances(tracks: Tracks, least_error: Floats, lateral_error: float | None = None) -> Variances:
    """Position error, unlike motion, makes successive steps undo each other. `lateral_error` is a variance set by hand.

    Paused steps have variance 2D Δt + 2σ², and neighbours covary by −σ² (Vestergaard, Blainey and Flyvbjerg 2014,
    doi:10.1103/PhysRevE.89.022726). In even frames a run's changes have variance a + 6σ², and those two frames apart
    covary by σ².
    """
    increments = Increments.of(tracks)
    groups = [
        _of_group(increments, axes, float(least_error[axes][0]), None if axes.start else lateral_error)
        for axes in axis_groups(tracks.dimensions)
    ]
    return Variances(*per_axis(np.array(groups), tracks.dimensions).T)


def _of_group(increments: Increments, axes: slice, least_error: float, error: float | None) -> list[float]:
    paused = increments.paused[axes]
    changes = increments.changes[axes]
    pausing = ~np.isnan(paused[0])
    running = ~np.isnan(changes[0])
    pause_square = _mean(paused[:, pausing] ** 2, 0.0)
    run_square = _mean(changes[:, running] ** 2, 0.0)
    gain = _mean(increments.change_gain[running], 1.0)

    most_undone = np.inf
    if error is None:
        elapsed = increments.elapsed
        from_pauses = _mean_and_variance(-paused[:, 1:] * paused[:, :-1])
        from_runs = _mean_and_variance(changes[:, 2:] * changes[:, :-2] * elapsed[1:-1] * elapsed[:-2])
        # `least_error` may overstate, and what steps plainly do not undo is diffusion.
        most_undone = max(from_pauses[0] + _PLAINLY * from_pauses[1] ** 0.5, 0.0)
        most = min(pause_square / 2 or np.inf, run_square / gain or np.inf)
        error = _pooled_error([from_pauses, from_runs], least_error, most)

    pause = (pause_square - 2 * min(error, most_undone)) / _mean(increments.elapsed[pausing], 1.0)
    pause = max(pause, LEAST_PAUSE * error)
    run = max((run_square - gain * error) / _mean(increments.change_time[running], 1.0), _LEAST_RUN * error)
    strays = _STRAY_SHARE * running.sum()
    stray_share = strays / (strays + pausing.sum()) if strays else 0.0
    return [error, float(pause + stray_share * (min(pause, run) - pause)), run]


def _pooled_error(estimates: list[tuple[float, float]], least: float, most: float) -> float:
    """Their precision-weighted mean, less its standard error: too little smoothing costs less than too much."""
    known = [(mean, variance + least**2) for mean, variance in estimates if np.isfinite(variance)]
    if not known:
        return least
    precision = sum(1 / variance for _, variance in known)
    doubt: float = precision**-0.5
    mean = sum(mean / variance for mean, variance in known) / precision
    return max(min(mean - doubt, most), _LEAST_ERROR_IN_DOUBTS * doubt, least)


def _mean(values: Floats, otherwise: float) -> float:
    return float(values.mean()) if values.size else otherwise


def _mean_and_variance(products: Vectors) -> tuple[float, float]:
    """Of the mean product per axis."""
    known = products.mean(axis=0)
    known = known[~np.isnan(known)]
    return (float(known.mean()), float(known.var() / len(known))) if len(known) >= _LEAST_PRODUCTS else (0.0, np.inf)
