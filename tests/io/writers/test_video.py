"""What is written is read back with FFmpeg's decoder and with Pillow."""

import numpy as np
import pytest
from PIL import Image, ImageSequence

from trimgui.data.errors import Cancelled, TrimError
from trimgui.data.progress import no_progress
from trimgui.io.movies.video import open_video
from trimgui.io.writers import write_video


def played(path):
    stack = open_video(path, "mov", no_progress)
    return np.array([stack.read_plane({"time": frame}) for frame in range(stack.size("time"))], float)


def test_noise_of_every_strength_survives_within_the_quantiser_step(tmp_path):
    """This reaches every kind of code word, and one wrong bit would ruin the rest of its picture."""
    chance = np.random.default_rng(0)
    frames = [chance.integers(0, 256, (70, 90, 1)) * chance.random((70, 1, 1)) * 0.8**k for k in range(16)]
    frames += [255 * chance.integers(0, 2, (70 // n, 90 // n, 1)).repeat(n, 0).repeat(n, 1) for n in (1, 2, 5, 10)]
    frames = np.repeat(frames, 3, axis=3).astype(np.uint8)
    write_video(tmp_path / "a.mp4", iter(frames), 12.5)
    step = 8 * 255 / 219
    assert np.sqrt(((played(tmp_path / "a.mp4") - frames) ** 2).mean(axis=(1, 2, 3))).max() < 0.4 * step


def test_colours_keep_their_values_and_odd_sides_gain_a_pixel(tmp_path):
    patches = np.random.default_rng(1).integers(0, 256, (2, 5, 6, 3), np.uint8)
    write_video(tmp_path / "a.mp4", patches.repeat(14, 1).repeat(14, 2)[:, :-1, :-1], 10)
    found = played(tmp_path / "a.mp4")
    assert found.shape == (2, 70, 84, 3)
    assert np.abs(found[:, 7::14, 7::14] - patches).mean() < 2


def test_a_gif_loops_keeps_its_rate_and_the_colour_of_a_thin_line(tmp_path):
    frames = np.random.default_rng(2).integers(0, 256, (6, 300, 400, 1), np.uint8).repeat(3, axis=3)
    frames[3:, 20, :30] = (230, 159, 0)
    write_video(tmp_path / "a.gif", frames, 30)
    with Image.open(tmp_path / "a.gif") as gif:
        assert gif.info["loop"] == 0
        shown = [(np.array(frame.convert("RGB"), int), frame.info["duration"]) for frame in ImageSequence.Iterator(gif)]
    assert np.abs([picture for picture, _ in shown] - frames.astype(int)).max() <= 2
    assert sum(duration for _, duration in shown) == 200


@pytest.mark.parametrize("name", ["a.mp4", "a.gif"])
def test_cancelling_or_having_no_frames_leaves_no_file(tmp_path, name):
    def frames():
        yield np.zeros((16, 16, 3), np.uint8)
        raise Cancelled

    with pytest.raises(Cancelled):
        write_video(tmp_path / name, frames(), 10)
    with pytest.raises(TrimError, match="no frames"):
        write_video(tmp_path / name, [], 10)
    assert not list(tmp_path.iterdir())
