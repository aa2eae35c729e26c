"""Runs and pauses: each one, and their movie-wide means."""

from dataclasses import dataclass

import numpy as np

from trimgui.analysis.quotients import Term, quotients
from trimgui.analysis.resampling import Estimate
from trimgui.analysis.steps import Steps, lengths, ratio, squared
from trimgui.data.arrays import Flags, Floats, Ints, group_bounds
from trimgui.data.calibration import Units
from trimgui.data.progress import Progress, no_progress
from trimgui.data.tracks import Tracks

_WRONG_LINK_SHARE = 0.01
"""This share of the largest offsets is clipped, so that wrong links do not set the position error."""


@dataclass(frozen=True, eq=False)
class Episodes:
    """One row per unbroken run or pause, in the shown units. `direction` is in degrees from +x towards +y.

    A track's ends cut one short, and so does a long gap.
    """

    track_id: Ints
    running: Flags
    first_frame: Ints
    last_frame: Ints
    duration: Floats
    length: Floats
    displacement: Floats
    direction: Floats
    cut_at_start: Flags
    cut_at_end: Flags

    @property
    def cut_short(self) -> Flags:
        return self.cut_at_start | self.cut_at_end


@dataclass(frozen=True)
class RunMeans:
    """In the shown units. `mid_run_speed` leaves out each run's first and last step, which may be part pause."""

    run_share: Estimate
    run_speed: Estimate
    mid_run_speed: Estimate
    run_length: Estimate
    run_duration: Estimate
    pause_duration: Estimate


def step_lengths(tracks: Tracks, steps: Steps) -> Floats:
    """How far each step really went, in stored lengths.

    Smoothing shortens the steps near a run's ends, so a run's come from the measured positions. An error σ at both
    ends adds 2σ² sideways to the squared length, which is taken off. A pause's come from the estimated positions.
    """
    in_runs = np.sqrt(np.maximum(squared(steps.shift) - 2 * _sideways_variance(steps), 0))
    return np.where(steps.running, in_runs, lengths(tracks.position[steps.end] - tracks.position[steps.start]))


def _sideways_variance(steps: Steps) -> float:
    """The variance σ² of position errors across runs, summed over both sideways axes in three dimensions.

    Take each point's sideways offset from the line between its neighbours. Errors make successive offsets zigzag,
    with covariance −σ², which a smooth bend does not.
    """
    before = steps.shift[:-1]
    after = steps.shift[1:]
    to_3d = ((0, 0), (0, 3 - steps.dimensions))
    offset = ratio(np.cross(np.pad(before, to_3d), np.pad(after, to_3d)), lengths(before + after)[:, None])
    offset[~(steps.follows & steps.running[:-1] & steps.running[1:] & (np.diff(steps.span) == 0))] = np.nan
    products = (offset[:-1] * offset[1:]).sum(axis=1)
    products = products[np.isfinite(products)]
    if not len(products):
        return 0.0
    most = np.quantile(abs(products), 1 - _WRONG_LINK_SHARE)
    return max(0.0, -float(np.clip(products, -most, most).mean()))


def find_episodes(tracks: Tracks, steps: Steps, length: Floats, units: Units) -> Episodes:
    bounds = episode_bounds(steps)
    first = bounds[:-1]
    last = bounds[1:] - 1
    first_frame = steps.frame[first]
    last_frame = tracks.frame[steps.end[last]]
    shift = np.add.reduceat(steps.shift, first)
    direction = np.degrees(np.arctan2(shift[:, 1], shift[:, 0])) % 360
    return Episodes(
        track_id=tracks.ids[steps.track[first]],
        running=steps.running[first],
        first_frame=first_frame,
        last_frame=last_frame,
        duration=tracks.clock.between(first_frame, last_frame) * units.time_scale,
        length=np.add.reduceat(length, first) * units.length_scale,
        displacement=lengths(shift) * units.length_scale,
        direction=np.where(shift[:, :2].any(axis=1), direction, np.nan),
        cut_at_start=np.diff(steps.chain, prepend=-1)[first] != 0,
        cut_at_end=np.diff(steps.chain, append=-1)[last] != 0,
    )


def run_means(steps: Steps, length: Floats, units: Units, progress: Progress = no_progress) -> RunMeans:
    """A mean duration is the time watched over the endings seen, so that episodes cut short do not bias it."""
    time = steps.elapsed * units.time_scale
    length = length * units.length_scale
    run = steps.running
    watched = np.diff(steps.chain, append=-1) == 0  # Only the next step can show an ending.
    first, last = np.zeros((2, len(steps)), bool)
    bounds = episode_bounds(steps)
    first[bounds[:-1]] = last[bounds[1:] - 1] = True
    middle = run & ~first & ~last
    terms: dict[str, tuple[Term, Term]] = {
        "run_share": (time * run, time),
        "run_speed": (length * run, time * run),
        "mid_run_speed": (length * middle, time * middle),
        "run_length": (length * (run & watched), run & watched & last),
        "run_duration": (time * (run & watched), run & watched & last),
        "pause_duration": (time * (~run & watched), ~run & watched & last),
    }
    return RunMeans(**quotients(steps.track, terms, progress))


def episode_bounds(steps: Steps) -> Ints:
    return group_bounds(2 * steps.chain + steps.running)
