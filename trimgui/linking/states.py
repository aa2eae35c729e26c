"""Runs and pauses, as reported. Any few diffusing steps may happen to line up, so a run must beat chance."""

from dataclasses import replace

import numpy as np

from trimgui.data.arrays import Flags, Floats, group_bounds
from trimgui.data.tracks import PAUSE, RUN, Tracks
from trimgui.linking.jitter import Jitter, arriving_steps, pause_steps_and_run_changes
from trimgui.linking.neighbours import squared

_BEYOND_CHANCE = 10.0
"""Diffusion gets this many variances from its start in under 1% of its attempts."""
_LEAST_AIM = 0.3
_LEAST_SURE_SHARE = 0.25
_PRIOR_STEPS = 4


class _Stretches:
    """The stretches of steps in one state; `reach` is each one's squared displacement."""

    def __init__(self, tracks: Tracks) -> None:
        self._tracks, state = tracks, tracks.state.copy()
        state[tracks.bounds[:-1]] = PAUSE
        bounds = group_bounds(state)
        self.starts, self.length = bounds[:-1], np.diff(bounds)
        self.running = state[self.starts] == RUN
        self.steps = np.nan_to_num(arriving_steps(tracks, tracks.xy))
        self.reach = squared(np.add.reduceat(self.steps, self.starts))

    def keeping_runs(self, kept: Flags) -> Tracks:
        bounds, state = self._tracks.bounds, np.where(np.repeat(self.running & kept, self.length), RUN, PAUSE)
        state[bounds[:-1]] = state[np.minimum(bounds[:-1] + 1, bounds[1:] - 1)]
        return replace(self._tracks, state=state)


def confirmed_runs(tracks: Tracks, jitter: Jitter) -> Tracks:
    """Only the runs that keep a direction, and get further than diffusion would."""
    if not len(tracks):
        return tracks
    stretches = _Stretches(tracks)
    steps, starts, length = stretches.steps, stretches.starts, stretches.length
    pause = _pause_variance(tracks, jitter)[starts]
    far = stretches.reach > _BEYOND_CHANCE * (length * pause + 2 * jitter.error)
    # A long run may curve back on itself, so each step also counts as far as it leads along the one before.
    # Position error takes 2σ² from that product, and adds 4σ² to a squared step.
    onward = (steps * np.roll(steps, 1).conj()).real + 2 * jitter.error
    onward[starts] = 0
    onward = np.add.reduceat(onward, starts)
    persistent = onward > _BEYOND_CHANCE / 2 * (pause + 2 * jitter.error) * np.sqrt(length)
    moved = np.add.reduceat(squared(steps) - 4 * jitter.error, starts)
    aimed = onward >= _LEAST_AIM * moved * (length - 1) / length
    return stretches.keeping_runs((far | persistent) & aimed)


def without_chance_runs(tracks: Tracks, jitter: Jitter) -> Tracks:
    """Where hardly any run beats the best that a whole movie of diffusion would do, the others are diffusion's tail.

    The best of n attempts gets about 2 ln n variances from its start; a sure run gets half as far again.
    """
    if not len(tracks):
        return tracks
    stretches = _Stretches(tracks)
    length, running = stretches.length, stretches.running
    sure = running & (stretches.reach > 3 * np.log(len(tracks)) * (length * jitter.pause + 2 * jitter.error))
    return tracks if length[sure].sum() >= _LEAST_SURE_SHARE * length[running].sum() else stretches.keeping_runs(sure)


def _pause_variance(tracks: Tracks, jitter: Jitter) -> Floats:
    """Per row, its own track's: a fast diffuser among slow ones is not running."""
    own = squared(pause_steps_and_run_changes(tracks)[0]) / 2 - 2 * jitter.error
    total, count = (np.add.reduceat(row, tracks.bounds[:-1]) for row in (np.nan_to_num(own), ~np.isnan(own) * 1.0))
    variance = np.maximum((total + _PRIOR_STEPS * jitter.pause) / (count + _PRIOR_STEPS), jitter.pause / 2)
    return np.repeat(variance, np.diff(tracks.bounds))
