import subprocess
import sys
from pathlib import Path

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtGui import QFileOpenEvent

from tests.gui.helpers import User
from trimgui.data.errors import TrimError
from trimgui.gui.application import FileOpener, running_window
from trimgui.gui.self_check import exercise_window
from trimgui.io.project_file import read_project

START_WITHOUT_A_CONSOLE = """
import sys
from pathlib import Path
import trimgui.gui
assert "PySide6" not in sys.modules

from PySide6.QtCore import QTimer
from trimgui.gui import application
assert not {"matplotlib", "scipy", "tifffile"} & set(sys.modules), "slow imports at start"

def close_once_open():
    for window in qt.topLevelWidgets():
        if window.windowTitle().startswith("points.csv"):
            window.close()

application.default_home = lambda: Path(sys.argv[1])
qt = application.the_application()
timer = QTimer(interval=20, timeout=close_once_open)
timer.start()
sys.stdout = None
status = trimgui.gui.main(sys.argv[2:])
sys.stdout.write("A library that prints finds a stream.")
sys.exit(status)
"""


def test_the_entry_point_opens_its_file_and_ends_cleanly(points_file, tmp_path):
    command = [sys.executable, "-c", START_WITHOUT_A_CONSOLE, tmp_path / "home", points_file]
    finished = subprocess.run(command, cwd=Path(__file__).parents[2], timeout=120, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr
    assert "Traceback" not in finished.stderr


def test_an_exception_in_a_slot_is_shown_and_logged_and_the_window_goes_on(qtbot, points_file, tmp_path):
    with running_window(tmp_path) as window:
        user = User(window)
        QTimer.singleShot(0, lambda: 1 / 0)
        qtbot.waitUntil(lambda: "unexpected problem" in user.message())
        user.open(points_file)
        user.track()
        window.close()
    assert "ZeroDivisionError: division by zero" in (tmp_path / "trim.log").read_text(encoding="utf-8")


def test_the_file_open_event_of_macos_opens_the_file(qapp, user, points_file):
    assert FileOpener(user.window).eventFilter(qapp, QFileOpenEvent(str(points_file)))
    user.wait()
    assert user.project.source.table_path == points_file


def test_the_self_check_writes_its_files(qapp, movie_file, tmp_path):
    exercise_window(movie_file, tmp_path)
    assert (tmp_path / "tracks.csv").read_text(encoding="utf-8").startswith("track_id,")
    assert len(read_project(tmp_path / "project.trim").result.tracks.ids) == 4


def test_the_self_check_fails_where_the_analysis_does(qapp, movie_file, tmp_path, monkeypatch):
    def lacks_a_library(*_):
        raise ImportError("No module named 'matplotlib'")

    monkeypatch.setattr("trimgui.gui.analysis.tab.analyse", lacks_a_library)
    with pytest.raises(TrimError, match="matplotlib"):
        exercise_window(movie_file, tmp_path)
