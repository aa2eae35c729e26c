"""The Spots step and Advanced."""

import numpy as np
import pytest
import roifile
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from tests.gui.helpers import LEFT, STEP, write_points
from trimgui.data.calibration import Calibration
from trimgui.detection import survey
from trimgui.gui.dialogs.batch import BatchDialog
from trimgui.io.settings_file import read_settings

UPPER_LANES = [(9, 10), (95, 10), (95, 39), (9, 39)]


@pytest.fixture
def viewing(user, movie_file):
    user.open(movie_file)
    return user


def test_the_preview_circles_the_spots_before_tracking(viewing):
    assert viewing.sidebar.spots.found.text() == "4 spots in this frame"
    viewing.press("Right")
    assert viewing.workspace.preview.spots.xy[:, 0] == pytest.approx(12 + STEP, abs=0.7)
    viewing.track()
    assert not viewing.sidebar.spots.show_preview.isChecked()


def test_track_uses_the_survey_of_the_preview(viewing, monkeypatch):
    monkeypatch.delattr(survey, "_survey")
    viewing.track()
    assert len(viewing.tracks.ids) == 4


def test_a_slider_takes_over_from_auto_and_asks_for_a_new_run(viewing):
    viewing.track()
    size = viewing.sidebar.spots.diameter
    QTest.keyClick(size.slider, Qt.Key.Key_PageUp)
    viewing.wait()
    assert viewing.project.settings.spots.radius_px > viewing.project.spot_search.radius_px
    assert not size.automatic.isChecked() and viewing.workspace.preview.spots is not None
    assert viewing.sidebar.track_hint.isVisible()
    viewing.tick(size.automatic)
    assert viewing.project.settings.spots.radius_px is None
    assert not viewing.sidebar.track_hint.isVisible()


def test_the_wheel_does_not_change_a_setting(viewing):
    slider = viewing.sidebar.spots.sensitivity.slider
    QTest.wheelEvent(
        viewing.window.windowHandle(), slider.mapTo(viewing.window, slider.rect().center()), QPoint(0, 120)
    )
    assert viewing.project.settings.spots.sensitivity is None


def test_polarity_and_sensitivity_reach_the_preview(viewing):
    bright = viewing.workspace.preview.spots
    QTest.keyClick(viewing.sidebar.spots.sensitivity.slider, Qt.Key.Key_PageDown)
    viewing.choose(viewing.sidebar.spots.polarity, 2)
    settings = viewing.project.settings.spots
    assert (settings.polarity, settings.sensitivity) == ("dark", 0.45)
    assert (np.linalg.norm(viewing.workspace.preview.spots.xy[:, None] - bright.xy, axis=2) > 1).all()


@pytest.mark.parametrize("freehand", [True, False])
def test_a_drawn_region_limits_the_tracks(viewing, freehand):
    viewing.click(viewing.sidebar.spots.draw)
    if freehand:
        viewing.drag_along(*UPPER_LANES)
    else:
        for corner in UPPER_LANES:
            viewing.click_at(*corner)
        QTest.mouseDClick(viewing.movie.viewport(), LEFT, pos=viewing.movie.position_of(*UPPER_LANES[-1]))
        viewing.wait()
    assert len(viewing.workspace.preview.spots) == 2
    viewing.track()
    assert len(viewing.tracks.ids) == 2
    viewing.click(viewing.sidebar.spots.clear)
    assert viewing.project.settings.region is None


def test_an_imagej_region_can_be_loaded(viewing, tmp_path):
    roifile.ImagejRoi.frompoints(UPPER_LANES).tofile(tmp_path / "cell.roi")
    viewing.click(viewing.sidebar.spots.load)
    viewing.name_file(tmp_path / "cell.roi")
    assert len(viewing.workspace.preview.spots) == 2


def test_a_learned_value_is_shown_fixed_and_reset(viewing):
    viewing.track()
    viewing.click(viewing.sidebar.advanced_toggle)
    speed, error = (viewing.sidebar.advanced.rows[name] for name in ("run_speed", "position_error"))
    assert float(speed.field.placeholderText()) == pytest.approx(STEP * 0.25 / 0.5, rel=0.15)
    assert speed.unit.text() == "µm/s"
    viewing.type(error.field, "0.05")
    viewing.tick(speed.fixed)
    assert set(viewing.project.settings.fixed) == {"position_error_um", "run_speed_um_s"}
    viewing.track()
    assert viewing.project.result.parameters.position_error == pytest.approx(0.05 / 0.25)
    viewing.tick(speed.fixed)
    assert viewing.project.settings.fixed == {"position_error_um": 0.05}
    viewing.click(viewing.sidebar.advanced.reset)
    assert viewing.project.settings.fixed == {}


def test_a_probability_above_one_is_refused(viewing):
    viewing.click(viewing.sidebar.advanced_toggle)
    viewing.type(viewing.sidebar.advanced.rows["detection_probability"].field, "1.5")
    assert "from 0 to 1" in viewing.message() and viewing.project.settings.fixed == {}


def test_settings_are_saved_without_the_files_own_calibration_and_loaded(viewing, new_user, points_file, tmp_path):
    viewing.click(viewing.sidebar.advanced_toggle)
    viewing.choose(viewing.sidebar.advanced.method, 1)
    viewing.type(viewing.sidebar.data.fields["interval_s"], "3")
    viewing.window.commands.save_settings.trigger()
    viewing.name_file(tmp_path / "mine.toml")
    assert read_settings(tmp_path / "mine.toml") == (viewing.project.settings, Calibration(interval_s=3))
    other = new_user()
    other.open(points_file)
    other.window.commands.load_settings.trigger()
    other.name_file(tmp_path / "mine.toml")
    other.track()
    assert (other.project.result.method, other.project.calibration.interval_s) == ("filter", 3)
    assert not other.window.commands.delete_track.isEnabled()


def test_data_that_cannot_be_tracked_reliably_gets_a_warning(user, tmp_path):
    random = np.random.default_rng(0)
    xy = random.uniform(0, 30, (60, 2)) + np.cumsum(random.normal(0, 2.5, (10, 60, 2)), axis=0)
    user.open(write_points(tmp_path / "dense.csv", [(f, *xy[f, i]) for f in range(10) for i in range(60)]))
    user.track()
    assert "frame interval" in user.message("reliability")


def test_the_batch_dialog_opens_before_any_file(user):
    user.press("Ctrl+B")
    assert user.dialog(BatchDialog) is not None
    user.dialog(BatchDialog).reject()
