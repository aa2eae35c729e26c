import numpy as np
import pytest
from scipy.linalg import solve_discrete_are

from tests.cphd.helpers import assert_well_formed, spots_of
from trimgui.analysis.ospa import ospa_curve, positions
from trimgui.cphd import paper, run_paper_filter
from trimgui.cphd.paper import PaperFilter
from trimgui.data.calibration import Units
from trimgui.data.errors import TrimError
from trimgui.simulation.examples import make_example

CALIBRATED = Units("um", "s")
EXAMPLE = make_example("paper")


def test_the_papers_scene_is_followed_as_the_paper_reports():
    result = run_paper_filter(EXAMPLE.spots, CALIBRATED)
    assert_well_formed(result)
    curve = ospa_curve(positions(result.tracks), positions(EXAMPLE.truth))
    assert curve.total.mean() < 2 and np.median(curve.total) < 0.3
    assert np.mean(result.cardinality.estimate == np.bincount(EXAMPLE.truth.frame)) > 0.8
    assert np.bincount(result.tracks.frame).tolist() == result.cardinality.estimate.tolist()
    assert result.notes == result.warnings == ()


def test_the_mass_is_the_mean_count_after_pruning_and_merging_too():
    cphd = PaperFilter(CALIBRATED, np.zeros((2, 1)))
    for frame in range(40):
        count = cphd.step(frame, EXAMPLE.spots.xy[EXAMPLE.spots.frame == frame].T)
        assert cphd.mixture.weight.sum() == pytest.approx(count.mean)


def test_two_organelles_that_cross_keep_their_labels():
    rows = [(t, *place) for t in range(14) for place in ((4 + 3 * t, -6 + 4 * t), (-4 + 6 * t, 8))]
    tracks = run_paper_filter(spots_of(rows), CALIBRATED).tracks
    assert np.diff(tracks.bounds).tolist() == [14, 14]
    assert np.abs(np.diff(tracks.measured[:, 0].reshape(2, 14), 2)).max() == 0


@pytest.mark.parametrize("interval", [1.0, 0.25])
def test_the_constants_are_in_micrometres_and_seconds(interval, monkeypatch):
    # Without merging, the heaviest component is a plain Kalman filter.
    monkeypatch.setattr(paper, "MERGE_WITHIN", 0)
    x_um = 18 + 0.5 * interval * (np.arange(80) % 2)
    spots = spots_of([(t, x / 0.2, 25) for t, x in enumerate(x_um)], "px")
    tracks = run_paper_filter(spots, Units("um", "s", 0.2, interval)).tracks

    move, push = np.array([[1, interval], [0, 1]]), np.array([interval**2 / 2, interval])
    steady = solve_discrete_are(move.T, [[1], [0]], 2.33**2 * np.outer(push, push), 0.2**2)
    gain, state = steady[0] / (steady[0, 0] + 0.2**2), np.array([18, 0])
    for x in x_um:
        state = move @ state + gain * (x - move[0] @ state)
    assert [tracks.xy[-1, 0] * 0.2, tracks.velocity[-1, 0] * 0.2 / interval] == pytest.approx(list(state), rel=1e-4)


def test_one_organelle_in_three_dimensions_with_uneven_steps_follows_a_kalman_filter(monkeypatch):
    monkeypatch.setattr(paper, "MERGE_WITHIN", 0)
    random = np.random.default_rng(0)
    times = random.uniform(0.3, 1.5, 60).cumsum()
    measured = np.outer(times, [2, -1, 0.5]) + random.normal(0, 0.2, (60, 3))
    tracks = run_paper_filter(spots_of(np.column_stack([np.arange(60), measured])), CALIBRATED, times=times).tracks

    # Rows are position and velocity, columns the axes. The start is forgotten long before the end.
    state, covariance = np.zeros((2, 3)), 10 * np.eye(2)
    for z, t in zip(measured[1:], np.diff(times), strict=True):
        move, push = np.array([[1, t], [0, 1]]), np.array([t**2 / 2, t])
        state, covariance = move @ state, move @ covariance @ move.T + 2.33**2 * np.outer(push, push)
        gain = covariance[0] / (covariance[0, 0] + 0.2**2)
        state, covariance = state + np.outer(gain, z - state[0]), covariance - np.outer(gain, covariance[0])
    assert np.array([tracks.position[-1], tracks.velocity[-1]]) == pytest.approx(state, rel=1e-4)


def test_what_was_assumed_without_a_calibration_is_noted():
    pixel, frame = run_paper_filter(spots_of([(0, 1, 1)], "px"), Units()).notes
    assert "one pixel as 1 µm" in pixel and "one frame as 1 s" in frame


def test_data_that_the_constants_do_not_suit_get_a_warning():
    # Over ten seconds the paper's acceleration could carry an organelle to any of its neighbours.
    spots = spots_of([(t, 5 * (k % 5), 5 * (k // 5)) for t in range(10) for k in range(25)])
    assert "do not suit" in run_paper_filter(spots, Units("um", "s", time_scale=10)).warnings[0]
    assert run_paper_filter(spots, Units("um", "s", time_scale=0.2)).warnings == ()


def test_birth_sites_move_to_data_that_lie_far_from_them():
    result = run_paper_filter(spots_of([(t, 9000 + t, 7000) for t in range(9)]), CALIBRATED)
    assert "(9004.0, 7000.0) µm" in result.notes[0]
    assert result.tracks.xy == pytest.approx(result.spots.xy, abs=0.05)


def test_two_hundred_organelles_are_followed_and_more_are_refused():
    crowd = [(t, 30 * (k % 15), 30 * (k // 15)) for k in range(201) for t in range(3)]
    assert run_paper_filter(spots_of(crowd[:600]), CALIBRATED).cardinality.estimate.tolist() == [200] * 3
    with pytest.raises(TrimError, match=r"at most 200 .* holds 201; use the method whole-movie or filter"):
        run_paper_filter(spots_of(crowd), CALIBRATED)
