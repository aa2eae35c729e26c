"""How much the organelles move, whichever way."""

import math

import numpy as np

from trimgui.analysis.motion import Motion
from trimgui.analysis.quotients import quotients
from trimgui.analysis.resampling import Estimate
from trimgui.data.arrays import sums
from trimgui.data.tracks import Tracks
from trimgui.linking import DOUBTFUL_BELOW


def measure_activity(motion: Motion) -> dict[str, Estimate]:
    """A track of one point cannot be seen to run, so it is no part of the motile share."""
    steps = motion.steps
    path = sums(steps.track, motion.step_speed * steps.elapsed, 0)
    time = sums(steps.track, steps.elapsed, 0)
    running = np.bincount(steps.track[steps.running], minlength=len(time))
    return quotients(np.arange(len(time)), {"mean_speed": (path, time), "motile_share": (running > 0, time > 0)})


def doubtful_share(tracks: Tracks) -> float:
    """Of the links whose probability is known."""
    known = tracks.link_probability[np.isfinite(tracks.link_probability)]
    return float((known < DOUBTFUL_BELOW).mean()) if len(known) else math.nan
