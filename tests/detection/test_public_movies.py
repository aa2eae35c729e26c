import numpy as np
import pytest

from tests.detection.helpers import match
from trimgui.data.movie import Movie
from trimgui.data.settings import ReadOptions, SpotSettings
from trimgui.data.spots import Spots
from trimgui.detection import find_spots, preview_spots, survey_movie
from trimgui.io.movies import read_movie
from trimgui.io.tables import read_table


def opened(public_data, name) -> Movie:
    return read_movie(public_data / "movies" / name, ReadOptions())


@pytest.mark.parametrize("name", ["arabidopsis_mitochondria_1", "arabidopsis_mitochondria_2"])
def test_mitochondria_agree_with_a_published_result(public_data, name):
    movie = opened(public_data, f"{name}.tif")
    survey, frames = survey_movie(movie), np.arange(5, 120, 10)
    parts = [preview_spots(movie.read_frame(frame), frame, survey, SpotSettings()) for frame in frames]
    published = read_table(public_data / "movies" / f"{name}.xml", ReadOptions()).spots
    published = published.take(np.isin(published.frame, frames))
    found = match(Spots.concatenate(parts), np.c_[published.frame, published.xy / 0.2], gate=3)
    assert min(found.recall, found.precision) > 0.8


def test_beads_are_dark(public_data):
    assert survey_movie(opened(public_data, "beads_in_water")).polarity == "dark"


def test_stuck_particles_are_found_in_every_frame(public_data):
    spots, _ = find_spots(opened(public_data, "stuck_particles.tif"), SpotSettings())
    spots = spots.take(spots.confidence > 0.99)
    first = spots.xy[spots.frame == 0]
    assert len(first) > 40
    assert match(spots, np.c_[np.repeat(np.arange(5), len(first)), np.tile(first, (5, 1))]).recall > 0.95
