import numpy as np
import pytest
from scipy.spatial import KDTree

from tests.detection.helpers import bell, photograph, scatter
from trimgui.data.movie import Movie
from trimgui.data.settings import SpotSettings
from trimgui.detection import find_spots

Z_SCALE = 2.5


def volumes(places, profile):
    """From rows of frame, x, y and z in pixels."""
    z, y, x = np.mgrid[:14, :72, :72]
    light = np.zeros((int(places[:, 0].max()) + 1, *z.shape))
    for frame, *centre in places:
        light[int(frame)] += profile(x - centre[0], y - centre[1], z * Z_SCALE - centre[2])
    return photograph(np.random.default_rng(31), light)


def found_in(frames, places):
    spots = find_spots(Movie.from_array(frames), SpotSettings(), z_scale=Z_SCALE)[0]
    spots = spots.take(spots.confidence > 0.9)
    assert len(spots) == len(places)
    rows = KDTree(np.c_[spots.frame * 100, spots.position]).query(places * [100, 1, 1, 1])[1]
    return spots.take(rows)


def test_spots_above_one_another_are_fitted_in_the_volume():
    rng = np.random.default_rng(30)
    plane = scatter(rng, 3, 72, 24)
    places = np.concatenate([np.c_[plane, z + rng.uniform(-1.5, 1.5, len(plane))] for z in (8, 24)])
    spots = found_in(volumes(places, lambda x, y, z: 90 * bell(x + 1j * y) * bell(z, 3)), places)
    error = np.sqrt(np.mean((spots.position - places[:, 1:]) ** 2, axis=0))
    assert (error < [0.12, 0.12, 0.3]).all()
    assert np.sqrt(np.mean(spots.error**2, axis=0)) == pytest.approx(error, rel=0.5)


def test_a_slanted_rod_is_one_object_with_its_length_in_space():
    places = np.c_[scatter(np.random.default_rng(32), 3, 72, 36), np.full(12, 16.0)]

    def rod(x, y, z):
        along = np.clip(0.8 * x + 0.6 * z, -11, 11)
        return 120 * bell(x - 0.8 * along + 1j * y) * bell(z - 0.6 * along, 2.5)

    spots = found_in(volumes(places, rod), places)
    assert spots.position == pytest.approx(places[:, 1:], abs=0.8)
    assert spots.features["length"] == pytest.approx(25, abs=3)
