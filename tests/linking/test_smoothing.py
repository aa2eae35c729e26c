import numpy as np
import pytest

from tests.linking.helpers import cables
from trimgui.linking import link_movie
from trimgui.linking.tracks.smoothing import solve_path


def rauch_tung_striebel(measured, error, running, variance, elapsed):
    """The state is position and velocity. A pause draws a new velocity; a run changes the one that it has."""
    mean, covariance, history = np.zeros(2), 1e7 * np.eye(2), []
    for value, runs, noise, time in zip(measured, running, variance, elapsed, strict=True):
        move = np.array([[1.0, time], [0.0, 1.0]] if runs else [[1.0, 0.0], [0.0, 0.0]])
        push = np.array([time, 1.0] if runs else [1.0, 1 / time])
        prior, spread = move @ mean, move @ covariance @ move.T + noise * np.outer(push, push)
        gain = np.zeros(2) if np.isnan(value) else spread[:, 0] / (spread[0, 0] + error)
        mean, covariance = prior + gain * np.nan_to_num(value - prior[0]), spread - np.outer(gain, spread[0])
        history.append((move, prior, spread, mean, covariance))
    smoothed = [mean]
    for (move, prior, spread, _, _), (*_, mean, covariance) in zip(history[:0:-1], history[-2::-1], strict=True):
        smoothed.append(mean + covariance @ move.T @ np.linalg.solve(spread, smoothed[-1] - prior))
    return np.array(smoothed)[::-1, 0]


@pytest.mark.parametrize("unevenness", [0, 0.7])
def test_the_banded_system_equals_the_recursive_smoother(unevenness):
    rng = np.random.default_rng(0)
    elapsed = rng.lognormal(0, unevenness, 24)
    running = np.repeat([False, True, False, True], 6)
    measured = np.cumsum(running + rng.normal(0, 0.3, 24))
    measured[[4, 9, 10, 20]] = np.nan
    error, variance = 0.04, rng.uniform(0.02, 0.3, 24)
    start, seen = np.nan_to_num(measured)[:, None], ~np.isnan(measured)
    solved = solve_path(start, elapsed, seen * 1.0, error / variance * ~running, error / variance * running)
    np.testing.assert_allclose(
        solved[:, 0], rauch_tung_striebel(measured, error, running, variance, elapsed), atol=1e-5
    )


def test_estimates_are_closer_to_the_truth_than_detections():
    truth, seen = cables(noise=0.15, false_share=0)
    tracks = link_movie(seen.spots).tracks
    where = dict(zip(zip(truth.track_id, truth.frame, strict=True), truth.xy, strict=True))
    rows = tracks.take(tracks.seen)
    true_xy = np.array([where[key] for key in zip(seen.track_id[rows.spot], rows.frame, strict=True)])
    assert np.std(rows.xy - true_xy) < 0.85 * np.std(rows.measured - true_xy)
    assert not tracks.seen.all()
