from dataclasses import replace

import numpy as np
import pytest
from roifile import ROI_TYPE

import trimgui
from tests.questions.helpers import INTERVAL_S, imported, walk, wandering, write_marks
from trimgui.data.tracks import PAUSE, RUN
from trimgui.pipeline.reporting import summarise
from trimgui.pipeline.results import tracks_with_states

FRAMES, LENGTH = 61, 100.0
LEGS = [
    [(20, 1.0), (20, 0.0), (20, 1.0)],
    [(30, 1.0), (30, -0.6)],
    [(15, -0.6), (15, 0.0), (15, 1.0), (15, -0.6)],
    [(60, 0.0)],
]
"""Steps, and the µm of each along the axon."""
OUT, BACK, REST, REVERSALS = 85, 60, 95, 3


def traffic(tmp_path, heading, line, others=()):
    heading = np.array(heading)
    tracks = [walk((20 + 5 * k) * heading + 10, *((n, d * heading) for n, d in legs)) for k, legs in enumerate(LEGS)]
    marks = write_marks(tmp_path / "axon.zip", ROI_TYPE.POLYLINE, {"axon": line})
    return trimgui.ask(imported(tmp_path, [*tracks, *others], noise=0.02), path=marks), tracks


def test_shares_speeds_flux_and_reversals_are_those_of_the_plan(tmp_path):
    far_off = walk((10, 40), (60, (0.6, 0.8)))
    asked, tracks = traffic(tmp_path, (0.6, 0.8), [(10, 10), (40, 50), (70, 90)], [far_off])
    summary, steps = trimgui.measure(asked), OUT + BACK + REST
    shares = [summary[f"{way}_share"] for way in ("anterograde", "retrograde", "resting")]
    assert shares == pytest.approx(np.array([OUT, BACK, REST]) / steps, abs=0.01)
    assert (summary["anterograde_speed_um_s"], summary["retrograde_speed_um_s"]) == pytest.approx((2, 1.2), rel=0.01)
    assert (summary["reversals"], summary["tracks_on_paths"]) == (REVERSALS, 4)
    assert summary["reversal_rate_per_min"] == pytest.approx(REVERSALS / (steps * INTERVAL_S / 60))
    along = (np.array(tracks) - 10) @ [0.6, 0.8]
    passages = np.diff((along[..., None] > np.arange(0.025, LENGTH, 0.05)).astype(int), axis=1)
    for way, sign in (("anterograde", 1), ("retrograde", -1)):
        counted = (passages == sign).sum(axis=(0, 1)).mean() / ((FRAMES - 1) * INTERVAL_S / 60)
        assert summary[f"{way}_flux_per_min"] == pytest.approx(counted, rel=0.01)
    assert asked.tracks["along_path_um"][: along.size] == pytest.approx(along.ravel(), abs=0.1)
    assert np.isnan(asked.tracks["along_path_um"][-FRAMES:]).all()


def test_a_line_drawn_the_other_way_swaps_the_two(tmp_path):
    summary = trimgui.measure(traffic(tmp_path, (1, 0), [(110, 10), (10, 10)])[0])
    assert (summary["anterograde_speed_um_s"], summary["retrograde_speed_um_s"]) == pytest.approx((1.2, 2), rel=0.01)


def test_an_axon_that_rises_through_a_stack_has_its_speeds_in_three_dimensions(tmp_path):
    summary = trimgui.measure(traffic(tmp_path, (0.8, 0, 0.6), [(10, 10), (110, 10)])[0])
    assert (summary["anterograde_speed_um_s"], summary["retrograde_speed_um_s"]) == pytest.approx((2, 1.2), rel=0.01)


@pytest.mark.parametrize("other", [walk((50, 4), (60, (0.05, 0.5))), walk((50, 10), (1, (-9, 0)))])
def test_neither_one_that_crosses_the_line_nor_a_lone_jump_is_traffic(tmp_path, other):
    summary = trimgui.measure(traffic(tmp_path, (1, 0), [(10, 10), (110, 10)], [other])[0])
    assert summary["tracks_on_paths"] == 4


def test_a_rest_that_was_called_a_run_is_a_rest_all_the_same(tmp_path):
    creeping = walk((15, 10), (30, (0.02, 0)), (30, (-0.02, 0)))
    project = traffic(tmp_path, (1, 0), [(10, 10), (110, 10)], [creeping])[0]._project
    running = replace(project.reference, state=np.full(len(project.reference), RUN))
    summary = summarise(replace(project, reference=running))
    assert summary["run_share"] == 1 and summary["reversals"] == REVERSALS
    assert summary["resting_share"] == pytest.approx((REST + 60) / (OUT + BACK + REST + 60), abs=0.01)
    assert (summary["anterograde_speed_um_s"], summary["retrograde_speed_um_s"]) == pytest.approx((2, 1.2), rel=0.01)


def summary_of_pauses(tmp_path, others):
    """In which the `others` were called resting, whatever they do."""
    project = traffic(tmp_path, (1, 0), [(10, 10), (110, 10)], others)[0]._project
    tracks = tracks_with_states(project)
    paused = replace(tracks, state=np.where(tracks.track_id > len(LEGS), PAUSE, tracks.state))
    return summarise(replace(project, reference=paused))


def test_slow_travel_that_was_called_a_pause_is_traffic(tmp_path):
    summary = summary_of_pauses(tmp_path, [walk((90, 10), (20, (0, 0)), (40, (-0.2, 0)))])
    assert summary["retrograde_share"] == pytest.approx((BACK + 40) / (OUT + BACK + REST + 60), abs=0.01)


@pytest.mark.parametrize("step", [0.02, 0.1, 0.4])
def test_diffusion_is_no_traffic(tmp_path, step):
    diffusing = wandering(0, 60, FRAMES, 60, 2, step) * [1, 0] + [30, 10]
    summary = summary_of_pauses(tmp_path, diffusing)
    assert summary["resting_share"] == pytest.approx(1 - (OUT + BACK) / (64 * 60), abs=0.005)


def test_doubtful_links_count_toward_no_speed(tmp_path):
    project = traffic(tmp_path, (1, 0), [(10, 10), (110, 10)], [walk((90, 10), (3, (-8, 0)))])[0]._project
    tracks = project.reference
    doubted = replace(tracks, link_probability=np.where(tracks.track_id > len(LEGS), 0.5, 0.99))
    speeds = [summarise(replace(project, reference=each))["retrograde_speed_um_s"] for each in (tracks, doubted)]
    assert speeds == pytest.approx([2 * (BACK * 0.6 + 24) / (BACK + 3), 1.2], rel=0.01)
