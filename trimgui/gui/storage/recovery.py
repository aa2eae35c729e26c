"""A copy of unsaved work, for the next start after a crash.

Each window writes into a folder of its own, and holds that folder's lock while it lives. A lock whose process has
died can be taken, and marks work to offer.
"""

import json
import logging
import shutil
import uuid
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from trimgui.data.project import Project
from trimgui.gui.state.document import Document
from trimgui.gui.worker import JobRunner
from trimgui.io.atomic import atomic_path
from trimgui.io.project_file import write_project

DELAY_MS = 700

log = logging.getLogger(__name__)


class RecoveryFolder:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.project_path = folder / "work.trim"
        self._about_path = folder / "about.json"
        self._lock = QLockFile(str(folder.with_suffix(".lock")))
        # By default Qt also takes a lock for stale after 30 s, which would rob a window that is still open.
        self._lock.setStaleLockTime(0)

    def claim(self) -> bool:
        return self._lock.isLocked() or self._lock.tryLock(0)

    def release(self) -> None:
        self._lock.unlock()

    def write(self, project: Project, name: str, saved_at: Path | None) -> None:
        self._folder.parent.mkdir(parents=True, exist_ok=True)
        self.claim()
        self._folder.mkdir(exist_ok=True)
        # Never leave one project's work under another's name, or Save would overwrite the wrong file.
        if self.about() != (name, saved_at):
            self.project_path.unlink(missing_ok=True)
            with atomic_path(self._about_path) as temporary:
                temporary.write_text(json.dumps({"name": name, "saved_at": str(saved_at or "")}), encoding="utf-8")
        write_project(project, self.project_path)

    def about(self) -> tuple[str, Path | None]:
        """The work's name, and the project file that it belongs to."""
        try:
            about = json.loads(self._about_path.read_text(encoding="utf-8"))
            return str(about["name"]), Path(about["saved_at"]) if about["saved_at"] else None
        except (OSError, ValueError, KeyError, TypeError):
            return "an earlier project", None

    def discard(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)
        self.release()


class Recovery(QObject):
    """Keeps the copy up to date, and finds those of windows that crashed."""

    def __init__(self, document: Document, root: Path, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self._root = root
        self._own = RecoveryFolder(root / uuid.uuid4().hex)
        self._offered: list[RecoveryFolder] = []
        self._runner = JobRunner(self)
        self._timer = QTimer(self, singleShot=True, interval=DELAY_MS)
        self._timer.timeout.connect(self._update)
        document.changed.connect(self._schedule)

    def next_abandoned(self) -> RecoveryFolder | None:
        """The newest work of a window that is gone. It stays locked, so that no other window offers it too."""
        try:
            copies = sorted(self._root.glob("*/work.trim"), key=lambda path: path.stat().st_mtime, reverse=True)
        except OSError:
            log.exception("Could not look for unsaved work")
            return None
        for copy in copies:
            if (folder := RecoveryFolder(copy.parent)).claim():
                self._offered.append(folder)
                return folder
        return None

    def adopt(self, folder: RecoveryFolder) -> None:
        """Go on in the folder of recovered work, so that there is no moment without a copy."""
        self._offered.remove(folder)
        earlier = self._own
        self._own = folder
        self._runner.shutdown()
        self._runner = JobRunner(self)
        earlier.discard()

    def close(self) -> None:
        """The window closes in good order. Work that was offered and not answered waits for the next start."""
        self._timer.stop()
        self._runner.shutdown()
        self._own.discard()
        for folder in self._offered:
            folder.release()

    def _schedule(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def _update(self) -> None:
        document = self._document
        folder = self._own
        project = document.project
        name = document.name
        path = document.path
        if document.has_unsaved_work or (document.modified and project.result is not None):
            self._runner.start(lambda progress: folder.write(project, name, path), lambda _: None)
        else:
            self._runner.start(lambda progress: folder.discard(), lambda _: None)
