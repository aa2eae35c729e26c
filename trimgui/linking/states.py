"""Runs and pauses, as reported."""

from dataclasses import replace

import numpy as np

from trimgui.data.arrays import group_bounds
from trimgui.data.tracks import PAUSE, RUN, Tracks
from trimgui.linking.jitter import Jitter, arriving_steps
from trimgui.linking.neighbours import squared

_BEYOND_CHANCE = 10.0
"""Diffusion gets this many variances from its start in under 1% of its attempts."""


def confirmed_runs(tracks: Tracks, jitter: Jitter) -> Tracks:
    """Any few diffusing steps may happen to line up, so a run must also get further than diffusion would."""
    if not len(tracks):
        return tracks
    first, state = tracks.bounds[:-1], tracks.state.copy()
    state[first] = PAUSE
    steps = np.nan_to_num(arriving_steps(tracks, tracks.xy))
    bounds = group_bounds(state)
    length = np.diff(bounds)
    # A long run may curve back on itself, so each of its steps counts as far as it leads along the step before.
    direct = squared(np.add.reduceat(steps, bounds[:-1]))
    onward = (steps * np.roll(steps, 1).conj()).real
    onward[bounds[:-1]] = 0
    step_variance = jitter.pause + 2 * jitter.error
    persistent = np.add.reduceat(onward, bounds[:-1]) > _BEYOND_CHANCE * step_variance * np.sqrt(length)
    real = persistent | (direct > _BEYOND_CHANCE * (length * jitter.pause + 2 * jitter.error))
    state = np.where((state == RUN) & np.repeat(real, length), RUN, PAUSE)
    state[first] = state[np.minimum(first + 1, tracks.bounds[1:] - 1)]
    return replace(tracks, state=state)
