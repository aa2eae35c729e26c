"""One code serves two and three dimensions, and frames at any times."""

from dataclasses import replace

import numpy as np
import pytest

from tests.cphd.helpers import PARAMETERS, assert_well_formed, parameters, spots_of
from trimgui.analysis.scores import score_tracks
from trimgui.cphd import run_filter, run_paper_filter
from trimgui.cphd.model import NEWBORN, PAUSED, RUNNING, FilterModel
from trimgui.data.calibration import Calibration, Units
from trimgui.data.clock import Clock
from trimgui.data.project import Project
from trimgui.data.settings import Settings
from trimgui.pipeline.tracking import track
from trimgui.simulation.observer import observe
from trimgui.simulation.population import Field, Gait
from trimgui.simulation.scenes import diffusion, in_depth, switching

FLAT = switching(3, Field(20, 25, 40, 40), Gait())
PLANE, VOLUME = observe(FLAT, 3).spots, observe(in_depth(3, FLAT, 0, 6, 0.1), 3).spots
TIMES = np.random.default_rng(0).uniform(0.6, 1.4, 25).cumsum()


def assert_same_links(one, two):
    assert one.tracks.track_id.tolist() == two.tracks.track_id.tolist()
    assert one.tracks.spot.tolist() == two.tracks.spot.tolist()
    assert one.cardinality.mean == pytest.approx(two.cardinality.mean)


def links_of(result):
    source, target = result.tracks.links()
    pairs = zip(result.tracks.spot[source].tolist(), result.tracks.spot[target].tolist(), strict=True)
    return dict(zip(pairs, result.tracks.link_probability[target], strict=True))


@pytest.mark.parametrize(("run", "constants"), [(run_filter, PARAMETERS), (run_paper_filter, Units("um", "s"))])
def test_a_flat_scene_in_three_dimensions_gives_the_links_of_two(run, constants):
    flat = run(replace(PLANE, position=np.column_stack([PLANE.xy, np.full(len(PLANE), 3.7)])), constants)
    assert_well_formed(flat)
    assert_same_links(flat, run(PLANE, constants))
    assert (flat.tracks.position[:, 2] == 3.7).all() and not flat.tracks.velocity[:, 2].any()


@pytest.mark.parametrize("spots", [PLANE, VOLUME])
@pytest.mark.parametrize("angle", [0.6, 2.5])
def test_turning_a_scene_about_z_changes_no_link(spots, angle):
    turn = np.eye(spots.dimensions)
    turn[:2, :2] = [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]
    learned = parameters(position_error_z=0.15, diffusion_z=0.002)
    turned = run_filter(replace(spots, position=spots.position @ turn), learned, times=TIMES)
    assert_well_formed(turned)
    assert links_of(turned) == pytest.approx(links_of(run_filter(spots, learned, times=TIMES)))


@pytest.mark.parametrize("method", ["filter", "phd"])
def test_the_unit_of_time_changes_no_link(method):
    def tracked(interval, stretch):
        calibration = Calibration(interval_s=interval, clock=Clock.of(np.arange(25), TIMES * stretch))
        return track(Project(calibration=calibration, settings=Settings(method), spots=VOLUME)).result

    one, two = tracked(1.0, 1), tracked(250.0, 4)
    assert one.method == method
    assert_same_links(one, two)
    assert two.tracks.velocity * 4 == pytest.approx(one.tracks.velocity)


def test_depth_tells_apart_what_the_projection_confuses():
    crowd = diffusion(1, Field(60, 15, 10, 10), 0.3)
    seen = observe(in_depth(1, crowd, 0, 30, 0.5), 1)
    learned = parameters(diffusion=0.045, run_start_probability=0, run_stop_probability=1, births_per_frame=3)

    def link_f1(spots):
        found, true = links_of(run_filter(spots, learned)), seen.tracks
        right = set(zip(*(true.spot[rows].tolist() for rows in true.links()), strict=True))
        return 2 * len(right & set(found)) / (len(right) + len(found))

    assert link_f1(seen.spots) > 0.9 > 0.7 > link_f1(replace(seen.spots, position=seen.spots.xy))


def test_a_late_frame_is_neither_faster_nor_a_break_and_gaps_follow_the_clock():
    times = np.array([0, 1, 2, 3, 4, 9, 10, 10.5, 14, 15, 16])
    rows = [(frame, 2 * time, 0, time) for frame, time in enumerate(times) if frame != 7]
    tracks = run_filter(spots_of(rows), parameters(false_per_frame=0.01, births_per_frame=0.01), times=times).tracks
    assert tracks.track_id.tolist() == [1] * 11
    assert tracks.position == pytest.approx(np.outer(times, [2, 0, 1]), abs=0.06)
    assert tracks.velocity[3:] == pytest.approx(np.tile([2, 0, 1], (8, 1)), abs=0.06)


def test_nothing_is_linked_across_a_pause_in_which_all_have_mixed():
    seen = observe(diffusion(2, Field(40, 20, 20, 20), 0.12), 2)
    result = run_filter(seen.spots, PARAMETERS, times=np.arange(20) + 5000.0 * (np.arange(20) >= 10))
    source, target = result.tracks.links()
    assert not ((result.tracks.frame[source] < 10) & (result.tracks.frame[target] >= 10)).any()
    assert result.cardinality.mean[10:] == pytest.approx(np.full(10, 40), abs=5)
    assert score_tracks(result.tracks, seen.tracks, Units(), gate=1e-6).link_f1 > 0.85


def test_one_long_step_switches_survives_and_is_born_as_three_usual_ones():
    model = FilterModel.of(parameters(run_start_probability=0.1, run_stop_probability=0.3), PLANE.frame, PLANE.xy.T)
    chain = np.linalg.matrix_power([[0.9, 0.1], [0.3, 0.7]], 3)
    moves = model.move_probabilities(3)
    assert moves[[PAUSED, RUNNING], 0] == pytest.approx(chain[:, 0])
    assert moves.sum(axis=1) == pytest.approx(1) and moves[NEWBORN, 0] == pytest.approx(0.75)
    assert (model.survival(3), model.births(3)) == pytest.approx((0.98**3, 0.5 * (1 + 0.98 + 0.98**2)))
