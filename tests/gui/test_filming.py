"""Exporting what the view shows."""

import numpy as np
import pytest
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QProgressDialog

from tests.gui.helpers import FRAMES, HEIGHT, STEP, WIDTH, lane_frames, true_place, write_stack
from trimgui.data.settings import ReadOptions
from trimgui.gui.self_check import wait_until_idle
from trimgui.io.movies import read_movie


@pytest.fixture
def looking(user, tmp_path, monkeypatch):
    """At one organelle in magenta, and no marks on it."""
    monkeypatch.setattr("trimgui.gui.commands.filming.LONGEST_SIDE", {".mp4": 330, ".gif": 330})
    user.open(write_stack(tmp_path / "one.tif", lane_frames([2])))
    user.view.set_display(preview=False, colour_table="Magenta", legend=False)
    user.go_to(5)
    return user


@pytest.mark.parametrize("name", ["talk.mp4", "talk.gif"])
def test_the_movie_has_every_frame_in_the_colours_of_the_view(looking, tmp_path, name):
    looking.window.commands.export_movie.trigger()
    looking.name_file(tmp_path / name, name[-3:])
    assert name in looking.message() and looking.view.frame == 5 and looking.dialog() is None
    red, green = (read_movie(tmp_path / name, ReadOptions(channel=number)) for number in (1, 2))
    assert red.frame_count == FRAMES and red.width / red.height == pytest.approx(WIDTH / HEIGHT, rel=0.02)
    for frame in (0, 1, FRAMES - 1):
        magenta = red.read_frame(frame).astype(int) - green.read_frame(frame)
        place = np.argwhere(magenta > 150).mean(axis=0)[::-1] * WIDTH / red.width
        assert place == pytest.approx(true_place(2, frame), abs=STEP / 4)
    # Only the time stamp and the scale bar are white.
    rows, columns = np.nonzero(green.read_frame(0) > 120)
    assert set(zip(rows > red.height / 2, columns > red.width / 2, strict=True)) == {(False, False), (True, True)}


def test_cancelling_leaves_no_file(looking, tmp_path):
    before = set(tmp_path.iterdir())
    looking.window.filming.export_to(tmp_path / "talk.mp4")
    wait_until_idle(looking.window, 60, lambda: looking.view.frame >= 2)
    looking.dialog(QProgressDialog).close()
    looking.session.writing.shutdown()
    assert set(tmp_path.iterdir()) == before and looking.view.frame == 5 and looking.dialog() is None


def test_the_picture_is_of_the_part_that_is_in_view(looking, tmp_path):
    x, y = true_place(2, 5)
    looking.movie.fit((x - 8, y - 8, x + 8, y + 8))
    looking.window.commands.save_picture.trigger()
    looking.name_file(tmp_path / "view.png")
    picture = QImage(str(tmp_path / "view.png"))
    centre = picture.pixelColor(picture.rect().center())
    assert picture.width() > 1900 and centre.red() > 200 > 50 > centre.green()


def test_captions_are_as_large_from_a_small_window_as_from_a_large_one(looking):
    heights = []
    for size in ((960, 540), (1366, 700)):
        looking.window.resize(*size)
        looking.wait()
        still = looking.movie.still(900)
        green = np.array(still.constBits()).reshape(still.height(), still.width(), 4)[..., 1]
        heights.append(np.ptp(np.nonzero(green[: still.height() // 2] > 120)[0]))
    assert heights[0] == pytest.approx(heights[1], abs=2)
