"""Stage drift: the motion that resting organelles have in common.

Only pauses count, so that streaming is not mistaken for drift. A fast drift makes resting organelles look like
runners, though; so a run counts as rest too where the drift explains it and most organelles move along with it.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from trimgui.analysis.common_motion import common_motion
from trimgui.analysis.steps import Steps, measured_steps, squared
from trimgui.data.arrays import Flags, Floats, Ints, group_bounds, sums
from trimgui.data.progress import Progress, no_progress
from trimgui.data.tracks import Tracks

ROUNDS = 4
WINDOW_STEPS = 4  # over this many steps a slow run stands out from diffusion
REST_LIMIT = 3.5  # standard deviations of a resting organelle's step
OUTLIER_LIMIT = 3  # root-mean-square steps
FEW_PAUSES = 0.05  # below this share of a frame's steps, pauses may be runs against the drift
LEAST_AGREEING = 3
STILLEST_SHARE = 0.25  # these pauses weigh alike, so that dirt on the camera cannot outweigh the sample
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Drift:
    """`offset` (n, d) is how far the sample has moved at each ascending `frame` since the first, in stored lengths.

    `own_share` is the share of resting organelles' own variance that went into the estimate, and leaves with it.
    """

    frame: Ints = field(default_factory=lambda: np.zeros(1, np.int64))
    offset: Floats = field(default_factory=lambda: np.zeros((1, 2)))
    own_share: float = 0.0

    def at(self, frame: Ints) -> Floats:
        return np.column_stack([np.interp(frame, self.frame, axis) for axis in self.offset.T])

    def in_dimensions(self, count: int) -> "Drift":
        """For tracks that lack z, or have one that the drift lacks."""
        return replace(self, offset=np.pad(self.offset, ((0, 0), (0, 1)))[:, :count])


def estimate_drift(tracks: Tracks, progress: Progress = no_progress) -> Drift:
    """The drift that the tracks give evidence of; none where they cannot tell it from their own motion."""
    frames = np.unique(tracks.frame[tracks.seen])
    steps = measured_steps(tracks)
    steps = steps.take(frames[np.searchsorted(frames, steps.frame) + 1] == steps.frame + steps.span)
    if not len(steps):
        return Drift().in_dimensions(tracks.dimensions)
    interval = np.searchsorted(frames, steps.frame)
    shifts = _first_guess(steps, interval, len(frames) - 1)
    own_share = 0.0
    elapsed = tracks.clock.between(frames[:-1], frames[1:])
    for done in range(ROUNDS):
        progress("Estimating the drift", done / ROUNDS)
        chosen = _resting(steps, interval, shifts[interval])
        resting = steps.take(chosen)
        shifts, own_share = common_motion(resting, _precision(resting, shifts[interval[chosen]]), frames, elapsed)
    offset = np.vstack([np.zeros(tracks.dimensions), np.cumsum(shifts, axis=0)])
    return Drift(frames, offset, own_share)


def subtract_drift(tracks: Tracks, drift: Drift) -> Tracks:
    """The tracks as a steady stage would have shown them."""
    if not len(tracks) or not drift.offset.any():
        return tracks
    drift = drift.in_dimensions(tracks.dimensions)
    offset = drift.at(tracks.frame)
    velocity = np.gradient(drift.offset, tracks.clock.at(drift.frame), axis=0)
    velocity = tracks.velocity - replace(drift, offset=velocity).at(tracks.frame)
    return replace(tracks, position=tracks.position - offset, measured=tracks.measured - offset, velocity=velocity)


def _first_guess(steps: Steps, interval: Ints, count: int) -> Floats:
    """In each interval the median pause, or the median step where next to nothing pauses."""
    pauses = np.bincount(interval[~steps.running], minlength=count)
    few_pauses = pauses < FEW_PAUSES * np.bincount(interval, minlength=count)
    chosen = ~steps.running | few_pauses[interval]
    guess = np.zeros((count, steps.dimensions))
    for axis in range(steps.dimensions):
        order = np.lexsort((steps.shift[chosen, axis], interval[chosen]))
        group = interval[chosen][order]
        values = steps.shift[chosen, axis][order]
        bounds = group_bounds(group)
        middle = bounds[:-1] + bounds[1:] - 1
        guess[group[bounds[:-1]], axis] = (values[middle // 2] + values[(middle + 1) // 2]) / 2
    return guess


def _resting(steps: Steps, interval: Ints, drifted: Floats) -> Flags:
    count = int(interval.max()) + 1
    at_rest = ~steps.running | _explained(steps, drifted, _resting_sd(steps, drifted))
    agreeing = np.bincount(interval[at_rest], minlength=count)
    agreed = (agreeing >= LEAST_AGREEING) & (2 * agreeing >= np.bincount(interval))
    resting: Flags = ~steps.running | (at_rest & agreed[interval])
    if resting.any():
        misfit = squared(steps.shift - drifted) / steps.elapsed
        resting &= misfit <= OUTLIER_LIMIT**2 * misfit[resting].mean()
    return resting


def _precision(resting: Steps, drifted: Floats) -> Floats:
    """One over the variance of each step's pause. Pauses with long steps may hold slow streaming, and weigh less."""
    misfit = squared(resting.shift - drifted) / resting.elapsed
    if not misfit.any():
        return np.ones(len(resting))
    pause = resting.chain
    variance = ((sums(pause, misfit, 0) + misfit.mean()) / (np.bincount(pause) + 1))[pause]
    precision: Floats = 1 / np.maximum(variance, np.quantile(variance, STILLEST_SHARE))
    return precision


def _resting_sd(steps: Steps, drifted: Floats) -> float:
    """The standard deviation of a resting step, from the change between successive steps, in which a run cancels."""
    own = (steps.shift - drifted) / np.sqrt(steps.elapsed)[:, None]
    change = squared(np.diff(own, axis=0))[steps.follows]
    # The squared change is exponential with mean 4σ², so its median is 4σ² ln 2. With z, σ is that of two axes
    # with the same total variance: z's own is so much larger that three axes act more like two.
    return float(np.sqrt(np.median(change) / (4 * np.log(2)))) if len(change) else 0.0


def _explained(steps: Steps, drifted: Floats, resting_sd: float) -> Flags:
    """The steps within some window of their track over which the drift is most of the motion, and the rest noise."""
    own = steps.shift - drifted
    index = np.arange(len(steps))
    limit = (REST_LIMIT * resting_sd) ** 2 * steps.elapsed + _ROUNDING * squared(drifted)
    bounds = group_bounds(steps.track)
    first = np.repeat(bounds[:-1], np.diff(bounds))
    stop = np.repeat(bounds[1:], np.diff(bounds))
    low = np.maximum(np.minimum(index, stop - WINDOW_STEPS), first)
    high = np.minimum(low + WINDOW_STEPS, stop)
    totals = np.vstack([np.zeros(2 * steps.dimensions + 1), np.cumsum(np.column_stack([own, drifted, limit]), axis=0)])
    own_sum, drift_sum, limit_sum = np.hsplit(totals[high] - totals[low], [steps.dimensions, -1])
    quiet = squared(own_sum) <= np.minimum(limit_sum[:, 0], squared(drift_sum))
    size = len(steps) + 1
    covering = np.cumsum(np.bincount(low[quiet], minlength=size) - np.bincount(high[quiet], minlength=size))
    explained: Flags = (covering[:-1] > 0) & (squared(own) <= limit)
    return explained
