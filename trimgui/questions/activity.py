"""How much the organelles move, whichever way."""

import math

import numpy as np

from trimgui.analysis.motion import Motion
from trimgui.analysis.resampling import Estimate
from trimgui.analysis.steps import sum_by
from trimgui.data.tracks import Tracks
from trimgui.linking import DOUBTFUL_BELOW
from trimgui.questions.quotients import quotients


def measure_activity(motion: Motion) -> dict[str, Estimate]:
    """A track of one point cannot be seen to run, so it is no part of the motile share."""
    steps = motion.steps
    path, time, running = (
        sum_by(steps.track, values, 0) for values in (motion.step_speed * steps.elapsed, steps.elapsed, steps.running)
    )
    return quotients(np.arange(len(time)), {"mean_speed": (path, time), "motile_share": (running > 0, time > 0)})


def doubtful_share(tracks: Tracks) -> float:
    """Of the links whose probability is known."""
    known = tracks.link_probability[np.isfinite(tracks.link_probability)]
    return float((known < DOUBTFUL_BELOW).mean()) if len(known) else math.nan
