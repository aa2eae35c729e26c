"""Each hardship of real movies, searched with no settings."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from tests.detection.helpers import gaussians, jpeg, match, photograph, rods, scatter, spots_in
from trimgui.data.movie import Movie
from trimgui.detection import survey_movie


@pytest.fixture
def rng():
    return np.random.default_rng(7)


def assert_found(frames, truth, gate=1.5, precision=0.93):
    spots = spots_in(frames)
    found = match(spots, truth, gate)
    assert found.recall >= 0.98
    assert found.precision >= precision
    assert match(spots.take(spots.confidence > 0.95), truth, gate).precision >= 0.98


@pytest.mark.parametrize(("radius", "height"), [(1, 80), (1, 2000), (2, 30), (4, 15), (8, 8), (16, 5), (16, 300)])
def test_size_is_found(rng, radius, height):
    spacing = max(24, 7 * radius)
    side = max(192, 4 * spacing)
    truth = scatter(rng, 3, side, spacing)
    frames = photograph(rng, gaussians(truth, side, height, radius / 2**0.5))
    assert survey_movie(Movie.from_array(frames)).radius_px == pytest.approx(radius, rel=0.1)
    assert_found(frames, truth, gate=max(1.5, radius / 3), precision=0.9)


def test_dark_spots_on_a_bright_ground(rng):
    truth = scatter(rng)
    frames = photograph(rng, gaussians(truth, height=-80, sigma=2), 300)
    assert survey_movie(Movie.from_array(frames)).polarity == "dark"
    assert_found(frames, truth)
    assert (spots_in(frames).intensity > 0).all()


def test_background_that_varies_more_than_the_spots_are_high(rng):
    truth = scatter(rng)
    texture = gaussian_filter(rng.normal(size=(192, 192)), 8)
    assert_found(photograph(rng, gaussians(truth, height=90), 100 * np.exp(0.5 * texture / texture.std())), truth)


@pytest.mark.parametrize("blanked", [False, True])
def test_cell_that_fills_little_of_the_image(rng, blanked):
    truth = scatter(rng, 2, 96) + np.array([0, 680, 100])
    rows, columns = np.mgrid[:820, :820]
    cell = np.hypot(columns - 728, rows - 148) < 75
    frames = photograph(rng, gaussians(truth, 820, 100), 2 + gaussian_filter(200.0 * cell, 2))
    assert_found(frames * cell if blanked else frames, truth, precision=0.85)


@pytest.mark.parametrize(
    "spoil",
    [
        pytest.param(lambda frames: np.maximum(frames - 127, 0), id="clipped"),
        pytest.param(lambda frames: jpeg(frames - 90, 40), id="compressed"),
        pytest.param(lambda frames: jpeg(frames - 124, 40), id="black and compressed"),
        pytest.param(lambda frames: gaussian_filter(frames * 1.0, (0, 1.2, 1.2)), id="smoothed"),
    ],
)
def test_spoilt_background(rng, spoil):
    truth = scatter(rng)
    assert_found(spoil(photograph(rng, gaussians(truth, height=130)).astype(int)), truth)


def test_a_few_photons_on_black(rng):
    truth = scatter(rng)
    assert_found(rng.poisson(gaussians(truth, height=5) + 0.05).astype(np.uint8), truth)


@pytest.mark.parametrize("spacing", [24, 192])
def test_no_noise_at_all(rng, spacing):
    truth = scatter(rng, spacing=spacing)
    found = match(spots_in(gaussians(truth)), truth)
    assert (found.recall, found.precision) == (1, 1)
    assert found.rms < 0.01


def test_counts_hold_while_the_sample_bleaches_twentyfold(rng):
    truth = scatter(rng, 8)
    light = (gaussians(truth, height=400) + 100) * np.geomspace(1, 0.05, 8)[:, None, None]
    spots = spots_in(photograph(rng, light, 0))
    assert np.bincount(spots.frame[spots.confidence > 0.95]) == pytest.approx([64] * 8, abs=1)


def test_saturated_spots(rng):
    truth = scatter(rng)
    frames = photograph(rng, gaussians(truth, height=rng.choice([60, 600, 3000], len(truth))))
    assert_found(np.minimum(frames, 255).astype(np.uint8), truth, gate=0.6)


@pytest.mark.parametrize("sigma", [1.2, 2.5])
def test_spots_that_are_all_flat_tops(rng, sigma):
    truth = scatter(rng, 3, 256, 32)
    assert_found(np.minimum(photograph(rng, gaussians(truth, 256, 5000, sigma)), 255), truth, gate=0.6)


def test_hot_and_dead_pixels(rng):
    truth = scatter(rng)
    frames = photograph(rng, gaussians(truth))
    rows, columns = rng.integers(0, 192, (2, 100))
    frames[:, rows, columns] = np.r_[np.geomspace(160, 65535, 80), np.zeros(20)]
    assert_found(frames, truth, gate=0.6)


def test_dim_spots_beside_fifty_times_brighter_ones(rng):
    bright = scatter(rng, spacing=48)
    dim = bright + np.array([0, 9, 0])
    assert_found(photograph(rng, gaussians(bright, height=2000) + gaussians(dim, height=40)), np.r_[bright, dim])


def test_dim_spots_among_brighter_ones_on_a_black_ground(rng):
    truth = scatter(rng)
    assert_found(rng.poisson(gaussians(truth, height=rng.choice([10, 500], len(truth))) + 0.3), truth)


def test_spots_of_unequal_size(rng):
    truth = scatter(rng, 2, 384, 48)
    sigma = np.geomspace(1.2, 5, len(truth))[rng.permutation(len(truth))]
    spots = spots_in(photograph(rng, gaussians(truth, 384, 80, sigma)))
    found = match(spots, truth)
    assert found.recall == 1
    assert found.precision > 0.9
    assert spots.radius[found.rows] == pytest.approx(2**0.5 * sigma[found.truth], rel=0.15)


@pytest.mark.parametrize("height", [60, 1000])
@pytest.mark.parametrize(("length", "radius"), [(5, 1.3), (12, 1.3), (0, 9)])
def test_a_rod_or_a_disc_is_one_spot(rng, length, radius, height):
    truth = scatter(rng, 2, 288, 48)
    size = rng.uniform(0.7, 1.2, len(truth))
    found = match(spots_in(photograph(rng, rods(rng, truth, 288, height, length * size, radius * size))), truth)
    assert found.recall >= 0.95
    assert found.precision >= 0.88


def test_nine_in_ten_rods_among_round_organelles_stay_whole(rng):
    truth = scatter(rng, 2, 256, 32)
    length = np.resize([0, 0, 0, 0, 0, 0, 6, 10], len(truth))
    spots = spots_in(photograph(rng, rods(rng, truth, 256, 150, length, 1.5)))
    pieces = [np.sum((spots.frame == f) & (np.hypot(*(spots.xy - [x, y]).T) < 8)) for f, x, y in truth[length > 0]]
    assert np.mean(np.equal(pieces, 1)) > 0.9


def test_a_filament_is_no_row_of_spots(rng):
    truth = scatter(rng, spacing=48)
    rows, columns = np.mgrid[:192, :192]
    filament = 50 * np.exp(-0.5 * ((rows - 96 - 6 * np.sin(columns / 20)) / 1.8) ** 2)
    spots = spots_in(photograph(rng, gaussians(truth, height=100), 20 + filament))
    assert match(spots, truth).recall == 1
    assert np.count_nonzero((abs(spots.xy[:, 1] - 96) < 10) & (abs(spots.xy[:, 0] - 96) < 85)) <= 2


@pytest.mark.parametrize(
    ("kind", "gain", "offset"),
    [
        ("u1", 1, -100),
        (">u2", 200, 0),
        ("i2", 1, -3000),
        ("u4", 1, 4e9),
        ("f2", 1, 0),
        ("f4", 1e-20, 0),
        ("f8", 1e25, 0),
    ],
)
def test_number_type_and_scale_change_nothing(rng, kind, gain, offset):
    frames = photograph(rng, gaussians(scatter(rng, 2, 96), 96))
    plain, scaled = spots_in(frames), spots_in((frames * float(gain) + offset).astype(kind))
    assert len(plain) >= 32
    assert scaled.xy == pytest.approx(plain.xy, abs=0.01)
    assert scaled.intensity / gain == pytest.approx(plain.intensity, rel=0.01)


@pytest.mark.parametrize("missing", [np.nan, np.inf, -3.4e38])
def test_missing_pixels(rng, missing):
    truth = scatter(rng)
    frames = photograph(rng, gaussians(truth)).astype(np.float32)
    frames[rng.random(frames.shape) < 0.02] = frames[:, :48] = frames[2] = missing
    assert_found(frames, truth[(truth[:, 2] > 48) & (truth[:, 0] != 2)])


def test_one_spot_in_one_frame(rng):
    truth = np.array([[0, 30.3, 20.6]])
    assert_found(photograph(rng, gaussians(truth, 64)), truth)


def test_tiny_frames(rng):
    truth = np.c_[np.arange(30), rng.uniform(4, 8, (30, 2))]
    assert_found(photograph(rng, gaussians(truth, 12)), truth)


def test_spots_on_the_edge_of_the_frame(rng):
    truth = scatter(rng)
    truth[truth[:, 1] < 24, 1] = 0.5
    assert_found(photograph(rng, gaussians(truth, height=120)), truth)


def test_a_spot_that_fills_much_of_its_frame(rng):
    truth = np.c_[np.arange(8), rng.uniform(29, 35, (8, 2))]
    assert_found(photograph(rng, gaussians(truth, 64, 100, 10)), truth)
