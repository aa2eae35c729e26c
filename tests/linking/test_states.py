from dataclasses import replace

import numpy as np
import pytest

from trimgui.data.spots import Spots
from trimgui.data.tracks import GAP, PAUSE, RUN, Tracks
from trimgui.linking import call_states, link_movie
from trimgui.simulation.observer import observe
from trimgui.simulation.population import Field, Gait
from trimgui.simulation.scenes import diffusion, flow, stop_and_go, switching

FIELD = Field(count=25, frames=100)


def share_right(tracks, seen, truth):
    true_state = dict(zip(zip(truth.track_id, truth.frame, strict=True), truth.state, strict=True))
    rows = tracks.links()[1]
    keys = zip(seen.track_id[tracks.spot[rows]], tracks.frame[rows], strict=True)
    return np.mean([true_state.get(key) == state for key, state in zip(keys, tracks.state[rows], strict=True)])


@pytest.mark.parametrize(
    ("scene", "gait", "noise"),
    [
        pytest.param(stop_and_go, Gait(speed=3.0), 0.1, id="cables"),
        pytest.param(switching, Gait(speed=1.0, jiggle=0.15), 0.1, id="free"),
        pytest.param(switching, Gait(speed=0.1, jiggle=0.02, start=0.02, stop=0.02), 0.05, id="fast camera"),
    ],
)
def test_stop_and_go(scene, gait, noise):
    truth = scene(3, FIELD, gait)
    seen = observe(truth, 3, noise)
    assert share_right(link_movie(seen.spots).tracks, seen, truth) >= 0.92
    assert share_right(call_states(Tracks.from_spots(seen.spots, seen.track_id)), seen, truth) >= 0.92


@pytest.mark.parametrize("steps", [(0.002,), (0.3,), (1.0,), (0.02, 0.1, 0.3, 0.9)], ids=str)
def test_diffusion_is_not_running(steps):
    field = replace(FIELD, count=24 // len(steps))
    spots = Spots.concatenate([observe(diffusion(seed, field, step), seed).spots for seed, step in enumerate(steps)])
    assert (link_movie(spots).tracks.state == RUN).mean() < 0.05


def test_diffusion_with_motion_blur_is_not_running():
    paths = np.cumsum(np.random.default_rng(0).normal(0, 0.1, (60, 640, 2)), axis=1).reshape(60, 80, 8, 2).mean(axis=2)
    spots = Spots(np.tile(np.arange(80), 60), paths.reshape(-1, 2))
    assert (call_states(Tracks.from_spots(spots, np.repeat(np.arange(60), 80))).state == RUN).mean() < 0.02


def test_a_flow_is_all_running():
    assert (link_movie(observe(flow(1, FIELD, 2.0), 1).spots).tracks.state == RUN).mean() > 0.97


def test_imported_tracks_change_in_state_alone():
    frame = np.array([0, 1, 1, 2, 500, 7])
    tracks = Tracks.from_spots(Spots(frame, np.arange(12.0).reshape(6, 2)), np.array([4, 4, 4, 4, 4, 9]))
    called = call_states(tracks)
    assert np.isin(called.state[:4], (PAUSE, RUN)).all() and called.state[4:].tolist() == [GAP, PAUSE]
    np.testing.assert_array_equal(called.xy, tracks.xy)
    np.testing.assert_array_equal(called.track_id, tracks.track_id)


def called(paths, times=None):
    """From (tracks, frames, axes)."""
    count, frames, axes = paths.shape
    spots = Spots(np.tile(np.arange(frames), count), paths.reshape(-1, axes))
    return call_states(Tracks.from_spots(spots, np.repeat(np.arange(count), frames)), times=times)


@pytest.mark.parametrize("zigzagging", [1, 2, 4])
@pytest.mark.parametrize("frames", [2, 5, 40])
def test_a_step_far_too_long_for_diffusion_is_never_a_pause(frames, zigzagging):
    rng = np.random.default_rng(0)
    paths = np.cumsum(rng.normal(0, 0.15, (30, 40, 2)), axis=1)
    paths[:zigzagging, 1:frames:2] += rng.uniform(2, 4, (zigzagging, frames // 2, 2))
    state = called(paths).state.reshape(30, 40)
    assert (state[:zigzagging, 1:frames] == RUN).all()
    assert (state[zigzagging:] == RUN).mean() < 0.01


def test_a_late_frame_is_no_run_and_a_run_in_z_is_one():
    rng = np.random.default_rng(0)
    elapsed = np.where(rng.random(60) < 0.1, 8.0, 1.0)
    steps = rng.normal(0, 0.1, (30, 60, 3)) * np.sqrt(elapsed)[:, None]
    steps[:10, 20:40, 2] += 0.6 * elapsed[20:40]
    expected = np.zeros((30, 60), bool)
    expected[:10, 20:40] = True
    running = called(np.cumsum(steps, axis=1), np.cumsum(elapsed)).state.reshape(30, 60) == RUN
    assert running[expected].mean() > 0.97
    assert running[~expected].mean() < 0.005


def test_an_organelle_that_others_pass_is_not_running_on_the_spot():
    rng = np.random.default_rng(0)
    velocity = np.resize([0.0, 3.0, -2.0, 3.0], 40)
    paths = np.cumsum(rng.normal(0, (0.15, 0.0), (40, 80, 2)), axis=1) + rng.normal(0, 0.1, (40, 80, 2))
    paths[..., 0] += np.outer(velocity, np.arange(80)) + (rng.random((40, 80)) < 0.15) * rng.normal(0, 1, (40, 80))
    running = called(paths).state.reshape(40, 80) == RUN
    assert running[velocity == 0].mean() < 0.15 and running[velocity != 0].mean() > 0.99
