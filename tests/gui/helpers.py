"""A small scene, and a user who works the real window with mouse and keys."""

import numpy as np
import tifffile
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QColor, QContextMenuEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QComboBox, QDialog, QFileDialog, QLineEdit, QMessageBox

from trimgui.gui.self_check import wait_until_idle

LEFT = Qt.MouseButton.LeftButton
SHIFT = Qt.KeyboardModifier.ShiftModifier
FRAMES, LANES, STEP = 14, (12, 30, 48, 66), 6.0
WIDTH, HEIGHT = 110, 80


def true_place(lane, frame):
    """Each organelle runs to the right along a lane of its own."""
    return 12 + STEP * frame, float(LANES[lane])


def lane_points(skip=()):
    """Rows of (frame, x, y, lane), without the (lane, frame) pairs in `skip`."""
    noise = np.random.default_rng(0).normal(0, 0.15, (len(LANES), FRAMES, 2))
    return [
        (frame, *(true_place(lane, frame) + noise[lane, frame]).round(3), lane)
        for lane in range(len(LANES))
        for frame in range(FRAMES)
        if (lane, frame) not in skip
    ]


def write_points(path, rows, *, with_tracks=False):
    columns = 4 if with_tracks else 3
    # Rows that come track by track would be read as tracks.
    lines = [("frame", "x", "y", "track_id"), *(rows if with_tracks else sorted(rows, key=lambda row: row[0]))]
    path.write_text("".join(",".join(map(str, line[:columns])) + "\n" for line in lines))
    return path


def crowded_points(count=40, frames=12, side=40.0):
    """Organelles that wander so close together that many links are doubtful."""
    random = np.random.default_rng(3)
    xy = random.uniform(0, side, (count, 2)) + np.cumsum(random.normal(0, 1.0, (frames, count, 2)), axis=0)
    return [(frame, *xy[frame, index].round(3), index) for frame in range(frames) for index in range(count)]


def lane_frames(lanes=None):
    y, x = np.mgrid[:HEIGHT, :WIDTH]
    frames = np.full((FRAMES, HEIGHT, WIDTH), 100.0)
    for frame, spot_x, spot_y, lane in lane_points():
        if lanes is None or lane in lanes:
            frames[frame] += 400 * np.exp(-((x - spot_x) ** 2 + (y - spot_y) ** 2) / (2 * 1.5**2))
    return np.random.default_rng(1).poisson(frames).astype(np.uint16)


def write_stack(path, frames=None, axes="TYX"):
    """With 0.25 µm pixels and 0.5 s between frames."""
    metadata = {"axes": axes, "unit": "um", "finterval": 0.5}
    frames = lane_frames() if frames is None else frames
    tifffile.imwrite(path, frames, imagej=True, resolution=(4, 4), metadata=metadata)
    return path


def pixels_of(widget, colour):
    image = widget.grab().toImage()
    blue_green_red = np.array(image.constBits()).reshape(-1, 4)[:, :3].astype(int)
    return int((np.abs(blue_green_red - QColor(colour).getRgb()[2::-1]).max(axis=1) < 24).sum())


class User:
    def __init__(self, window):
        self.window, self.session, self.workspace = window, window.session, window.workspace
        self.view, self.sidebar, self.movie = window.session.view, window.workspace.sidebar, window.workspace.movie

    @property
    def project(self):
        return self.session.project

    @property
    def tracks(self):
        return self.session.scene.tracks

    def wait(self):
        wait_until_idle(self.window, 60)

    def wait_for_the_recovery_copy(self):
        recovery = self.window.recovery
        wait_until_idle(self.window, 60, lambda: not (recovery._timer.isActive() or recovery._runner.busy))

    def open(self, path):
        self.window.opening.open(path)
        self.wait()

    def track(self):
        self.click(self.sidebar.track)
        assert self.project.result is not None, self.message()

    def click(self, widget, position=None, held=Qt.KeyboardModifier.NoModifier):
        assert widget.isVisible() and widget.isEnabled()
        QTest.mouseClick(widget, LEFT, held, pos=position or widget.rect().center())
        self.wait()

    def tick(self, box):
        self.click(box, QPoint(6, box.height() // 2))

    def drag(self, widget, *positions):
        QTest.mousePress(widget, LEFT, pos=positions[0])
        for position in positions[1:]:
            QTest.mouseMove(widget, position)
        QTest.mouseRelease(widget, LEFT, pos=positions[-1])
        self.wait()

    def press(self, keys):
        self._activate()
        QTest.keySequence(self.window.focusWidget() or self.window, QKeySequence(keys))
        self.wait()

    def type(self, field, text):
        self._activate()
        field.setFocus()
        field.selectAll()
        QTest.keyClick(field, Qt.Key.Key_Delete)
        QTest.keyClicks(field, text)
        QTest.keyClick(field, Qt.Key.Key_Return)
        self.wait()

    def choose(self, combo, index):
        """With the arrow keys, as a user may."""
        for _ in range(abs(index - combo.currentIndex())):
            QTest.keyClick(combo, Qt.Key.Key_Down if index > combo.currentIndex() else Qt.Key.Key_Up)
            self.wait()

    def go_to(self, frame):
        self.type(self.workspace.player.number, str(frame))

    def click_at(self, x, y, **keys):
        self.click(self.movie.viewport(), self.movie.position_of(x, y), **keys)

    def drag_along(self, *places):
        self.drag(self.movie.viewport(), *(self.movie.position_of(*place) for place in places))

    def click_row(self, table, row, **keys):
        self.click(table.viewport(), table.visualRect(table.model().index(row, 0)).center(), **keys)

    def right_click_at(self, x, y, entry):
        position, viewport = self.movie.position_of(x, y), self.movie.viewport()
        event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, position, viewport.mapToGlobal(position))
        QApplication.sendEvent(viewport, event)
        menu = self.workspace.menu
        self.click(menu, menu.actionGeometry(next(each for each in menu.actions() if entry in each.text())).center())

    @property
    def status(self):
        return self.window.status.text.text()

    def dialog(self, kind=QDialog):
        return next((dialog for dialog in self.window.findChildren(kind) if dialog.isVisible()), None)

    def name_file(self, path, kind=""):
        """Answer the file dialog that is open."""
        dialog = self.dialog(QFileDialog)
        if kind:
            index = next(index for index, name in enumerate(dialog.nameFilters()) if kind in name)
            self.choose(dialog.findChild(QComboBox, "fileTypeCombo"), index)
        field = dialog.findChild(QLineEdit, "fileNameEdit")
        field.setText(str(path))
        QTest.keyClick(field, Qt.Key.Key_Return)
        self.wait()

    def answer(self, text):
        self.click(
            next(button for button in self.dialog(QMessageBox).buttons() if button.text().replace("&", "") == text)
        )

    def message(self, topic="outcome"):
        banner = self.window.banners.shown.get(topic)
        return "" if banner is None else banner.message.text

    def track_at(self, lane, frame):
        """The id of the track that has a detection at that organelle's true place."""
        tracks = self.tracks
        near = np.hypot(*(tracks.measured[:, :2] - true_place(lane, frame)).T) < 1.5
        ids = tracks.track_id[near & (tracks.frame == frame)]
        return int(ids[0]) if len(ids) else None

    def _activate(self):
        if self.window.isVisible():
            self.window.activateWindow()
            # After a menu has closed, the window is taken for active before its keys work again.
            QApplication.processEvents()
            assert QTest.qWaitForWindowActive(self.window)
