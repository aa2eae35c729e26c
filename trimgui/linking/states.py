"""Runs and pauses, as reported."""

from dataclasses import replace

import numpy as np

from trimgui.data.arrays import Floats, group_bounds
from trimgui.data.tracks import PAUSE, RUN, Tracks
from trimgui.linking.jitter import Jitter, arriving_steps, pause_steps_and_run_changes
from trimgui.linking.neighbours import squared

_BEYOND_CHANCE = 10.0
"""Diffusion gets this many variances from its start in under 1% of its attempts."""
_LEAST_AIM = 0.3
_PRIOR_STEPS = 4


def confirmed_runs(tracks: Tracks, jitter: Jitter) -> Tracks:
    """Any few diffusing steps may happen to line up, so a run must also get further than diffusion would."""
    if not len(tracks):
        return tracks
    first, state = tracks.bounds[:-1], tracks.state.copy()
    state[first] = PAUSE
    steps = np.nan_to_num(arriving_steps(tracks, tracks.xy))
    bounds = group_bounds(state)
    starts, length = bounds[:-1], np.diff(bounds)
    pause = _pause_variance(tracks, jitter)[starts]
    far = squared(np.add.reduceat(steps, starts)) > _BEYOND_CHANCE * (length * pause + 2 * jitter.error)
    # A long run may curve back on itself, so each step also counts as far as it leads along the one before.
    # Position error takes 2σ² from that product, and adds 4σ² to a squared step.
    onward = (steps * np.roll(steps, 1).conj()).real + 2 * jitter.error
    onward[starts] = 0
    onward = np.add.reduceat(onward, starts)
    persistent = onward > _BEYOND_CHANCE / 2 * (pause + 2 * jitter.error) * np.sqrt(length)
    moved = np.add.reduceat(squared(steps) - 4 * jitter.error, starts)
    aimed = onward >= _LEAST_AIM * moved * (length - 1) / length
    real = (far | persistent) & aimed
    state = np.where((state == RUN) & np.repeat(real, length), RUN, PAUSE)
    state[first] = state[np.minimum(first + 1, tracks.bounds[1:] - 1)]
    return replace(tracks, state=state)


def _pause_variance(tracks: Tracks, jitter: Jitter) -> Floats:
    """Per row, its own track's: a fast diffuser among slow ones is not running."""
    steps = pause_steps_and_run_changes(tracks)[0]
    own = squared(steps) / 2 - 2 * jitter.error
    total, count = (
        np.add.reduceat(values, tracks.bounds[:-1]) for values in (np.nan_to_num(own), ~np.isnan(own) * 1.0)
    )
    variance = np.maximum((total + _PRIOR_STEPS * jitter.pause) / (count + _PRIOR_STEPS), jitter.pause / 2)
    return np.repeat(variance, np.diff(tracks.bounds))
