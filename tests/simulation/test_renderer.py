import numpy as np
import pytest

from trimgui.data.spots import Spots
from trimgui.data.tracks import Tracks
from trimgui.simulation.renderer import Camera, render


def standing_at(xy, frames):
    xy = np.repeat(np.array(xy, float), frames, axis=0)
    return Tracks.from_spots(Spots(np.arange(len(xy)) % frames, xy, "um"), np.arange(len(xy)) // frames)


def test_a_spot_is_centred_on_its_true_position():
    movie = render(standing_at([(6.1, 2.45)], 1), 1, Camera(width=48, height=32, pixel_size_um=0.2, snr=150))
    image = movie.read_frame(0)
    assert image.shape == (32, 48) and image.dtype == np.uint16
    signal = (image - np.median(image))[6:19, 24:38]
    rows, columns = np.mgrid[6:19, 24:38]
    assert [np.average(axis, weights=signal) for axis in (columns, rows)] == pytest.approx([30.5, 12.25], abs=0.03)


def test_spots_have_the_stated_signal_to_noise_ratio():
    x, y = np.mgrid[8:128:16, 8:128:16].reshape(2, -1)
    movie = render(standing_at(np.column_stack([x, y]) * 0.2, 60), 1, Camera(128, 128, snr=5))
    frames = np.array([movie.read_frame(frame) for frame in range(60)], float)
    peaks, beside = frames[:, y, x], frames[:, y, x - 7]
    assert np.mean((peaks - beside).mean(axis=0) / peaks.std(axis=0)) == pytest.approx(5, rel=0.06)


def test_a_frame_is_the_same_whenever_it_is_read():
    movie = render(standing_at([(1, 1)], 3), 1, Camera(16, 16))
    last, first = movie.read_frame(2), movie.read_frame(0)
    assert np.array_equal(last, movie.read_frame(2)) and not np.array_equal(first, last)
