from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.linking.helpers import assert_well_formed, cables, link_f1, link_set, spots_of, true_links
from trimgui.data.errors import Cancelled
from trimgui.data.parameters import QUANTITIES
from trimgui.data.spots import Spots
from trimgui.data.tracks import RUN
from trimgui.linking import link_movie
from trimgui.linking.inference import blocks, solver
from trimgui.simulation.observer import observe
from trimgui.simulation.population import Field, Gait
from trimgui.simulation.scenes import diffusion, switching


@pytest.fixture(scope="module")
def seen():
    return cables(count=60, frames=60)[1]


@pytest.fixture(scope="module")
def result(seen):
    return link_movie(seen.spots)


def test_links_are_right_and_their_probabilities_honest(seen, result):
    assert_well_formed(result)
    assert link_f1(result.tracks, seen) > 0.95
    assert not result.warnings
    start, end = result.tracks.links()
    true = true_links(seen)
    right = np.array([link in true for link in zip(result.tracks.spot[start], result.tracks.spot[end], strict=True)])
    stated = result.tracks.link_probability[end]
    assert stated.mean() == pytest.approx(right.mean(), abs=0.025)
    assert right[stated < 0.8].mean() < 0.8 < 0.98 < right[stated > 0.99].mean()


def test_a_spot_has_one_past_and_one_future(result):
    links = result.candidates
    assert max(np.bincount(end, links.probability).max() for end in (links.source, links.target)) < 1 + 1e-9


def test_the_scene_is_learned():
    truth = switching(2, Field(80, 80, survival=0.97), Gait(speed=2.0, jiggle=0.2, start=0.08, stop=0.15))
    learned = link_movie(observe(truth, 2, noise=0.1, detection_probability=0.9, false_share=0.1).spots).parameters
    assert learned.position_error == pytest.approx(0.1, rel=0.15)
    assert learned.diffusion == pytest.approx(0.2**2 / 2, rel=0.25)
    assert learned.run_speed == pytest.approx(2.0, rel=0.05)
    assert learned.run_start_probability == pytest.approx(0.08, abs=0.02)
    assert learned.run_stop_probability == pytest.approx(0.15, abs=0.03)
    assert learned.detection_probability == pytest.approx(0.9, abs=0.02)
    assert learned.survival_probability == pytest.approx(0.97, abs=0.015)
    assert learned.false_per_frame == pytest.approx(8, rel=0.2)


@pytest.mark.parametrize("whole_pixels", [False, True])
@pytest.mark.parametrize(("scale", "origin", "first_frame"), [(1000, 0, 0), (0.0137, -5, 1), (1, 12345.5, 10**12)])
def test_unit_origin_frame_numbers_and_row_order_do_not_matter(scale, origin, first_frame, whole_pixels):
    spots = cables()[1].spots
    if whole_pixels:
        rows = np.unique(np.column_stack([spots.frame, np.round(spots.xy * 3)]), axis=0)
        spots = spots_of(rows)
    order = np.random.default_rng(0).permutation(len(spots))
    moved = replace(spots, position=spots.xy * scale + origin, frame=spots.frame + first_frame).take(order)
    plain, other = link_movie(spots).tracks, link_movie(moved).tracks
    np.testing.assert_array_equal(other.track_id, plain.track_id)
    np.testing.assert_array_equal(order[other.spot[other.seen]], plain.spot[plain.seen])
    np.testing.assert_array_equal(other.state, plain.state)
    np.testing.assert_allclose(other.link_probability, plain.link_probability, atol=1e-6)
    np.testing.assert_allclose((other.xy - origin) / scale, plain.xy, atol=1e-6)


@pytest.mark.parametrize("far", [1e4, 1e7])
def test_one_far_off_point_changes_little(seen, result, far):
    tracks = link_movie(Spots.concatenate([seen.spots, spots_of([(5, far, far)])])).tracks
    assert link_f1(tracks, seen) > link_f1(result.tracks, seen) - 0.005
    assert len(tracks.ids) == pytest.approx(len(result.tracks.ids), rel=0.1)


