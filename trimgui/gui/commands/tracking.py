"""The Track button."""

from PySide6.QtCore import QObject

from trimgui.data.project import Project
from trimgui.data.wording import counted
from trimgui.gui.state.history import Outcome
from trimgui.gui.state.session import Session
from trimgui.gui.state.view import Tool
from trimgui.gui.widgets.number_field import commit_typing
from trimgui.pipeline.tracking import track


class Tracking(QObject):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self._warnings: tuple[str, ...] = ()
        session.document.result_released.connect(self.track)
        session.document.opened.connect(self._forget_warnings)
        session.document.changed.connect(self._show_warnings)

    def track(self) -> None:
        commit_typing()
        project = self._session.project
        self._session.view.set_tool(Tool.SELECT)
        self._session.tasks.start(lambda progress: track(project, progress), self._take)

    def cancel(self) -> None:
        if self._session.busy:
            self._session.tasks.cancel()
            self._session.writing.cancel()
            self._session.reported.emit("Cancelled.")

    def _take(self, tracked: Project) -> None:
        """Only the outcome is taken, because the user may have changed a calibration or filter meanwhile."""
        assert tracked.result is not None
        session = self._session
        session.view.select(None)
        self._forget_warnings()
        session.document.record("Track", Outcome.of(tracked, tracked.settings))
        if len(tracked.result.tracks):
            session.view.set_display(preview=False)
        session.reported.emit(f"Found {counted(len(tracked.result.tracks.ids), 'track')}.")

    def _forget_warnings(self) -> None:
        self._warnings = ()
        self._session.withdrawn.emit("reliability")

    def _show_warnings(self) -> None:
        """A warning that the user has dismissed does not come back with each edit."""
        result = self._session.project.result
        warnings = result.warnings if result else ()
        if warnings != self._warnings:
            self._forget_warnings()
            self._warnings = warnings
            if warnings:
                self._session.say("reliability", "warning", " ".join(warnings))
