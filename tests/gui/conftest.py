import copy
import gc

import pytest
from PySide6.QtCore import QCoreApplication, QEvent, QSettings

from tests.gui.helpers import User, crowded_points, lane_points, write_points, write_stack
from trimgui.detection import survey
from trimgui.gui.window import MainWindow

SURVEYS = {}


@pytest.fixture(autouse=True, scope="session")
def own_qt_settings(tmp_path_factory):
    """Qt's file dialog keeps a history of its own, which must not become the user's."""
    for kind in (QSettings.Format.NativeFormat, QSettings.Format.IniFormat):
        QSettings.setPath(kind, QSettings.Scope.UserScope, str(tmp_path_factory.mktemp("qt")))


@pytest.fixture(autouse=True)
def surveys_made_once(monkeypatch):
    """Most tests open the same pixels, and surveying them would be most of their time."""
    make = survey._survey

    def remembered(movie, region, progress, z_scale):
        key = (movie.read(0).tobytes(), movie.read(movie.frame_count - 1).tobytes(), region, z_scale)
        if key not in SURVEYS:
            SURVEYS[key] = make(movie, region, progress, z_scale)
        return copy.copy(SURVEYS[key])  # The survey itself, while it lives, keeps its movie open.

    monkeypatch.setattr(survey, "_survey", remembered)


@pytest.fixture
def new_user(qtbot, tmp_path):
    """Each call opens another window. All share one home folder, which is the test's own."""
    windows = []

    def make():
        windows.append(MainWindow(tmp_path / "home"))
        windows[-1].resize(1366, 700)
        windows[-1].show()
        return User(windows[-1])

    # As in the program, only the main thread collects garbage.
    gc.disable()
    yield make
    for window in windows:
        window.session.writing.cancel()
        window.close_without_asking()
        window.deleteLater()
    windows.clear()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect(1)
    gc.enable()


@pytest.fixture
def user(new_user):
    return new_user()


@pytest.fixture
def movie_file(tmp_path):
    return write_stack(tmp_path / "cell.tif")


@pytest.fixture
def points_file(tmp_path):
    return write_points(tmp_path / "points.csv", lane_points())


@pytest.fixture
def tracked(user, points_file):
    """A user who has tracked the four lanes."""
    user.open(points_file)
    user.track()
    assert len(user.tracks.ids) == 4
    return user


@pytest.fixture
def reviewing(user, tmp_path):
    user.open(write_points(tmp_path / "crowd.csv", crowded_points()))
    user.track()
    return user