def test_blocks_give_nearly_the_links_of_the_whole_on_any_number_of_cores(seen, result, monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_SPOTS", 1000)
    one, two = (link_movie(seen.spots, workers=workers) for workers in (1, 2))
    assert_well_formed(one)
    np.testing.assert_array_equal(one.tracks.xy, two.tracks.xy)
    assert link_f1(one.tracks, seen) > link_f1(result.tracks, seen) - 0.015


def test_steps_past_the_nearest_neighbours_are_found(monkeypatch):
    comets = Gait(speed=11.0, jiggle=0.05, start=1, stop=0, unsteadiness=0.01)
    seen = observe(switching(1, Field(200, 12), comets), 1, detection_probability=1, false_share=0)
    reached = link_f1(link_movie(seen.spots).tracks, seen)
    monkeypatch.setattr(solver, "_FAR_SHARE", 1)
    assert reached > link_f1(link_movie(seen.spots).tracks, seen) + 0.03


def test_a_dropped_frame_breaks_no_track():
    seen = cables(detection_probability=1, false_share=0)[1]
    tracks = link_movie(seen.spots.take(seen.spots.frame != 20)).tracks
    assert (tracks.frame == 20).sum() >= 22


@pytest.mark.parametrize("quantity", QUANTITIES, ids=lambda quantity: quantity.name)
def test_a_fixed_value_is_reported_and_used(quantity):
    spots = cables(frames=15)[1].spots
    learned = link_movie(spots)
    for value in (0.0, 0.5, min(quantity.most, 1000)):
        fixed = link_movie(spots, {quantity.name: value})
        assert_well_formed(fixed)
        assert getattr(fixed.parameters, quantity.name) == value
        assert not np.array_equal(fixed.candidates.probability, learned.candidates.probability)


def test_fixing_all_that_was_learned_changes_little(seen, result):
    assert link_f1(link_movie(seen.spots, vars(result.parameters)).tracks, seen) > link_f1(result.tracks, seen) - 0.015


def test_steps_as_long_as_the_spacing_are_warned_of():
    spots = observe(diffusion(1, Field(100, 15, 50, 50), step=2.5), 1).spots
    (warning,) = link_movie(spots).warnings
    assert "shorter frame interval" in warning


def test_progress_rises_and_cancels(seen):
    shares = []
    link_movie(seen.spots, progress=lambda _, share: shares.append(share))
    assert shares == sorted(shares) and len(set(shares)) > 3

    def cancel(stage, _):
        if "round" in stage:
            raise Cancelled

    with pytest.raises(Cancelled):
        link_movie(seen.spots, progress=cancel)


STILL = [(frame, x, y) for frame in range(8) for x, y in ((10, 10), (50, 50), (10, 50))]
WALK = [(frame, 3 + 0.5 * frame, 4) for frame in range(6)]


@pytest.mark.parametrize(
    ("rows", "lengths"),
    [
        pytest.param([], [], id="no points"),
        pytest.param([(3, 1, 2)], [], id="one point"),
        pytest.param([(0, 1, 2), (0, 8, 2), (0, 4, 9)], [], id="one frame"),
        pytest.param([(0, 1, 2), (1, 1.1, 2)], [2], id="two points"),
        pytest.param([(0, 1, 2), (0, 20, 2), (1, 1.2, 2.1), (1, 20.3, 1.9)], [2, 2], id="two frames"),
        pytest.param(STILL, [8, 8, 8], id="never moving"),
        pytest.param([(frame, 5, 5) for frame in range(6)], [6], id="one place"),
        pytest.param(WALK, [6], id="on a line"),
        pytest.param(WALK + [(frame + 10**9, x, y) for frame, x, y in WALK], [6, 6], id="empty stretch"),
        pytest.param(WALK[:2] + WALK[4:], [6], id="gap of two"),
    ],
)
def test_degenerate_scenes(rows, lengths):
    result = link_movie(spots_of(rows))
    assert_well_formed(result)
    assert np.diff(result.tracks.bounds).tolist() == lengths


def test_duplicate_points_stay_where_they_are():
    result = link_movie(spots_of(STILL + STILL))
    assert_well_formed(result)
    assert len(link_set(result.tracks)) >= 21
    np.testing.assert_allclose(result.tracks.velocity, 0, atol=1e-9)
    assert not (result.tracks.state == RUN).any()


def test_whole_pixel_coordinates_with_many_zero_steps():
    seen = cables(noise=0.0, false_share=0)[1]
    rounded = replace(seen.spots, position=np.round(seen.spots.xy / 0.4))
    assert link_f1(link_movie(rounded).tracks, seen) > 0.95


@given(st.lists(st.tuples(st.integers(0, 8), st.integers(-3, 3), st.floats(-1e6, 1e6, width=32)), max_size=30))
def test_any_points_give_well_formed_tracks(rows):
    assert_well_formed(link_movie(spots_of(rows)))
