"""What all methods must take in their stride."""

import numpy as np
import pytest

from tests.cphd.helpers import assert_well_formed, parameters, spots_of
from trimgui.cphd import run_filter, run_paper_filter
from trimgui.data.calibration import Units
from trimgui.data.errors import Cancelled
from trimgui.data.parameters import Parameters

CLEAN = parameters(false_per_frame=0, births_per_frame=0.01)
MOTIONLESS = Parameters(0, 0, 0, 0, 0, 0, 1, 1, 0, 0)


@pytest.fixture(params=["paper", "filter", "phd", "filter with nothing but zeros and ones"])
def run(request):
    if request.param == "paper":
        return lambda rows, *progress: run_paper_filter(spots_of(rows), Units("um", "s"), *progress)
    learned = MOTIONLESS if "zeros" in request.param else CLEAN
    return lambda rows, *progress: run_filter(spots_of(rows), learned, *progress, cardinalized=request.param != "phd")


def test_no_points(run):
    result = run([])
    assert len(result.tracks) == 0 and result.cardinality is None


@pytest.mark.parametrize("rows", [[(7, 1, 2)], [(0, 1, 2), (0, 9, 2), (0, 1, 8)]])
def test_a_single_frame_is_counted(run, rows):
    result = run(rows)
    assert_well_formed(result)
    assert result.cardinality.estimate.tolist() == [len(rows)]


def test_organelles_that_never_move_make_one_track_each(run):
    result = run([(t, x, 0) for t in range(-5, 15) for x in (0, 25)])
    assert_well_formed(result)
    assert np.diff(result.tracks.bounds).tolist() == [20, 20]
    assert result.tracks.xy == pytest.approx(result.tracks.measured, abs=0.1)


@pytest.mark.parametrize("copies", [2, 40])
def test_duplicate_points_are_each_counted(run, copies):
    result = run([(t, 3, 3) for t in range(6)] * copies)
    assert_well_formed(result)
    assert copies <= result.cardinality.estimate[-1] <= copies / CLEAN.detection_probability


def test_a_long_stretch_of_empty_frames_is_skipped(run):
    result = run([(start + t, 3, 3) for start in (0, 10**15) for t in range(5)])
    assert_well_formed(result)
    assert np.diff(result.tracks.bounds).min() >= 5 and len(result.tracks.ids) == 2
    count = result.cardinality
    assert len(count.frame) < 20
    assert count.estimate[-7:].tolist() == [0, 0, 1, 1, 1, 1, 1]


def test_the_order_of_rows_changes_nothing(run):
    random = np.random.default_rng(0)
    rows = np.column_stack([np.arange(60) // 6, random.normal(size=(60, 2))])
    one, two = run(rows).tracks, run(random.permutation(rows)).tracks
    for name in ("track_id", "xy", "measured", "link_probability"):
        np.testing.assert_array_equal(getattr(one, name), getattr(two, name))


def test_progress_rises_and_cancels(run):
    shares = []

    def progress(stage, share):
        shares.append(share)
        if share >= 0.5:
            raise Cancelled

    with pytest.raises(Cancelled):
        run([(t, 0, 0) for t in range(10)], progress)
    assert shares == pytest.approx([0, 0.1, 0.2, 0.3, 0.4, 0.5])
