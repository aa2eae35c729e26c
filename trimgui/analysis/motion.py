"""Every measurement of a set of tracks."""

from dataclasses import dataclass

import numpy as np

from trimgui.analysis.accelerations import Normality, judge_normality, measure_accelerations
from trimgui.analysis.events import Events, event_rates, find_events
from trimgui.analysis.filtering import Extents, track_extents
from trimgui.analysis.flow import Flow, map_flow
from trimgui.analysis.msd import Diffusion, Msd, fit_diffusion, fit_exponent, measure_msd
from trimgui.analysis.resampling import Estimate
from trimgui.analysis.runs import Episodes, RunMeans, episode_bounds, find_episodes, run_means, step_lengths
from trimgui.analysis.shapes import SIZES, has_shapes, mean_size
from trimgui.analysis.steps import Steps, measured_steps, squared, usual_stride
from trimgui.data.arrays import Flags, Floats
from trimgui.data.calibration import Units
from trimgui.data.progress import Progress, no_progress, portion
from trimgui.data.tracks import Tracks

_BRIEF_STEPS = 2
_LONG_PAUSE_QUANTILE, _LONG_PAUSE_FACTOR = 0.99, 2
"""The step at this quantile, times this factor, is six standard deviations of diffusion or more."""


@dataclass(frozen=True, eq=False)
class Motion:
    """`steps` and `extents` are in stored units, all else in the shown ones. `diffusion` is that within pauses.

    `sizes` is empty where the tracks have no shapes, and `event_rates`, by kind, where none were looked for.
    """

    steps: Steps
    step_speed: Floats
    extents: Extents
    episodes: Episodes
    means: RunMeans
    msd: Msd
    pause_msd: Msd
    diffusion: Diffusion
    exponent: Estimate
    pause_exponent: Estimate
    accelerations: Floats
    normality: tuple[Normality, ...]
    flow: Flow | None
    sizes: dict[str, Estimate]
    events: Events
    event_rates: dict[int, Estimate]


def measure_motion(tracks: Tracks, units: Units, kept_share: float = 1.0, progress: Progress = no_progress) -> Motion:
    """`kept_share` is the share of the resting organelles' own variance that the subtraction of drift has left."""
    progress("Measuring runs and pauses", 0)
    steps = measured_steps(tracks)
    length = step_lengths(tracks, steps)
    means = run_means(steps, length, units, portion(progress, 0.05, 0.2))
    pause_msd = measure_msd(_surely_paused(steps), units, kept_share, portion(progress, 0.2, 0.5))
    msd = measure_msd(steps, units, progress=portion(progress, 0.5, 0.8)) if steps.running.any() else pause_msd
    progress("Testing accelerations", 0.8)
    accelerations = measure_accelerations(steps, units)
    normality = tuple(judge_normality(axis) for axis in accelerations.T)
    progress("Mapping the flow", 0.9)
    events = find_events(tracks)
    extents = track_extents(tracks)
    return Motion(
        steps=steps,
        step_speed=length / steps.elapsed * units.speed_scale,
        extents=extents,
        episodes=find_episodes(tracks, steps, length, units),
        means=means,
        msd=msd,
        pause_msd=pause_msd,
        diffusion=fit_diffusion(pause_msd),
        exponent=fit_exponent(msd),
        pause_exponent=fit_exponent(pause_msd),
        accelerations=accelerations,
        normality=normality,
        flow=map_flow(tracks, steps, length, units),
        sizes={name: mean_size(tracks, name, units) for name in SIZES} if has_shapes(tracks) else {},
        events=events,
        event_rates=event_rates(tracks, events, extents.duration, units),
    )


def _surely_paused(steps: Steps) -> Steps:
    """A step across a gap beside a run may hold part of that run, which would swamp diffusion."""
    running = steps.running & ~_may_be_diffusion(steps)
    beside_run = np.r_[False, steps.follows & running[:-1]] | np.r_[steps.follows & running[1:], False]
    return steps.take(~running & ~(beside_run[: len(steps)] & (steps.span > usual_stride(steps))))


def _may_be_diffusion(steps: Steps) -> Flags:
    """The steps of runs too brief and too short to be told from diffusion's longest steps, without which D is low."""
    if steps.running.all():
        return np.zeros(len(steps), bool)
    bounds = episode_bounds(steps)
    count = np.diff(bounds)
    size = squared(steps.shift) / steps.elapsed
    beyond = size > _LONG_PAUSE_FACTOR**2 * np.quantile(size[~steps.running], _LONG_PAUSE_QUANTILE)
    return np.asarray(((count <= _BRIEF_STEPS) & ~np.logical_or.reduceat(beyond, bounds[:-1])).repeat(count))
