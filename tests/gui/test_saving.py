"""Projects, the question before closing, and recovery after a crash."""

import subprocess
import sys
from pathlib import Path

import pytest
from PySide6.QtWidgets import QMessageBox

from tests.gui.helpers import lane_frames, true_place, write_stack
from trimgui.data.project import Source
from trimgui.io.project_file import read_project

CRASH_AFTER_AN_EDIT = """
import os, sys
from pathlib import Path
from tests.gui.helpers import User
from trimgui.gui.application import running_window

home = Path(sys.argv[1])
with running_window(home) as window:
    user = User(window)
    user.open(Path(sys.argv[2]))
    user.track()
    user.view.select(user.track_at(0, 0))
    user.press("Del")
    user.wait_for_the_recovery_copy()
    os._exit(9)
"""


@pytest.fixture
def edited(tracked):
    tracked.click_at(*true_place(0, 3))
    tracked.press("Del")
    return tracked


def exported(user, path):
    user.window.saving.export_to(path)
    user.wait()
    return path.read_bytes()


def test_a_reopened_project_exports_the_same_bytes(edited, new_user, tmp_path):
    edited.type(edited.sidebar.data.fields["pixel_size_um"], "0.1")
    assert edited.window.isWindowModified()
    edited.press("Ctrl+S")
    edited.name_file(tmp_path / "work")
    assert not edited.window.isWindowModified()
    later = new_user()
    later.open(tmp_path / "work.trim")
    assert later.project.edits == edited.project.edits
    assert exported(later, tmp_path / "after.csv") == exported(edited, tmp_path / "before.csv")


def test_closing_with_unsaved_edits_asks_first(edited, tmp_path):
    assert not edited.window.close()
    edited.answer("Cancel")
    assert edited.window.isVisible()
    edited.window.close()
    edited.answer("Save")
    edited.name_file(tmp_path / "kept.trim")
    assert not edited.window.isVisible()
    assert len(read_project(tmp_path / "kept.trim").edits) == 1


def test_a_failed_save_keeps_the_window_open(edited, tmp_path):
    edited.window.saving.save_to(tmp_path / "gone" / "work.trim")
    edited.window.close()
    edited.wait()
    assert edited.window.isVisible() and edited.window.isWindowModified()
    assert "gone" in edited.message()


def test_opening_another_file_asks_too_unless_the_edit_is_undone(edited, movie_file):
    edited.open(movie_file)
    edited.answer("Cancel")
    edited.press("Ctrl+Z")
    edited.open(movie_file)
    assert edited.dialog(QMessageBox) is None and edited.project.source.name == "cell.tif"


def test_a_project_opens_without_its_movie_and_offers_to_locate_it(user, movie_file, tmp_path):
    user.open(movie_file)
    user.track()
    user.window.saving.save_to(tmp_path / "work.trim")
    user.wait()
    # Windows cannot move a file that is open, so the project is told of another place instead.
    user.session.document.change(source=Source(movie_path=tmp_path / "lost.tif"))
    user.press("Ctrl+S")
    user.open(tmp_path / "work.trim")
    assert user.project.movie is None and len(user.tracks.ids) == 4
    user.track()
    assert "lost.tif is missing" in user.message("reliability") and len(user.tracks.ids) == 4
    user.session.withdrawn.emit("reliability")
    user.click(user.window.banners.shown["movie"].buttons["Locate the movie…"])
    user.name_file(movie_file)
    assert user.workspace.loader.picture is not None and user.message("movie") == ""


def test_a_movie_that_has_changed_is_named_on_opening_and_on_tracking(user, movie_file, tmp_path):
    user.open(movie_file)
    user.track()
    user.session.document.change(source=Source(movie_path=write_stack(tmp_path / "new.tif", lane_frames([0, 1]))))
    user.window.saving.save_to(tmp_path / "work.trim")
    user.wait()
    user.open(tmp_path / "work.trim")
    assert "has changed since it was tracked" in user.message() and len(user.tracks.ids) == 4
    user.track()
    assert "new.tif has changed" in user.message("reliability") and len(user.tracks.ids) == 2


def test_the_next_start_offers_the_work_of_a_crashed_window_to_one_window_only(new_user, points_file, tmp_path):
    command = [sys.executable, "-c", CRASH_AFTER_AN_EDIT, tmp_path / "home", points_file]
    assert subprocess.run(command, cwd=Path(__file__).parents[2], timeout=120).returncode == 9
    undecided = new_user()
    assert "points.csv" in undecided.message("recovery")
    assert new_user().message("recovery") == ""
    undecided.window.close()
    user = new_user()
    user.click(user.window.banners.shown["recovery"].buttons["Recover"])
    assert len(user.tracks.ids) == 3 and user.window.isWindowModified()
    user.window.close()
    user.answer("Don't save")
    assert new_user().message("recovery") == ""


def test_the_copy_of_an_open_window_is_not_offered_and_goes_once_saved(edited, new_user, tmp_path):
    def copies():
        edited.wait_for_the_recovery_copy()
        return list((tmp_path / "home").glob("recovery/*/work.trim"))

    assert len(copies()) == 1
    other = new_user()
    assert other.message("recovery") == ""
    other.window.close()
    assert len(copies()) == 1
    edited.window.saving.save_to(tmp_path / "work.trim")
    edited.wait()
    assert copies() == []
