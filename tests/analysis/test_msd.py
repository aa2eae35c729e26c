import math
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from tests.analysis.motion import brownian_steps, stop_and_go, walk
from trimgui.analysis.motion import measure_motion
from trimgui.analysis.msd import fit_diffusion, fit_exponent, measure_msd
from trimgui.analysis.steps import measured_steps
from trimgui.data.calibration import Units
from trimgui.data.tracks import RUN


def msd_of(tracks):
    return measure_msd(measured_steps(tracks), Units())


def test_agrees_with_a_loop_over_all_pairs_of_measured_positions():
    tracks = walk(brownian_steps(4, 40, 1))
    bridged = np.random.default_rng(0).random((len(tracks), 1)) < 0.25
    tracks = replace(tracks, measured=np.where(bridged, np.nan, tracks.measured), position=0 * tracks.xy)
    squares = {}
    for a, b in combinations(np.flatnonzero(tracks.seen), 2):
        if tracks.track_id[a] == tracks.track_id[b]:
            squares.setdefault(b - a, []).append(math.dist(tracks.measured[a], tracks.measured[b]) ** 2)
    msd = msd_of(tracks)
    assert msd.lag.tolist() == list(range(1, 14))
    assert msd.pairs.tolist() == [len(squares[lag]) for lag in msd.lag]
    np.testing.assert_allclose(msd.value, [np.mean(squares[lag]) for lag in msd.lag])


@pytest.mark.parametrize("error", [0, 0.2, 0.5])
def test_diffusion_and_exponent_allow_for_position_error(error):
    msd = msd_of(walk(brownian_steps(400, 60, 0.1), error=error))
    fit = fit_diffusion(msd)
    assert fit.coefficient.value == pytest.approx(0.1, rel=0.04)
    assert fit.position_error.value == pytest.approx(error, abs=0.04)
    assert fit_exponent(msd).value == pytest.approx(1, abs=0.07)


def test_a_camera_whose_frames_linger_does_not_slow_diffusion():
    steps = brownian_steps(600, 61, 0.1)
    msd = msd_of(walk(0.5 * steps[:, 2:] + 0.35 * steps[:, 1:-1] + 0.15 * steps[:, :-2]))
    assert np.diff(msd.value)[0] / 4 < 0.9 * 0.1
    assert fit_diffusion(msd).coefficient.value == pytest.approx(0.1, rel=0.03)


def test_the_interval_holds_the_truth_about_19_times_in_20():
    fits = [fit_diffusion(msd_of(walk(brownian_steps(40, 20, 1, seed), error=0.5, seed=seed))) for seed in range(60)]
    assert 51 <= sum(fit.coefficient.low < 1 < fit.coefficient.high for fit in fits) < 60


@pytest.mark.parametrize("exponent", [0.5, 1.5])
def test_exponent_of_fractional_brownian_motion(exponent):
    k = abs(np.subtract.outer(np.arange(50), np.arange(50)))
    covariance = ((k + 1) ** exponent - 2 * k**exponent + abs(k - 1) ** exponent) / 2
    steps = np.linalg.cholesky(covariance) @ np.random.default_rng(0).normal(size=(600, 50, 2))
    assert fit_exponent(msd_of(walk(steps, error=0.4))).value == pytest.approx(exponent, abs=0.08)


def test_steady_travel_has_exponent_two():
    assert fit_exponent(msd_of(walk(np.ones((3, 20, 2))))).value == pytest.approx(2)


def test_runs_do_not_count_as_diffusion():
    motion = measure_motion(stop_and_go(count=300, diffusion=0.02), Units("um", "s", 0.5, 0.1))
    assert motion.diffusion.coefficient.value == pytest.approx(0.02 * 0.25 / 0.1, rel=0.05)
    assert motion.pause_exponent.value == pytest.approx(1, abs=0.1)
    assert motion.exponent.value > 1.4


def test_diffusions_longest_steps_still_count_when_they_are_called_runs():
    tracks = walk(brownian_steps(600, 60, 0.1))
    step = np.r_[0, np.linalg.norm(np.diff(tracks.measured, axis=0), axis=1)] * (tracks.frame > tracks.frame.min())
    called = replace(tracks, state=np.where(step > np.quantile(step, 0.97), RUN, tracks.state))
    assert measure_motion(called, Units()).diffusion.coefficient.value == pytest.approx(0.1, rel=0.03)


def test_a_table_of_every_fifth_frame():
    tracks = walk(brownian_steps(300, 30, 1))
    msd = msd_of(replace(tracks, frame=5 * tracks.frame + 10**12))
    assert fit_diffusion(msd).coefficient.value == pytest.approx(0.2, rel=0.05)


def test_still_points_do_not_diffuse_and_have_no_exponent():
    msd = msd_of(walk(np.zeros((5, 20, 2))))
    assert fit_diffusion(msd).coefficient.value == 0
    assert math.isnan(fit_exponent(msd).value)
