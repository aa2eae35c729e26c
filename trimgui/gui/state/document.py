"""The open project, and whether it has been saved."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from trimgui.data.calibration import Calibration
from trimgui.data.project import Project
from trimgui.data.settings import Settings
from trimgui.gui.state.history import History, Outcome


class Document(QObject):
    """Holds one immutable project at a time. Before a file is open, that is an empty one."""

    opened = Signal()
    changed = Signal()
    result_released = Signal()
    """Undo or redo reached a step whose tracks were given up to save memory."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.project = Project()
        self.path: Path | None = None
        self.is_open = False
        self.history = History(self._show, self)
        self.tracked_with = Settings()
        self._saved = self.project
        self._file_calibration = Calibration()

    def open(self, project: Project, path: Path | None = None, *, saved: bool = True) -> None:
        """`path` is the project's own .trim file, if it has one."""
        self.history.clear()
        self.project, self.path, self.is_open = project, path, True
        self.tracked_with = project.settings
        self._saved = project if saved else Project()
        self._file_calibration = project.movie.calibration if project.movie else project.calibration
        self.opened.emit()
        self.changed.emit()

    def change(self, **fields: Any) -> None:
        """Change what undo leaves alone."""
        self.project = replace(self.project, **fields)
        self.changed.emit()

    def change_settings(self, **fields: Any) -> None:
        self.change(settings=replace(self.project.settings, **fields))

    def record(self, text: str, outcome: Outcome) -> None:
        """Take the outcome of Track or of an edit as a step to undo. The first result has nothing to go back to."""
        if self.project.result is None:
            self._show(outcome)
        else:
            self.history.record(text, Outcome.of(self.project, self.tracked_with), outcome)

    def mark_saved(self, project: Project, path: Path) -> None:
        self._saved, self.path = project, path
        self.changed.emit()

    @property
    def name(self) -> str:
        return self.path.name if self.path else self.project.source.name

    @property
    def modified(self) -> bool:
        now, saved = self.project, self._saved
        return (
            now.result is not saved.result
            or now.reference is not saved.reference
            or (now.source, now.calibration, now.settings, now.filter, now.edits)
            != (saved.source, saved.calibration, saved.settings, saved.filter, saved.edits)
        )

    @property
    def has_unsaved_work(self) -> bool:
        """Worth a question before closing: corrections, or changes to a project. One click makes plain tracks again."""
        return self.project.edits != self._saved.edits or (self.path is not None and self.modified)

    @property
    def settings_changed(self) -> bool:
        """Whether Track would now run with other settings than it did."""
        settings = replace(self.project.settings, subtract_drift=self.tracked_with.subtract_drift)
        return self.project.result is not None and settings != self.tracked_with

    @property
    def typed_calibration(self) -> Calibration:
        """What the user entered. The file's own values must not override those of other files."""
        now, own = self.project.calibration, self._file_calibration
        return Calibration(
            None if now.pixel_size_um == own.pixel_size_um else now.pixel_size_um,
            None if now.interval_s == own.interval_s else now.interval_s,
        )

    def _show(self, outcome: Outcome) -> None:
        self.project, self.tracked_with = outcome.put_into(self.project), outcome.tracked_with
        self.changed.emit()
        if outcome.result is None:
            self.result_released.emit()
