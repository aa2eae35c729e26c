"""The same objects are found in a part of a movie, and in a poorer copy of it."""

import numpy as np
import pytest

from tests.detection.helpers import gaussians, jpeg, match, photograph, scatter, spots_in
from trimgui.data.movie import Movie
from trimgui.detection import survey_movie


@pytest.fixture(scope="module")
def scene():
    rng = np.random.default_rng(21)
    truth = scatter(rng, 8, 160, 20)
    frames = photograph(rng, gaussians(truth, 160, np.tile(50 * rng.lognormal(0, 0.4, 64), 8)))
    spots = spots_in(frames)
    return frames, np.c_[spots.frame, spots.xy]


@pytest.mark.parametrize(
    "copy",
    [
        pytest.param(lambda frames: frames[:4], id="half the frames"),
        pytest.param(lambda frames: frames[:, :100, :80], id="a crop"),
        pytest.param(lambda frames: ((frames - frames.min()) // 3).astype(np.uint8), id="8 bits"),
        pytest.param(lambda frames: frames * 37, id="more gain"),
        pytest.param(lambda frames: jpeg(frames - 95.0, 70), id="compressed"),
        pytest.param(lambda frames: 1000 - frames, id="inverted"),
    ],
)
def test_a_copy_gives_nearly_the_same_objects(scene, copy):
    frames, table = copy(scene[0]), scene[1]
    found = match(spots_in(frames), table[(table < [len(frames), *frames.shape[:0:-1]]).all(axis=1)])
    assert min(found.recall, found.precision) > 0.93


def test_blank_margins_are_skipped_until_something_enters_them():
    rng = np.random.default_rng(22)
    truth = scatter(rng, 12, 72) + np.array([0, 120, 100])
    stray = np.array([[1, 20.0, 280.0]])
    frames = np.rint(gaussians(np.r_[truth, stray], 300, 90))
    frames[:, 100:172, 120:192] = rng.poisson(frames[:, 100:172, 120:192] + 5)
    top, bottom, left, right = survey_movie(Movie.from_array(frames)).sample.margins.box
    assert (bottom - top) * (right - left) < 300**2 / 4
    found = match(spots_in(frames), np.r_[truth, stray])
    assert found.recall == 1
    assert found.precision > 0.9


def test_a_cameras_fixed_pattern_is_no_crowd_of_still_objects():
    rng = np.random.default_rng(23)
    assert len(spots_in(rng.normal(0, 2, (160, 160)) + rng.normal(size=(8, 160, 160)))) == 0
