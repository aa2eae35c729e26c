from itertools import pairwise

import numpy as np
import pytest

from trimgui.data.errors import TrimError
from trimgui.data.questions import Route
from trimgui.data.spots import Spots
from trimgui.data.tracks import Tracks
from trimgui.questions.lines import corner_distances, nearest_on
from trimgui.questions.paths import NO_PATH, path_of_track, place_on_paths


def nearest_of_all_segments(lines, point):
    found = []
    for number, line in enumerate(lines):
        before = 0.0
        for start, end in pairwise(complex(*corner) for corner in line):
            share = min(max(((complex(*point) - start) / (end - start)).real, 0), 1)
            found.append(
                (abs(start + share * (end - start) - complex(*point)), number, before + share * abs(end - start))
            )
            before += abs(end - start)
    return min(found)


@pytest.mark.parametrize("seed", range(3))
def test_the_nearest_place_is_that_of_a_search_through_all_segments(seed):
    random = np.random.default_rng(seed)
    lines = [tuple(map(tuple, np.cumsum(random.normal(0, size, (6, 2)), axis=0))) for size in (3, 10, 30)]
    points = random.normal(0, 30, (200, 2))
    near = nearest_on(lines, points)
    expected = [nearest_of_all_segments(lines, point) for point in points]
    assert np.column_stack([near.distance, near.line, near.along]) == pytest.approx(np.array(expected))


def test_a_point_is_on_the_nearest_path_whose_width_and_ends_take_it_in():
    paths = [Route("narrow", ((0, 0), (10, 0)), 2), Route("wide", ((10, 4), (0, 4)), 8)]
    placing = place_on_paths(paths, np.array([[3, 0.9], [3, 1.5], [3, -1.5], [10.5, 0], [10, 0]]))
    assert placing.path.tolist() == [0, 1, NO_PATH, NO_PATH, 0]
    assert placing.along == pytest.approx([3, 7, np.nan, np.nan, 10], nan_ok=True)


def track_through(xy):
    return Tracks.from_spots(Spots(np.arange(len(xy)), xy), np.zeros(len(xy), np.int64))


def test_the_line_of_a_track_leaves_out_its_pauses_and_returns():
    angle = np.r_[np.linspace(0, 1, 20), np.ones(30), np.linspace(1, 0.5, 10), np.linspace(0.5, 2, 30)]
    xy = 50 * np.column_stack([np.cos(angle), np.sin(angle)]) + np.random.default_rng(0).normal(0, 0.3, (90, 2))
    line = path_of_track(track_through(xy), 8)
    assert corner_distances(line)[-1] == pytest.approx(100, rel=0.02)
    assert line[0] == pytest.approx((50, 0), abs=1)


def test_a_resting_track_gives_no_line():
    with pytest.raises(TrimError, match="stays in one place"):
        path_of_track(track_through(np.random.default_rng(0).normal(0, 0.3, (30, 2))), 8)
