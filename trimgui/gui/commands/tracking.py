"""The Track button."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import QWidget

from trimgui.data.project import Project
from trimgui.data.result import Result
from trimgui.data.wording import counted
from trimgui.editing import traces_as_reference
from trimgui.gui.dialogs.asking import ask
from trimgui.gui.state.frames import searches_movie
from trimgui.gui.state.history import Side
from trimgui.gui.state.session import Session
from trimgui.gui.state.view import Tool
from trimgui.gui.widgets.number_field import commit_typing
from trimgui.pipeline.opening import with_channel
from trimgui.pipeline.tracking import track


class Tracking:
    def __init__(self, window: QWidget, session: Session) -> None:
        self._window = window
        self._session = session
        self._warnings: tuple[str, ...] = ()
        session.document.result_released.connect(self._make_again)
        session.document.opened.connect(self._forget_warnings)
        session.document.changed.connect(self._show_warnings)

    def track(self) -> None:
        """The channel that is on show is the one that is tracked."""
        commit_typing()
        project = self._session.project
        other = self._session.view.display.other_channel
        if other is None or not searches_movie(project):
            self._run("Track", lambda project: project)
            return

        def run() -> None:
            self._run(
                f"Track channel {other.channel}",
                lambda project: replace(with_channel(project, other.channel), edits=()),
            )

        if project.edits:
            detail = (
                "Your corrections belong to the channel that was tracked, and are set aside. Undo brings them back."
            )
            ask(self._window, f"Track channel {other.channel}?", detail, ("Track it", run))
        else:
            run()

    def compare_with_traces(self) -> None:
        self._run("compare with the tracks by hand", traces_as_reference)
        self._session.view.set_display(reference=True)

    def cancel(self) -> None:
        if self._session.busy:
            self._session.tasks.cancel()
            self._session.writing.cancel()
            self._session.reported.emit("Cancelled.")

    def _run(self, text: str, prepare: Callable[[Project], Project]) -> None:
        project = self._session.project
        self._session.view.set_tool(Tool.SELECT)
        self._session.tasks.start(
            lambda progress: track(prepare(project), progress), lambda tracked: self._take(text, project, tracked)
        )

    def _make_again(self, shown: Result | None) -> None:
        """The tracks of an old step, with the settings of their time and the numbers of those that were on show."""
        document = self._session.document
        project = replace(document.project, settings=document.tracked_with, result=shown)
        self._session.tasks.start(
            lambda progress: track(project, progress), lambda tracked: document.take(Side.of(tracked, project))
        )

    def _take(self, text: str, start: Project, tracked: Project) -> None:
        assert tracked.result is not None
        session = self._session
        session.view.select(None)
        self._forget_warnings()
        session.document.record(text, start, tracked, tracked=True)
        session.look_through(session.movie)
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
            text = " ".join(warnings)
            if text:
                offer = "as examples" in text and searches_movie(self._session.project)
                self._session.say("reliability", "warning", text, *[("Click examples", self._click_examples)] * offer)

    def _click_examples(self) -> None:
        self._session.view.set_tool(Tool.EXAMPLES)
        self._session.view.set_display(preview=True)
