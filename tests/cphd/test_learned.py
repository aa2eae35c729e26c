from dataclasses import asdict, replace

import numpy as np
import pytest

from tests.cphd.helpers import PARAMETERS, assert_well_formed, parameters, spots_of
from trimgui.analysis.scores import score_tracks
from trimgui.cphd import run_filter
from trimgui.cphd.learned import LearnedFilter
from trimgui.cphd.model import FilterModel
from trimgui.cphd.volume import occupied_volume
from trimgui.data.calibration import Units
from trimgui.data.spots import Spots
from trimgui.simulation.observer import observe
from trimgui.simulation.population import Field, Gait
from trimgui.simulation.scenes import in_depth, stop_and_go, switching

SMALL = observe(switching(3, Field(20, 25, 40, 40), Gait()), 3).spots
DEEP = observe(in_depth(3, switching(3, Field(20, 25, 40, 40), Gait()), 0, 6, 0.1), 3).spots


@pytest.fixture(scope="module")
def on_cables():
    seen = observe(stop_and_go(1, Field(count=80, frames=150), Gait()), 1)
    return seen, run_filter(seen.spots, parameters(births_per_frame=1.6, false_per_frame=4))


def test_stop_and_go_motion_is_followed(on_cables):
    seen, result = on_cables
    assert_well_formed(result)
    assert score_tracks(result.tracks, seen.tracks, Units(), gate=1e-6).link_f1 > 0.95


def test_the_band_holds_the_true_number_without_being_wide(on_cables):
    count = on_cables[1].cardinality
    assert np.mean((count.low <= 80) & (count.high >= 80)) > 0.93
    assert np.mean(count.high - count.low) < 6 * np.sqrt(np.mean((count.mean - 80) ** 2))
    assert abs(count.mean.mean() - 80) < 1


def test_links_are_right_as_often_as_they_claim(on_cables):
    seen, result = on_cables
    source, target = result.tracks.links()
    before, after = (seen.track_id[result.tracks.spot[rows]] for rows in (source, target))
    right, stated = (before == after) & (before >= 0), result.tracks.link_probability[target]
    for rows in (stated < 0.9, stated >= 0.9):
        assert right[rows].mean() == pytest.approx(stated[rows].mean(), abs=0.08)


def test_the_phd_filters_count_is_as_right_on_average_but_less_steady(on_cables):
    seen, cphd = on_cables
    phd = run_filter(seen.spots, cphd.parameters, cardinalized=False)
    assert_well_formed(phd)
    assert phd.method == "phd" and abs(phd.cardinality.mean.mean() - 80) < 1
    assert phd.cardinality.mean.var() > 2 * cphd.cardinality.mean.var()


def test_the_mass_is_the_mean_count_in_every_frame():
    cphd = LearnedFilter(FilterModel.of(PARAMETERS, SMALL.frame, SMALL.xy.T), len(SMALL))
    for frame in range(25):
        count = cphd.step(frame, SMALL.xy[SMALL.frame == frame].T)
        assert cphd.mixture.weight.sum() + cphd.undetected == pytest.approx(count.mean)


def test_the_result_does_not_depend_on_unit_origin_first_frame_or_row_order():
    order, k = np.random.default_rng(0).permutation(len(SMALL)), 137.0
    other = Spots(SMALL.frame[order] + 10**12, SMALL.xy[order] * k - 5e4, "px")
    scaled = parameters(position_error=0.1 * k, diffusion=0.007 * k**2, run_speed=2 * k, run_speed_change=0.35 * k)
    one, two = run_filter(SMALL, PARAMETERS), run_filter(other, scaled)
    assert two.tracks.track_id.tolist() == one.tracks.track_id.tolist()
    assert order[two.tracks.spot[two.tracks.seen]].tolist() == one.tracks.spot[one.tracks.seen].tolist()
    assert (two.tracks.xy + 5e4) / k == pytest.approx(one.tracks.xy)
    assert two.cardinality.mean == pytest.approx(one.cardinality.mean)


def test_a_missed_frame_is_bridged_and_features_are_carried_over():
    frame = np.array([0, 1, 2, 3, 5, 6])
    spots = Spots(
        frame, np.column_stack([2.0 * frame, 0 * frame]), "um", {"intensity": frame + 10.0, "radius": frame / 10}
    )
    tracks = run_filter(spots, parameters(false_per_frame=0.01, births_per_frame=0.01)).tracks
    assert tracks.seen.tolist() == [True] * 4 + [False] + [True] * 2
    assert tracks.xy[:, 0] == pytest.approx(2.0 * np.arange(7), abs=0.05)
    assert tracks.velocity[2:, 0] == pytest.approx(2, abs=0.05)
    np.testing.assert_array_equal(tracks.intensity, [10, 11, 12, 13, np.nan, 15, 16])
    np.testing.assert_array_equal(tracks.radius, [0, 0.1, 0.2, 0.3, np.nan, 0.5, 0.6])


def test_thousands_of_organelles_are_counted_from_the_first_frame_on():
    spots = observe(switching(1, Field(5000, 4, 400, 400), Gait()), 1).spots
    count = run_filter(spots, parameters(survival_probability=0.985, births_per_frame=75, false_per_frame=250))
    assert count.cardinality.mean == pytest.approx(np.full(4, 5000), rel=0.01)


def test_the_count_follows_a_sudden_rise_and_a_sudden_fall():
    counts = [3] * 4 + [300] * 4 + [3] * 4
    rows = [(t, 10 * (k % 20), 10 * (k // 20)) for t, count in enumerate(counts) for k in range(count)]
    estimate = run_filter(spots_of(rows), parameters(false_per_frame=0.1)).cardinality.estimate
    # Told that one in twenty is missed, the filter rightly expects more organelles than spots.
    assert estimate[[3, 11]].tolist() == [3, 3]
    assert (estimate[4:8] >= 300).all() and (estimate[4:8] <= 300 / 0.95 + 1).all()


def test_false_spots_alone_are_not_counted():
    random = np.random.default_rng(0)
    spots = Spots(random.integers(0, 200, 100), random.uniform(0, 200, (100, 2)))
    result = run_filter(spots, parameters(births_per_frame=0.005, false_per_frame=0.5))
    assert np.mean(result.cardinality.estimate == 0) > 0.95 and len(result.tracks.ids) <= 1


def test_births_belong_to_the_occupied_area_and_not_to_the_bounding_box():
    random = np.random.default_rng(0)
    xy = random.uniform(0, 50, (6000, 2)) + 5000 * random.integers(0, 2, (6000, 1))
    assert 5000 <= occupied_volume(xy.T, 200, np.full(2, 5)) < 10_000


@pytest.mark.parametrize("name", asdict(PARAMETERS))
@pytest.mark.parametrize("extreme", ["least", "most"])
def test_any_parameter_may_be_at_its_extreme(name, extreme):
    value = 0.0 if extreme == "least" else 1.0 if name.endswith("probability") else 1e300
    assert_well_formed(run_filter(DEEP if name.endswith("_z") else SMALL, replace(PARAMETERS, **{name: value})))


def test_many_sure_organelles_under_a_setting_that_calls_them_false():
    rows = [(t, 100 * (k % 20), 100 * (k // 20)) for t in range(5) for k in range(200)]
    still = parameters(position_error=1e-4, diffusion=0, false_per_frame=200, births_per_frame=0.1)
    result = run_filter(spots_of(rows), still)
    assert_well_formed(result)
    assert result.cardinality.estimate[-1] == pytest.approx(200, rel=0.05)
