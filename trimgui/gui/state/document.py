"""The open project, and whether it has been saved."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from trimgui.data.calibration import Calibration
from trimgui.data.clock import EVEN
from trimgui.data.project import Project
from trimgui.data.result import Result
from trimgui.data.settings import METHODS, Settings
from trimgui.gui.state.history import History, Side, Step
from trimgui.gui.state.signal import Signal
from trimgui.pipeline.calibrating import with_calibration


class Document:
    """Holds one immutable project at a time. Before a file is open, that is an empty one.

    `stepped` says in words what undo or redo did. `result_released` follows it where the step's tracks were given up
    to save memory, and carries the result that was on show.
    """

    def __init__(self) -> None:
        self.opened: Signal[[]] = Signal()
        self.changed: Signal[[]] = Signal()
        self.stepped: Signal[[str]] = Signal()
        self.result_released: Signal[[Result | None]] = Signal()
        self.project = Project()
        self.path: Path | None = None
        self.is_open = False
        self.history = History()
        self.tracked_with = Settings()
        self._saved = self.project
        self._file_calibration = Calibration()

    def open(self, project: Project, path: Path | None = None, *, saved: bool = True) -> None:
        """`path` is the project's own .trim file, if it has one."""
        self.history.clear()
        self.project = project
        self.path = path
        self.is_open = True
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

    def calibrate(self, name: str, value: float | None) -> None:
        """A typed interval replaces the frames' own time stamps, and clearing it brings them back."""
        typed: dict[str, Any] = {name: value}
        calibration = replace(self.project.calibration, **typed)
        own = self._file_calibration
        if name == "interval_s" and value is None and not own.clock.is_even:
            calibration = replace(calibration, interval_s=own.interval_s, clock=own.clock)
        elif name == "interval_s":
            calibration = replace(calibration, clock=EVEN)
        self.set_calibration(calibration)

    def set_calibration(self, calibration: Calibration) -> None:
        self.project = with_calibration(self.project, calibration)
        self.changed.emit()

    def record(self, text: str, start: Project, end: Project, *, tracked: bool = False) -> None:
        """Take what some work changed as a step to undo; the user may have changed other things meanwhile."""
        before = Side.of(start, end, self.tracked_with if tracked else None)
        after = Side.of(end, start, end.settings if tracked else None)
        # The first run has nothing to go back to.
        if not tracked or start.result is not None or self.history.done:
            self.history.record(Step(text, before, after))
        self.history.undone.clear()
        self.project = replace(self.project, last_track_id=max(self.project.last_track_id, end.last_track_id))
        self.take(after)

    def take(self, side: Side) -> None:
        movie = self.project.movie
        self.project = side.put_into(self.project)
        if self.project.movie is not None and self.project.movie is not movie:
            self._file_calibration = self.project.movie.calibration
        self.tracked_with = side.tracked_with or self.tracked_with
        self.changed.emit()

    def undo(self) -> None:
        step = self.history.undo()
        self._step_to(step.before, f"Undone: {step.text}.")

    def redo(self) -> None:
        step = self.history.redo()
        self._step_to(step.after, f"Done again: {step.text}.")

    def mark_saved(self, project: Project, path: Path) -> None:
        self._saved = project
        self.path = path
        self.changed.emit()

    @property
    def name(self) -> str:
        return self.path.name if self.path else self.project.source.name

    @property
    def modified(self) -> bool:
        now = self.project
        saved = self._saved
        return (
            now.result is not saved.result
            or now.reference is not saved.reference
            or now.second is not saved.second
            or (now.source, now.calibration, now.settings, now.filter, now.edits)
            != (saved.source, saved.calibration, saved.settings, saved.filter, saved.edits)
        )

    @property
    def has_unsaved_work(self) -> bool:
        """Worth a question before closing: corrections, marks, or changes to a project. Plain tracks are one click."""
        now, saved = ((p.edits, p.settings.questions.marks) for p in (self.project, self._saved))
        return now != saved or (self.path is not None and self.modified)

    @property
    def settings_changed(self) -> bool:
        """Whether Track would now run with other settings than it did."""
        project = self.project
        earlier = self.tracked_with
        settings = replace(project.settings, subtract_drift=earlier.subtract_drift, questions=earlier.questions)
        if settings.also_channel is None or project.second_tracks is not None:
            settings = replace(settings, also_channel=earlier.also_channel)
        if project.result is None or project.result.method not in METHODS:
            return False
        deepened = project.spot_search is not None and project.volume_scale is not None and project.z_scale is None
        return settings != self.tracked_with or deepened

    @property
    def typed_calibration(self) -> Calibration:
        """What the user entered. The file's own values must not override those of other files."""
        now = self.project.calibration
        own = self._file_calibration
        return Calibration(
            None if now.pixel_size_um == own.pixel_size_um else now.pixel_size_um,
            None if (now.interval_s, now.clock) == (own.interval_s, own.clock) else now.interval_s,
            None if now.z_step_um == own.z_step_um else now.z_step_um,
        )

    def _step_to(self, side: Side, text: str) -> None:
        shown = self.project.result
        self.take(side)
        self.stepped.emit(text)
        if side.released:
            self.result_released.emit(shown)
