"""Positions, velocities and gaps from all of a track's detections.

The Rauch–Tung–Striebel smoother's answer is, on each axis, the x that minimises

    Σ_seen (x − measured)² / σ²  +  Σ_pause (Δx)² / (2D Δt)  +  Σ_run (Δv)² / (a Δt)

with v = Δx / Δt. That is one banded linear system for all tracks together.
"""

from dataclasses import replace

import numpy as np

from trimgui.data.arrays import Floats, Ints
from trimgui.data.tracks import GAP, PAUSE, RUN, Tracks
from trimgui.linking.scene.vectors import Vectors, axis_groups
from trimgui.linking.tracks.variances import Increments, Variances, arriving_steps

_NEARBY_ROWS = 4
_PRIOR_ROWS = 6.0
_LEAST_LOCAL_SHARE = 1 / 3
"""Of the movie's variance, and of a lone jump's own square."""
_ERROR_ALLOWANCE = 5
"""A square counts as a jump only by what exceeds this many times the part that position error explains."""
_FREE = 1e-6
"""The weight of any step's own length: enough to lay a gap straight, too little to shorten the step."""


def smooth(tracks: Tracks, variances: Variances, noise: Floats) -> Tracks:
    """`noise` is each row's position variance over the typical one."""
    if not len(tracks):
        return tracks
    increments = Increments.of(tracks)
    elapsed = increments.elapsed
    has_step = np.diff(tracks.track_id, prepend=tracks.track_id[0] - 1) == 0
    pausing = has_step & (tracks.state == PAUSE)
    running = has_step & (tracks.state == RUN)
    span = _spans(tracks)
    laid_straight = np.nan_to_num(arriving_steps(tracks, tracks.position))
    position = np.empty_like(tracks.position)
    for axes in axis_groups(tracks.dimensions):
        error = variances.error[axes][0]
        pause = _local_variance(tracks, increments.paused[axes], variances.pause[axes][0], 2 * error, elapsed)
        across_gap = ((laid_straight[axes] ** 2).mean(axis=0) * span - 4 * error) / elapsed
        pause = np.maximum(pause, across_gap * (span > 1))
        from_error = increments.change_gain * error
        run = _local_variance(
            tracks, increments.changes[axes], variances.run[axes][0], from_error, increments.change_time
        )
        step_weight = (pausing * error / pause + has_step * _FREE) / elapsed
        change_weight = (running & np.roll(running, 1)) * error / (run * increments.change_time)
        position[:, axes] = solve_path(
            tracks.position[:, axes], elapsed, tracks.seen / noise, step_weight, change_weight
        )
    return replace(tracks, position=position, velocity=_velocity(tracks, position, elapsed))


def solve_path(
    start: Floats, elapsed: Floats, seen_weight: Floats, step_weight: Floats, change_weight: Floats
) -> Floats:
    """Minimise the weighted squares of x − start, of the step that ends at each row, and of its change of velocity."""
    from scipy.linalg import solveh_banded

    count = len(start)
    bands = np.zeros((3, count))
    bands[0] = seen_weight
    pull = np.zeros_like(start)
    ones = np.ones(count - 1)
    rate = 1 / elapsed
    steps = np.diff(start, axis=0)
    for weight, stencil, strain in (
        (step_weight[1:], (-ones, ones), steps),
        (change_weight[2:], (rate[1:-1], -rate[1:-1] - rate[2:], rate[2:]), np.diff(steps * rate[1:, None], axis=0)),
    ):
        for i, left in enumerate(stencil):
            rows = slice(i, i + len(weight))
            pull[rows] -= (left * weight)[:, None] * strain
            for j in range(i, len(stencil)):
                bands[j - i, rows] += left * stencil[j] * weight
    # Solving for the correction keeps a far origin from costing digits.
    return np.asarray(start + solveh_banded(bands[:count], pull, lower=True, check_finite=False))


def _spans(tracks: Tracks) -> Ints:
    """Per row, how many frames the link that it belongs to spans."""
    spans = np.diff(np.flatnonzero(tracks.seen), prepend=-1)
    return np.repeat(spans, spans)


def _local_variance(tracks: Tracks, values: Vectors, usual: float, from_error: Floats, elapsed: Floats) -> Floats:
    """Per interval. Organelles differ, and so do stretches of one track, so the nearby rows count, as does a jump."""
    squares = (values**2).mean(axis=0)
    known = ~np.isnan(squares)
    rows = np.arange(len(tracks))
    lengths = np.diff(tracks.bounds)
    low = np.maximum(rows - _NEARBY_ROWS, np.repeat(tracks.bounds[:-1], lengths))
    high = np.minimum(rows + _NEARBY_ROWS + 1, np.repeat(tracks.bounds[1:], lengths))
    total = _window_sum(np.where(known, (squares - from_error) / elapsed, 0), low, high)
    nearby = (total + _PRIOR_ROWS * usual) / (_window_sum(known * 1.0, low, high) + _PRIOR_ROWS)
    jump = np.where(known, (squares - _ERROR_ALLOWANCE * from_error) / elapsed, 0)
    return np.asarray(np.maximum(nearby, _LEAST_LOCAL_SHARE * np.maximum(usual, jump)))


def _window_sum(values: Floats, low: Ints, high: Ints) -> Floats:
    running = np.concatenate([[0], np.cumsum(values)])
    return np.asarray(running[high] - running[low])


def _velocity(tracks: Tracks, position: Floats, elapsed: Floats) -> Floats:
    """Over the steps on both sides. Where the state changes it is the arriving one, unless that crosses a long gap."""
    arriving = arriving_steps(tracks, position)
    leaving = np.roll(arriving, -1, axis=1)
    following = np.roll(tracks.state, -1)
    has_leaving = ~np.isnan(leaving[0])
    uses_arriving = ~np.isnan(arriving[0]) & ~(has_leaving & (tracks.state == GAP) & (following != GAP))
    uses_leaving = has_leaving & (~uses_arriving | (tracks.state == following))
    step = np.where(uses_arriving, arriving, 0) + np.where(uses_leaving, leaving, 0)
    time = uses_arriving * elapsed + uses_leaving * np.roll(elapsed, -1)
    return np.ascontiguousarray((step / np.where(time > 0, time, 1)).T)
