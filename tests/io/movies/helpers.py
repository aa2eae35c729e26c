import numpy as np
import pytest

from trimgui.data.errors import TrimError
from trimgui.data.settings import ReadOptions
from trimgui.io.movies import read_movie

HEIGHT, WIDTH = 10, 14


def planes(*shape, dtype=np.uint16, colours=()):
    """Random values, so that any mix-up of planes, rows or bytes shows."""
    most = 250 if np.dtype(dtype).itemsize == 1 else 2000
    return np.random.default_rng(len(shape)).integers(1, most, (*shape, HEIGHT, WIDTH, *colours)).astype(dtype)


def read(path, **options):
    return read_movie(path, ReadOptions(**options))


def frames_of(movie):
    frames = np.array([movie.read_frame(frame) for frame in range(movie.frame_count)])
    assert frames.shape == (movie.frame_count, movie.height, movie.width)
    return frames


def assert_frames(movie, expected):
    np.testing.assert_array_equal(frames_of(movie), expected)


def noted(movie, words):
    return any(words in note for note in movie.notes)


def assert_refused(path, words, **options):
    with pytest.raises(TrimError, match=words) as refusal:
        read(path, **options)
    sentence = str(refusal.value)
    assert sentence.endswith(".") and ". " not in sentence and "\n" not in sentence
