import threading
from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from tests.detection.helpers import gaussians, match, photograph, scatter, spots_in
from trimgui.data.errors import Cancelled, TrimError
from trimgui.data.movie import Movie
from trimgui.data.region import Region
from trimgui.data.settings import SpotSettings
from trimgui.detection import batches, find_spots, preview_spots, search, survey_movie
from trimgui.detection.gaussians import canvas
from trimgui.detection.image.filters import band_pass, blur, noise_gain

TRIANGLE = Region((((60.0, 50.0), (180.0, 70.0), (90.0, 170.0)),))


@pytest.fixture(scope="module")
def scene():
    rng = np.random.default_rng(1)
    places = rng.uniform(3, 188, (90, 2)) + rng.normal(0, 0.7, (6, 90, 2)).cumsum(axis=0)
    truth = np.c_[np.repeat(np.arange(6), 90), places.reshape(-1, 2)]
    return photograph(rng, gaussians(truth, height=np.tile(25 * rng.lognormal(0, 0.6, 90), 6))), truth


def table(spots):
    return np.column_stack([spots.frame, spots.xy, *spots.features.values()])


@pytest.mark.parametrize(
    ("settings", "region"),
    [(SpotSettings(), None), (SpotSettings(5.0, 0.9), None), (SpotSettings(sensitivity=0.2), TRIANGLE)],
)
def test_preview_shows_exactly_what_tracking_gets(scene, settings, region):
    movie = Movie.from_array(scene[0])
    spots, survey = find_spots(movie, settings, region)[0], survey_movie(movie, region)
    for frame in (0, 3, 5):
        preview = preview_spots(movie.read_frame(frame), frame, survey, settings, region)
        assert len(preview)
        assert np.array_equal(table(preview), table(spots.take(spots.frame == frame)))


def test_threads_and_batches_change_nothing(scene, monkeypatch):
    movie = Movie.from_array(scene[0])
    alone = find_spots(movie, SpotSettings(), workers=1)[0]
    monkeypatch.setattr(batches, "_BATCH_FRAMES", 1)
    monkeypatch.setattr(canvas, "_PATCH_PIXELS", 5000)
    assert np.array_equal(table(find_spots(movie, SpotSettings(), workers=4)[0]), table(alone))


def test_tiles_neither_lose_nor_double_spots(scene, monkeypatch):
    whole = spots_in(scene[0])
    monkeypatch.setattr(search, "BATCH_PIXELS", 100**2)
    found = match(spots_in(scene[0]), table(whole)[:, :3], gate=0.2)
    assert min(found.recall, found.precision) > 0.98


def test_settings_by_hand_are_used_and_reported(scene):
    movie = Movie.from_array(scene[0])
    runs = [find_spots(movie, SpotSettings(sensitivity=value)) for value in (0, 0.25, None, 0.75, 1)]
    assert (np.diff([len(spots) for spots, _ in runs]) > 0).all()
    assert (np.diff([used.threshold for _, used in runs]) < 0).all()
    assert find_spots(movie, SpotSettings(sensitivity=0.5))[1] == runs[2][1]
    dark, used = find_spots(movie, SpotSettings(radius_px=3.0, polarity="dark"))
    assert (used.radius_px, used.polarity) == (3.0, "dark")
    assert match(dark, scene[1]).recall < 0.02


def test_a_region_decides_size_and_polarity_and_bounds_the_spots():
    rng = np.random.default_rng(2)
    truth = scatter(rng, 4, 384, 32)
    inside = truth[:, 1] > 256
    frames = photograph(rng, gaussians(truth, 384, np.where(inside, -150, 900), np.where(inside, 3, 1.2)), 300)
    region = Region((((256.0, 0.0), (400.0, 0.0), (400.0, 400.0), (256.0, 400.0)),))
    spots, used = find_spots(Movie.from_array(frames), SpotSettings(), region)
    assert (used.polarity, used.radius_px) == ("dark", pytest.approx(3 * 2**0.5, rel=0.1))
    assert match(spots, truth[inside]).recall == 1
    assert region.contains(spots.xy).all()


@pytest.mark.parametrize("shift", [-900.0, 900.0])
def test_a_region_outside_the_frame_holds_nothing(scene, shift):
    assert len(spots_in(scene[0], Region((tuple((x + shift, y + shift) for x, y in TRIANGLE.outlines[0]),)))) == 0


def test_cancelling_stops_the_reading_and_the_threads(scene):
    read = []

    def read_frame(frame):
        read.append(frame)
        return scene[0][frame % 6]

    def cancel(stage, share):
        if stage == "Finding spots" and share > 0.1:
            raise Cancelled

    before = set(threading.enumerate())
    with pytest.raises(Cancelled):
        find_spots(Movie(100_000, 192, 192, read_frame), SpotSettings(), progress=cancel, workers=2)
    for thread in set(threading.enumerate()) - before:
        thread.join(30)
        assert not thread.is_alive()
    assert len(read) < 500


def test_progress_never_goes_back(scene):
    shares = []
    find_spots(Movie.from_array(scene[0]), SpotSettings(), progress=lambda stage, share: shares.append(share))
    assert shares == sorted(shares)
    assert 0 <= shares[0] < shares[-1] <= 1


def test_a_damaged_frame_is_reported():
    def read_frame(frame):
        if frame == 301:
            raise TrimError("Frame 302 is damaged.")
        return np.zeros((16, 16), np.uint8)

    with pytest.raises(TrimError, match="Frame 302"):
        find_spots(replace(Movie.from_array(np.zeros((1000, 16, 16))), read_frame=read_frame), SpotSettings())


@pytest.mark.parametrize("shape", [(2, 150, 131), (1, 3, 40), (3, 1, 1)])
@pytest.mark.parametrize("sigma", [0.5, 1.6, 7.0])
def test_blur_agrees_with_a_convolution(shape, sigma):
    stack = np.random.default_rng(3).random(shape, np.float32)
    expected = gaussian_filter(stack, sigma, radius=int(np.ceil(3 * sigma)), axes=(1, 2))
    assert np.allclose(blur(stack, sigma), expected, atol=1e-5)


def test_noise_gain_is_what_white_noise_gives():
    noise = np.random.default_rng(4).standard_normal((1, 600, 600), np.float32)
    assert band_pass(noise, 1.5, 4.5).std() == pytest.approx(noise_gain(1.5, 4.5), rel=0.02)
