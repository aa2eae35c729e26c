from dataclasses import replace

import numpy as np
import pytest

from tests.analysis.motion import stop_and_go, tracks_of, walk
from trimgui.analysis.runs import find_episodes, run_means, step_lengths
from trimgui.analysis.steps import lengths, measured_steps
from trimgui.data.calibration import Units


def means_of(tracks, units=None):
    steps = measured_steps(tracks)
    return run_means(steps, step_lengths(tracks, steps), units or Units())


def test_episodes_of_a_track_worked_by_hand():
    rows = [(4, 0, 0, 0), (4, 1, 0, 0), (4, 2, 0, 3), (4, 4, 0, 9), (4, 5, 1, 9), (7, 0, 5, 5), (7, 1, 1, 5)]
    tracks = tracks_of(rows, states=[0, 0, 1, 1, 0, 1, 1])
    steps = measured_steps(tracks)
    episodes = find_episodes(tracks, steps, step_lengths(tracks, steps), Units("um", "s", 2, 0.5))
    assert episodes.track_id.tolist() == [4, 4, 4, 7]
    assert episodes.running.tolist() == [False, True, False, True]
    assert (episodes.first_frame.tolist(), episodes.last_frame.tolist()) == ([0, 1, 4, 0], [1, 4, 5, 1])
    assert episodes.duration.tolist() == [0.5, 1.5, 0.5, 0.5]
    assert episodes.length.tolist() == [0, 18, 2, 8]
    np.testing.assert_equal(episodes.direction, [np.nan, 90, 0, 180])
    assert episodes.cut_at_start.tolist() == [True, False, False, True]
    assert episodes.cut_at_end.tolist() == [False, False, True, True]


def test_means_of_a_known_scene_in_real_units():
    means = means_of(stop_and_go(count=300, diffusion=0.005), Units("um", "s", 0.2, 0.5))
    assert means.run_share.value == pytest.approx(0.4)
    assert means.run_speed.value == pytest.approx(0.8, rel=0.005)
    assert means.run_speed.low < means.run_speed.value < means.run_speed.high
    assert means.run_length.value == pytest.approx(6 * 0.4, rel=0.02)


def test_durations_allow_for_tracks_that_are_shorter_than_a_pause():
    means = means_of(stop_and_go(count=4000, frames=5))
    assert means.run_duration.value == pytest.approx(6, rel=0.08)
    assert means.pause_duration.value == pytest.approx(9, rel=0.08)


def test_position_error_does_not_inflate_the_run_speed():
    tracks = stop_and_go(count=300, speed=1, diffusion=0, error=0.25)
    steps = measured_steps(tracks)
    assert lengths(steps.shift[steps.running]).mean() > 1.05
    assert means_of(tracks).run_speed.value == pytest.approx(1, abs=0.015)


def test_a_bend_is_not_taken_for_position_error():
    heading = np.arange(30) * 0.5
    tracks = walk(np.stack([np.cos(heading), np.sin(heading)], axis=1)[None], running=True)
    assert means_of(tracks).run_speed.value == pytest.approx(1)


def test_smoothing_does_not_slow_the_runs():
    tracks = stop_and_go()
    assert means_of(replace(tracks, position=tracks.xy / 2)).run_speed == means_of(tracks).run_speed


def test_mid_run_speed_leaves_out_the_end_steps():
    pace = np.array([0, 1, 2, 2, 1, 0.0])
    means = means_of(walk(np.c_[pace, 0 * pace][None], running=pace > 0))
    assert (means.run_speed.value, means.mid_run_speed.value) == pytest.approx((1.5, 2))
