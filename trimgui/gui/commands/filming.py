"""File > Export a movie: the view plays through its frames, and each is written as it is shown."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from queue import Empty, Queue

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QProgressDialog, QWidget

from trimgui.data.movie import Image
from trimgui.data.progress import Progress
from trimgui.gui.commands.saving import Saving
from trimgui.gui.dialogs.asking import ask_where_to_save
from trimgui.gui.state.session import Session
from trimgui.gui.workspace import Workspace
from trimgui.io.atomic import refuse_to_overwrite
from trimgui.io.writers import write_video

KINDS = {"MP4 video, for PowerPoint and browsers": ".mp4", "Animated GIF": ".gif"}
# In pixels. A GIF is hardly compressed, and so is made smaller.
LONGEST_SIDE = {".mp4": 1080, ".gif": 720}
STAGE = "Writing the movie"
POLL_MS = 2
LONGEST_WAIT_S = 0.05


class Filming:
    """Only the main thread may draw, so it hands the pictures to the writer one at a time."""

    def __init__(self, window: QWidget, session: Session, workspace: Workspace, saving: Saving) -> None:
        self._window = window
        self._session = session
        self._workspace = workspace
        self._saving = saving
        self._timer = QTimer(window, interval=POLL_MS)
        self._timer.timeout.connect(self._shoot)
        self._dialog: QProgressDialog | None = None
        self._pictures: Queue[Image] = Queue(1)
        self._frames: list[int] = []
        self._shot = self._side = self._frame_before = 0
        session.writing.busy_changed.connect(self._finish)

    def choose_file(self) -> None:
        suggestion = self._saving.suggest("_movie.mp4")
        ask_where_to_save(self._window, "Export a movie", suggestion, KINDS, lambda path, _: self.export_to(path))

    def export_to(self, path: Path) -> None:
        session = self._session
        workspace = self._workspace
        workspace.player.pause()
        workspace.tabs.setCurrentIndex(0)
        self._frames = session.scene.frames.tolist()
        self._frame_before = session.view.frame
        self._shot = 0
        self._pictures = Queue(1)
        self._side = LONGEST_SIDE[path.suffix.lower()]
        pictures = self._pictures
        count = len(self._frames)
        rate = workspace.player.rate
        inputs = session.project.source.paths

        def work(progress: Progress) -> None:
            refuse_to_overwrite(path, inputs)
            write_video(path, _arriving(pictures, count, progress), rate)

        text = f"Exported {path.name}, which plays {count:,} frames at {rate} a second."
        session.writing.start(work, lambda _: self._saving.announce(text, path))
        # It keeps the mouse and the keys from changing the view halfway through.
        self._dialog = dialog = QProgressDialog(f"{STAGE}…", "Cancel", 0, count, self._window, autoClose=False)
        dialog.setWindowTitle("TRIM")
        dialog.setWindowModality(Qt.WindowModality.WindowModal)
        dialog.canceled.connect(session.writing.cancel)
        dialog.show()
        session.view.set_frame(self._frames[0])
        self._timer.start()

    def _shoot(self) -> None:
        workspace = self._workspace
        dialog = self._dialog
        if dialog is None or self._pictures.full() or workspace.loader.busy or workspace.preview.busy:
            return
        picture = _rgb_of(workspace.movie.still(self._side))
        self._shot += 1
        if self._shot < len(self._frames):
            self._session.view.set_frame(self._frames[self._shot])
        else:
            self._timer.stop()
        self._pictures.put(picture)
        # A modal dialog handles events in this call, which may end the export, so it comes last.
        dialog.setValue(self._shot)

    def _finish(self, busy: bool) -> None:
        if not busy and (dialog := self._dialog) is not None:
            self._timer.stop()
            self._dialog = None
            dialog.hide()
            dialog.deleteLater()
            self._session.go_to(self._frame_before)


def _arriving(pictures: Queue[Image], count: int, progress: Progress) -> Iterator[Image]:
    done = 0
    while done < count:
        progress(STAGE, done / count)
        with contextlib.suppress(Empty):
            yield pictures.get(timeout=LONGEST_WAIT_S)
            done += 1


def _rgb_of(image: QImage) -> Image:
    rgba = image.convertToFormat(QImage.Format.Format_RGBA8888)
    return np.frombuffer(rgba.constBits(), np.uint8).reshape(rgba.height(), rgba.width(), 4)[..., :3].copy()
