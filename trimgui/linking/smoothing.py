"""Positions, velocities and gaps from all of a track's detections.

The Rauch–Tung–Striebel smoother's answer is the x that minimises

    Σ_seen (x − measured)² / σ²  +  Σ_pause (Δx)² / q  +  Σ_run (Δ²x)² / a

which is one banded linear system for all tracks together.
"""

from dataclasses import replace

import numpy as np

from trimgui.data.arrays import Floats, Ints
from trimgui.data.tracks import PAUSE, RUN, Tracks
from trimgui.linking.jitter import Jitter, arriving_steps, pause_steps_and_run_changes
from trimgui.linking.neighbours import Vectors, squared
from trimgui.linking.scene import LONGEST_LINK

_NEARBY_ROWS = 4
_PRIOR_ROWS = 6.0
_FREE = 1e-6
"""The weight of a running step's own length: enough to lay a gap straight, too little to shorten the step."""


def smooth(tracks: Tracks, jitter: Jitter, noise: Floats) -> Tracks:
    """`noise` is each row's position variance over the typical one."""
    if not len(tracks):
        return tracks
    has_step = np.diff(tracks.track_id, prepend=tracks.track_id[0] - 1) == 0
    running = has_step & (tracks.state == RUN)
    paused, changes = pause_steps_and_run_changes(tracks)
    pause = _local_variance(tracks, paused, jitter.pause, 2 * jitter.error)
    span = _spans(tracks)
    across_gap = np.nan_to_num(squared(arriving_steps(tracks, tracks.xy))) * span / 2 - 4 * jitter.error
    pause = np.maximum(pause, across_gap * (span > 1))
    run = _local_variance(tracks, changes, jitter.run, 6 * jitter.error)
    step_weight = np.where(tracks.state == PAUSE, jitter.error / pause, 0) * has_step + _FREE * has_step
    # A long gap is laid straight: a curve through it could swing far from both ends.
    curved = running & (span <= LONGEST_LINK)
    change_weight = jitter.error / run * (curved & np.roll(curved, 1))
    xy = solve_path(tracks.xy, tracks.seen / noise, step_weight, change_weight)
    return replace(tracks, position=xy, velocity=_velocity(tracks, xy))


def solve_path(start: Floats, seen_weight: Floats, step_weight: Floats, change_weight: Floats) -> Floats:
    """Minimise the weighted squares of x − start, of the step that ends at each row, and of that step's change."""
    from scipy.linalg import solveh_banded

    count = len(start)
    bands, pull = np.zeros((3, count)), np.zeros_like(start)
    bands[0] = seen_weight
    for weight, stencil in ((step_weight, (-1, 1)), (change_weight, (1, -2, 1))):
        order = len(stencil) - 1
        weight, size = weight[order:], max(count - order, 0)
        strain = weight[:, None] * np.diff(start, order, axis=0)
        for i, left in enumerate(stencil):
            pull[i : i + size] -= left * strain
            for j in range(i, order + 1):
                bands[j - i, i : i + size] += left * stencil[j] * weight
    # Solving for the correction keeps a far origin from costing digits.
    return np.asarray(start + solveh_banded(bands[:count], pull, lower=True, check_finite=False))


def _spans(tracks: Tracks) -> Ints:
    """Per row, how many frames the link that it belongs to spans."""
    spans = np.diff(np.flatnonzero(tracks.seen), prepend=-1)
    return np.repeat(spans, spans)


def _local_variance(tracks: Tracks, values: Vectors, usual: float, from_error: float) -> Floats:
    """Organelles differ, and so do stretches of one track: let the nearby rows speak, and a lone jump for itself."""
    known = ~np.isnan(values)
    own = np.where(known, squared(values) / 2 - from_error, 0)
    rows, lengths = np.arange(len(tracks)), np.diff(tracks.bounds)
    low = np.maximum(rows - _NEARBY_ROWS, np.repeat(tracks.bounds[:-1], lengths))
    high = np.minimum(rows + _NEARBY_ROWS + 1, np.repeat(tracks.bounds[1:], lengths))
    nearby = (_window_sum(own, low, high) + _PRIOR_ROWS * usual) / (_window_sum(known * 1.0, low, high) + _PRIOR_ROWS)
    return np.asarray(np.maximum(np.maximum(nearby, usual / 3), (own - 4 * from_error) / 3))


def _window_sum(values: Floats, low: Ints, high: Ints) -> Floats:
    running = np.concatenate([[0], np.cumsum(values)])
    return np.asarray(running[high] - running[low])


def _velocity(tracks: Tracks, xy: Floats) -> Floats:
    """The mean of the steps on both sides, or the arriving one alone where the state changes."""
    arriving = arriving_steps(tracks, xy)
    leaving = np.roll(arriving, -1)
    both = ~np.isnan(leaving) & (tracks.state == np.roll(tracks.state, -1))
    velocity = np.where(np.isnan(arriving), leaving, np.where(both, (arriving + leaving) / 2, arriving))
    return np.column_stack([np.nan_to_num(velocity.real), np.nan_to_num(velocity.imag)])
