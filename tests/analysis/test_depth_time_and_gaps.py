from dataclasses import replace

import numpy as np
import pytest

from tests.analysis.motion import project_of, tracks_of
from trimgui.analysis.drift import estimate_drift
from trimgui.analysis.motion import measure_motion
from trimgui.analysis.msd import fit_diffusion, measure_msd
from trimgui.analysis.steps import measured_steps
from trimgui.data.calibration import Units
from trimgui.data.clock import Clock
from trimgui.data.frame_faults import FrameFaults
from trimgui.data.settings import Settings, TrackFilter
from trimgui.data.spots import Spots
from trimgui.data.tracks import GAP, PAUSE, RUN, Tracks
from trimgui.pipeline.reporting import analyse
from trimgui.pipeline.results import exported_tracks


def diffusing(times, count, axes, diffusion, error):
    """The tracks, and their positions as (track, frame, axis)."""
    rng, frames = np.random.default_rng(0), np.arange(len(times))
    spread = np.sqrt(2 * diffusion * np.diff(times, prepend=0))[:, None]
    position = (spread * rng.normal(size=(count, len(times), axes))).cumsum(axis=1)
    position += rng.normal(0, error, position.shape)
    spots = Spots(np.tile(frames, count), position.reshape(-1, axes))
    return Tracks.from_spots(spots, np.repeat(np.arange(count), len(times)), Clock.of(frames, times)), position


@pytest.mark.parametrize("axes", [2, 3])
def test_diffusion_and_position_error_at_two_frame_rates(axes):
    tracks, _ = diffusing(np.r_[0, [1] * 30, [5] * 25].cumsum().astype(float), 300, axes, 0.05, 0.3)
    fit = fit_diffusion(measure_msd(measured_steps(tracks), Units()))
    assert (fit.coefficient.value, fit.position_error.value) == pytest.approx((0.05, 0.3), rel=0.05)


def test_the_msd_is_the_mean_over_all_pairs_that_far_apart_in_time():
    times = np.r_[0, np.resize([1, 1, 3, 1, 2], 20)].cumsum().astype(float)
    tracks, position = diffusing(times, 3, 3, 1.0, 0.0)
    msd = measure_msd(measured_steps(tracks), Units())
    assert msd.lag[:10] == pytest.approx(range(1, 11))
    for lag, value in zip(msd.lag, msd.value, strict=True):
        start, end = np.nonzero(np.isclose(times - times[:, None], lag))
        assert value == pytest.approx(((position[:, end] - position[:, start]) ** 2).sum(axis=2).mean())


def test_drift_in_z_follows_the_clock():
    times = np.r_[0, np.resize([1, 1, 4], 30)].cumsum().astype(float)
    tracks, _ = diffusing(times, 60, 3, 0.001, 0.02)
    sunk = tracks.position + np.outer(tracks.time, [0, 0, 0.05])
    drift = estimate_drift(replace(tracks, position=sunk, measured=sunk))
    np.testing.assert_allclose(drift.offset, np.outer(times, [0, 0, 0.05]), atol=0.15)


def test_a_long_gap_counts_toward_no_speed_run_or_pause():
    rows = [(1, 0, 0, 0), (1, 1, 2, 0), (1, 2, 4, 0), (1, 22, 204, 0), (1, 23, 206, 0), (1, 24, 206, 0)]
    motion = measure_motion(tracks_of(rows, [RUN, RUN, RUN, GAP, RUN, PAUSE]), Units())
    assert (motion.means.run_speed.value, motion.means.run_share.value) == (2, 0.75)
    assert (motion.extents.speed[0], motion.extents.top_speed[0], motion.extents.duration[0]) == (1.5, 2, 24)
    assert motion.episodes.duration.tolist() == [2, 1, 1]
    assert motion.episodes.cut_at_end.tolist() == [True, False, True]
    assert motion.msd.lag.tolist() == [1, 2]


def test_a_jump_of_the_stage_is_no_displacement():
    project = project_of(tracks_of([(1, frame, frame + 50 * (frame >= 3), 0) for frame in range(6)], [RUN] * 6))
    result = replace(project.result, faults=FrameFaults(jump_frames=(3,), jumps=((50.0, 0.0),)))
    project = replace(project, result=result, filter=TrackFilter(displacement=(None, 6)))
    motion = analyse(project).motion
    assert (motion.extents.displacement.tolist(), motion.means.run_speed.value) == ([5], 1)
    assert exported_tracks(project).position[-1, 0] == 55
    assert exported_tracks(replace(project, settings=Settings(subtract_drift=True))).position[-1, 0] == 5
