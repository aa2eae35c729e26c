"""The channel, the clicked examples, repeated frames, and what the user is told."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from tests.detection.helpers import gaussians, jpeg, match, photograph, scatter
from trimgui.data.edits import Place
from trimgui.data.errors import TrimError
from trimgui.data.movie import Movie
from trimgui.data.settings import SpotSettings
from trimgui.detection import advice, choose_channel, find_spots, learn_from_examples

SIDE = 128


@pytest.fixture
def rng():
    return np.random.default_rng(41)


def channels(*frames):
    names = tuple(f"Channel {number + 1}" for number in range(len(frames)))

    def open_channel(number):
        return replace(Movie.from_array(frames[number - 1]), channel_names=names, channel=number)

    return replace(open_channel(1), open_channel=open_channel, channel_was_given=False)


def search(frames):
    return find_spots(Movie.from_array(frames), SpotSettings())


def clicks(truth):
    return [Place(0, x + 1, y - 1) for _, x, y in truth[:3]]


def test_the_channel_with_objects_beats_loud_noise_and_a_few_large_bodies(rng):
    noise = jpeg(rng.normal(100, 40, (6, SIDE, SIDE)), 50)
    bodies = photograph(rng, gaussians(scatter(rng, 6, SIDE, 64), SIDE, 900, 7))
    found = choose_channel(channels(noise, bodies, photograph(rng, gaussians(scatter(rng, 6, SIDE, 16), SIDE))))
    assert (found.number, found.warnings) == (3, ())


def test_a_close_choice_of_channel_is_said(rng):
    movie = channels(*(photograph(rng, gaussians(scatter(rng, 6, SIDE), SIDE)) for _ in range(2)))
    (warning,) = choose_channel(movie).warnings
    assert warning.startswith("Channel 1 was tracked, but channel 2 shows")


def test_a_close_choice_of_polarity_is_said_and_examples_settle_it(rng):
    truth = scatter(rng, 4, SIDE, 16)
    dark = np.tile(rng.permutation(64) % 2 == 0, 4)
    frames = photograph(rng, gaussians(truth, SIDE, np.where(dark, -150, 150)), 400)
    assert any("about as much" in warning for warning in search(frames)[1].warnings)
    for wanted in (dark, ~dark):
        _, settings = learn_from_examples(Movie.from_array(frames), clicks(truth[wanted]))
        spots, used = find_spots(Movie.from_array(frames), settings)
        found = match(spots, truth[wanted])
        assert min(found.recall, found.precision) > 0.95
        assert used.warnings == ()


@pytest.mark.parametrize("large", [False, True])
def test_examples_choose_the_channel_and_one_of_two_sizes(rng, large):
    truth = scatter(rng, 4, SIDE, 32)
    wanted = (np.arange(len(truth)) % 4 == 0) == large
    mixed = photograph(rng, gaussians(truth, SIDE, 120, np.where(wanted == large, 4.5, 1.2)))
    movie = channels(photograph(rng, gaussians(scatter(rng, 4, SIDE, 12), SIDE, 40)), mixed)
    channel, settings = learn_from_examples(movie, clicks(truth[wanted]))
    found = match(find_spots(movie.with_channel(channel), settings)[0], truth[wanted])
    assert (channel, found.recall, found.precision) == (2, 1, 1)


def test_clicks_on_nothing_are_refused():
    with pytest.raises(TrimError, match="Nothing stands out"):
        learn_from_examples(Movie.from_array(np.full((3, 64, 64), 7)), [Place(0, 30, 30)])


@pytest.mark.parametrize("codec_noise", [0, 0.5])
def test_frames_that_are_stored_twice_count_once(rng, codec_noise):
    frames = photograph(rng, gaussians(scatter(rng, 10, 96), 96)) - 90
    stored = frames.repeat(np.resize([2, 3], 10), axis=0)
    stored = stored + rng.normal(0, codec_noise, stored.shape)
    stored[9] += rng.normal(0, 2.5, stored[9].shape)  # a key frame, which is encoded anew
    spots, used = search(np.rint(stored))
    assert used.frames == (0, 2, 5, 7, 10, 12, 15, 17, 20, 22)
    assert tuple(np.unique(spots.frame)) == used.frames
    assert "15 of the 25 frames" in used.notes[0]


def test_plain_spots_get_no_warning(rng):
    used = search(photograph(rng, gaussians(scatter(rng, 4, SIDE), SIDE)))[1]
    assert (used.warnings, used.notes, used.frames) == ((), (), None)


def test_each_failure_names_its_cause(rng):
    assert search(np.zeros((4, 64, 64)))[1].warnings == (advice.BLANK,)
    assert search(rng.poisson(20, (4, 64, 64)))[1].warnings == (advice.ONLY_NOISE,)
    assert search(photograph(rng, gaussians(scatter(rng, 8, SIDE, 16), SIDE, 11)))[1].warnings == (advice.FAINT,)
    anywhere = np.c_[np.repeat(np.arange(8), 20), rng.uniform(4, SIDE - 4, (160, 2))]
    assert search(photograph(rng, gaussians(anywhere, SIDE, 150)))[1].warnings == (advice.FLEETING,)


def test_a_network_is_said_to_be_one(rng):
    field = gaussian_filter(rng.normal(size=(2, SIDE, SIDE)), (0, 9, 9), mode="wrap")
    lines = np.hypot(*np.gradient(field, axis=(1, 2))) > 2 * abs(field)
    network = gaussian_filter(lines.any(axis=0) * 300.0, 1.3)
    assert advice.NETWORK in search(photograph(rng, np.repeat(network[None], 4, axis=0)))[1].warnings
