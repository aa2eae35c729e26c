from dataclasses import replace

import numpy as np
import pytest

from tests.analysis.motion import brownian_steps, stop_and_go, tracks_of, walk
from trimgui.analysis.drift import estimate_drift, subtract_drift
from trimgui.data.tracks import RUN, Tracks

FRAMES = np.arange(61)


def path_of(shifts):
    return np.vstack([[0, 0], np.cumsum(np.broadcast_to(shifts, (60, 2)), axis=0)])


def miss(tracks, shifts):
    return abs(estimate_drift(tracks).at(FRAMES) - path_of(shifts)).max()


@pytest.mark.parametrize(
    "shifts",
    [
        np.array([0.1, -0.05]),
        0.3 * np.c_[np.sin(np.arange(60) / 10), np.zeros(60)],
        np.random.default_rng(5).normal(0, 0.5, (60, 2)),
    ],
    ids=["steady", "wandering", "shaking"],
)
def test_finds_the_drift(shifts):
    assert miss(walk(brownian_steps(100, 60, 0.02) + shifts, error=0.05), shifts) < 0.5


@pytest.mark.parametrize("streaming", [30, 70, 90])
def test_streaming_one_way_is_not_drift(streaming):
    running = (np.arange(100) < streaming)[:, None]
    steps = brownian_steps(100, 60, 0.01) + running[..., None] * [0.6, 0] + [0, 0.05]
    assert miss(walk(steps, running), [0, 0.05]) < 0.9


def test_restless_streaming_that_was_called_a_pause_hardly_counts():
    steps = np.concatenate([brownian_steps(30, 60, 0.001), brownian_steps(30, 60, 0.2, seed=1) + np.array([0.2, 0])])
    assert miss(walk(steps), [0, 0]) < 0.3  # the mean step would give 6


def test_specks_on_the_camera_do_not_hide_the_drift():
    steps = np.concatenate([np.zeros((3, 60, 2)), brownian_steps(60, 60, 0.05) + np.array([0.1, 0])])
    assert miss(walk(steps), [0.1, 0]) < 1  # of 6


def test_streaming_without_any_pause_is_not_drift():
    speeds = np.random.default_rng(1).uniform(1, 3, (50, 1, 1))
    assert miss(walk(brownian_steps(50, 60, 0.01) + speeds * [1, 0], running=True), [0, 0]) == 0


@pytest.mark.parametrize("count", [1, 2, 3, 5])
def test_a_few_organelles_keep_their_own_motion(count):
    for seed in range(5):
        tracks = walk(brownian_steps(count, 60, 0.5, seed))
        np.testing.assert_array_equal(subtract_drift(tracks, estimate_drift(tracks)).measured, tracks.measured)


def test_a_drift_so_fast_that_every_step_was_called_a_run():
    still = stop_and_go(count=100)
    moved = still.xy + path_of([1.5, 1])[still.frame]
    tracks = replace(still, position=moved, measured=moved, state=np.full(len(still), RUN))
    assert miss(tracks, [1.5, 1]) < 1


def test_a_knock_against_the_stage():
    knock = np.arange(60) == 20
    shifts = knock[:, None] * [4.0, 0]
    tracks = walk(brownian_steps(30, 60, 0.01) + shifts, running=knock)
    assert miss(tracks, shifts) < 0.5


def test_subtraction_stills_positions_and_velocities_of_every_fifth_frame():
    tracks = tracks_of([(k, 5 * n, 10 * k + n, -2 * n) for k in range(3) for n in range(6)])
    steady = subtract_drift(tracks, estimate_drift(tracks))
    np.testing.assert_allclose(steady.xy, np.c_[10 * tracks.track_id, np.zeros(18)], atol=1e-9)
    np.testing.assert_allclose(steady.measured, steady.xy)
    np.testing.assert_allclose(steady.velocity, 0, atol=1e-9)


@pytest.mark.parametrize("tracks", [Tracks.empty(), tracks_of([(0, 3, 1, 1)]), tracks_of([(0, 3, 1, 1), (0, 3, 2, 2)])])
def test_no_steps_no_drift(tracks):
    assert not estimate_drift(tracks).offset.any()
