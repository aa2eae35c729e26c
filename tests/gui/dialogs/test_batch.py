import multiprocessing

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QLabel

from tests.batch.helpers import rows_of, save_points
from trimgui.data.calibration import Calibration
from trimgui.data.settings import ReadOptions, Settings
from trimgui.gui.dialogs.batch import BatchDialog

LEFT = Qt.MouseButton.LeftButton
PATIENCE_MS = 120_000


@pytest.fixture
def dialog(qtbot):
    dialog = BatchDialog(Settings(), Calibration(pixel_size_um=0.25), ReadOptions())
    qtbot.addWidget(dialog)
    dialog.show()
    yield dialog
    dialog.reject()


def test_a_dropped_folder_is_tracked_with_the_windows_calibration(qtbot, dialog, tmp_path):
    save_points(tmp_path / "experiment" / "wt" / "a.csv")
    (tmp_path / "experiment" / "wt" / "bad.tif").touch()
    assert not dialog.start_button.isEnabled()
    assert any("pixel size of 0.25 µm" in label.text() for label in dialog.findChildren(QLabel))
    dropped = QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(tmp_path / "experiment")])
    dialog.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, dropped, LEFT, Qt.KeyboardModifier.NoModifier))
    qtbot.waitUntil(dialog.start_button.isEnabled, timeout=PATIENCE_MS)

    qtbot.mouseClick(dialog.start_button, LEFT)
    assert dialog.bar.isVisible() and not dialog.inputs.isEnabled()
    qtbot.waitUntil(dialog.results_button.isVisible, timeout=PATIENCE_MS)
    assert dialog.status.text().startswith("1 movie tracked, 1 failed.")
    assert "bad.tif is empty" in dialog.failures.toPlainText()
    assert rows_of(tmp_path / "TRIM results" / "movies.csv")[0]["pixel_size_um"] == "0.25"


def test_inputs_are_listed_once_and_can_be_removed(qtbot, dialog, tmp_path):
    dialog.add_paths([tmp_path / "a.tif", tmp_path / "a.tif"])
    assert dialog.inputs.count() == 1
    qtbot.mouseClick(dialog.inputs.viewport(), LEFT, pos=dialog.inputs.visualItemRect(dialog.inputs.item(0)).center())
    qtbot.mouseClick(dialog.remove_button, LEFT)
    assert dialog.inputs.count() == 0 and not dialog.start_button.isEnabled()


def test_a_refusal_is_shown_and_the_dialog_stays_usable(qtbot, dialog, tmp_path):
    dialog.add_paths([tmp_path])
    qtbot.waitUntil(lambda: "No movies" in dialog.status.text(), timeout=PATIENCE_MS)
    assert not dialog.start_button.isEnabled()
    dialog.add_paths([save_points(tmp_path / "a.csv")])
    qtbot.waitUntil(dialog.start_button.isEnabled, timeout=PATIENCE_MS)
    dialog.folder.setText(str(tmp_path / "a.csv"))
    qtbot.mouseClick(dialog.start_button, LEFT)
    qtbot.waitUntil(lambda: "could not be made" in dialog.status.text(), timeout=PATIENCE_MS)
    qtbot.waitUntil(dialog.start_button.isEnabled, timeout=PATIENCE_MS)


@pytest.mark.parametrize("how", ["cancel", "escape", "close"])
def test_stopping_leaves_no_worker_behind(qtbot, dialog, tmp_path, how):
    dialog.add_paths([save_points(tmp_path / "long.csv", frames=5000)])
    qtbot.waitUntil(dialog.start_button.isEnabled, timeout=PATIENCE_MS)
    qtbot.mouseClick(dialog.start_button, LEFT)
    qtbot.waitUntil(lambda: dialog.status.text().startswith("Tracking") and bool(multiprocessing.active_children()))
    if how == "cancel":
        qtbot.mouseClick(dialog.cancel_button, LEFT)
        assert dialog.status.text().startswith("Cancelled") and dialog.start_button.isEnabled()
        qtbot.waitUntil(lambda: not multiprocessing.active_children())
    elif how == "escape":
        qtbot.keyClick(dialog, Qt.Key.Key_Escape)
    else:
        dialog.close()
    assert not multiprocessing.active_children()
    assert not (tmp_path / "TRIM results" / "movies.csv").exists()


def test_conditions_can_be_changed_and_a_dot_opens_its_movie(qtbot, user, tmp_path):
    for name, step in (("a", 2), ("b", 3), ("c", 4), ("d", 5)):
        save_points(tmp_path / "day 1" / f"{name}.csv", step)
    user.window.commands.batch.trigger()
    dialog = user.dialog(BatchDialog)
    dialog.add_paths([tmp_path / "day 1"])
    qtbot.waitUntil(dialog.start_button.isEnabled, timeout=PATIENCE_MS)
    dialog.movies.item(1, 1).setText("control")
    dialog.movies.item(3, 0).setCheckState(Qt.CheckState.Unchecked)
    dialog.workers.setValue(1)
    qtbot.mouseClick(dialog.start_button, LEFT)
    qtbot.waitUntil(dialog.comparison.isVisible, timeout=PATIENCE_MS)
    cells = [dialog.comparison.table.model().index(0, column).data() for column in range(3)]
    assert cells[:2] == ["Run speed (px/frame)", "day 1"] and float(cells[2]) == pytest.approx(1, abs=0.02)
    dots = dialog.comparison.dots
    assert len(dots.places()) == 3
    user.click(dots, min(dots.places().values(), key=QPointF.y).toPoint())
    assert user.project.source.name == "c.csv" and not dialog.isVisible()
