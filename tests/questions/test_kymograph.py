import numpy as np
import pytest

from trimgui.data.calibration import Calibration
from trimgui.data.movie import Movie
from trimgui.data.questions import Route
from trimgui.questions.kymograph import make_kymograph

FRAMES = np.random.default_rng(0).integers(0, 1000, (6, 30, 40)).astype(np.uint16)
MOVIE = Movie.from_array(FRAMES, Calibration())


@pytest.mark.parametrize(("dark", "extreme"), [(False, np.max), (True, np.min)])
def test_a_straight_line_gives_the_extreme_of_its_rows(dark, extreme):
    image = make_kymograph(MOVIE, Route("", ((30, 10), (5, 10)), 5), dark=dark).image
    assert image == pytest.approx(extreme(FRAMES[:, 8:13, 30:4:-1], axis=1))


def test_a_line_goes_round_its_corners_and_is_empty_off_the_image():
    image = make_kymograph(MOVIE, Route("", ((5, 10), (20, 10), (20, 34)), 1)).image
    expected = np.hstack([FRAMES[:, 10, 5:20], FRAMES[:, 10:, 20], np.full((6, 5), np.nan)])
    assert image == pytest.approx(expected, nan_ok=True)


def test_the_line_follows_a_stage_that_moves():
    moved = Movie.from_array(np.array([np.roll(image, k, axis=0) for k, image in enumerate(FRAMES)]), Calibration())
    image = make_kymograph(moved, Route("", ((5, 10), (30, 10)), 1), shifts=np.outer(range(6), [0.0, 1])).image
    assert image == pytest.approx(FRAMES[:, 10, 5:31])
