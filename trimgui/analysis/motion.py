"""Every measurement of a set of tracks."""

from dataclasses import dataclass

from trimgui.analysis.accelerations import Normality, judge_normality, measure_accelerations
from trimgui.analysis.filtering import Extents, track_extents
from trimgui.analysis.flow import Flow, map_flow
from trimgui.analysis.msd import Diffusion, Msd, fit_diffusion, fit_exponent, measure_msd
from trimgui.analysis.resampling import Estimate
from trimgui.analysis.runs import Episodes, RunMeans, find_episodes, run_means, step_lengths
from trimgui.analysis.steps import Steps, measured_steps
from trimgui.data.arrays import Floats
from trimgui.data.calibration import Units
from trimgui.data.progress import Progress, no_progress, portion
from trimgui.data.tracks import Tracks


@dataclass(frozen=True, eq=False)
class Motion:
    """`steps` and `extents` are in stored units, all else in the shown ones. `diffusion` is that within pauses."""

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
    normality: tuple[Normality, Normality]
    flow: Flow | None


def measure_motion(tracks: Tracks, units: Units, kept_share: float = 1.0, progress: Progress = no_progress) -> Motion:
    """`kept_share` is the share of the resting organelles' own variance that the subtraction of drift has left."""
    progress("Measuring runs and pauses", 0)
    steps = measured_steps(tracks)
    length = step_lengths(tracks, steps)
    means = run_means(steps, length, units, portion(progress, 0.05, 0.2))
    pause_msd = measure_msd(steps.take(~steps.running), units, kept_share, portion(progress, 0.2, 0.5))
    msd = measure_msd(steps, units, progress=portion(progress, 0.5, 0.8)) if steps.running.any() else pause_msd
    progress("Testing accelerations", 0.8)
    accelerations = measure_accelerations(steps, units)
    normality = judge_normality(accelerations[:, 0]), judge_normality(accelerations[:, 1])
    progress("Mapping the flow", 0.9)
    return Motion(
        steps=steps,
        step_speed=length / steps.elapsed * units.speed_scale,
        extents=track_extents(tracks),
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
    )
