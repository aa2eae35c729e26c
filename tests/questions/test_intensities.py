import numpy as np
import pytest
import tifffile

from trimgui.data.outlines import Outlines
from trimgui.data.spots import Spots
from trimgui.io.movies import read_movie
from trimgui.questions.intensities import measure_channels

SIGMA = 1.5
Y, X = np.mgrid[:48, :64]
PLACES = np.array([[15.3, 20.6], [40.8, 27.2]])
PHOTONS = np.array([[5000, 2000], [0, 3000]])
"""By channel and spot."""


def lit(photons):
    spots = [np.exp(-((X - x) ** 2 + (Y - y) ** 2) / (2 * SIGMA**2)) / (2 * np.pi * SIGMA**2) for x, y in PLACES]
    return np.tensordot(photons, spots, 1)


def movie_of(tmp_path, frame, axes):
    tifffile.imwrite(tmp_path / "a.tif", np.float32([frame, frame]), imagej=True, metadata={"axes": axes})
    return read_movie(tmp_path / "a.tif")


def signals(*arguments):
    return np.array(list(measure_channels(*arguments).values()))


def test_a_spot_gives_95_percent_of_its_light_on_any_background(tmp_path):
    movie = movie_of(tmp_path, lit(PHOTONS) + 100 + 0.5 * X, "TCYX")
    found = signals(movie, Spots(np.zeros(2, np.int64), PLACES), SIGMA * np.sqrt(2))
    assert found == pytest.approx(0.95 * PHOTONS, rel=0.01, abs=10)


def test_in_a_stack_the_nearest_slice_and_its_neighbours_are_summed(tmp_path):
    shares = np.array([0, 0.25, 0.5, 0.25, 0, 0, 9])[:, None, None, None]
    movie = movie_of(tmp_path, shares * lit(PHOTONS) + 100, "TZCYX")
    spots = Spots(np.zeros(2, np.int64), np.column_stack([PLACES, [5.5, 6.9]]))
    assert signals(movie, spots, SIGMA * np.sqrt(2), 3.0) == pytest.approx(0.95 * PHOTONS, rel=0.01, abs=1)


@pytest.mark.parametrize("way", [1, -1])
def test_an_outlined_object_gives_the_sum_of_its_pixels(tmp_path, way):
    shape = ((X >= 10) & (X <= 30) & (Y >= 10) & (Y <= 14)) | ((X >= 10) & (X <= 14) & (Y >= 10) & (Y <= 30))
    light = shape * np.random.default_rng(0).uniform(50, 90, (2, *X.shape))
    corners = np.array([(10, 10), (31, 10), (31, 15), (15, 15), (15, 31), (10, 31)])[::way] - 0.5
    spot = Spots(
        np.zeros(1, np.int64), np.array([[16.0, 16]]), outlines=Outlines(corners=corners, bounds=np.array([0, 6]))
    )
    found = signals(movie_of(tmp_path, light + 100, "TCYX"), spot, 2.0)
    assert found[:, 0] == pytest.approx(light.sum(axis=(1, 2)), rel=1e-5)
