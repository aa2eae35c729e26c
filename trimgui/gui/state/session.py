"""Everything that one window's panels and commands share."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

from PySide6.QtCore import QObject, Signal

from trimgui.data.errors import TrimError
from trimgui.data.progress import Progress
from trimgui.data.project import Project
from trimgui.gui.state.document import Document
from trimgui.gui.state.scene import CROWD, Scene, build_scene, look_alike
from trimgui.gui.state.view import Tool, View
from trimgui.gui.worker import JobRunner

REST_S, CROWD_PAINT_S = 0.02, 0.4

Tone = Literal["error", "warning", "success"]
Choice = tuple[str, Callable[[], object]]


@dataclass(frozen=True)
class Message:
    """A sentence for the top of the window. It replaces the last one of its `topic`."""

    topic: str
    tone: Tone
    text: str
    choices: tuple[Choice, ...] = ()


class Session(QObject):
    """`tasks` opens, tracks and edits. `writing` saves and exports, so that opening a file never cuts a write short."""

    scene_changed = Signal()
    busy_changed = Signal()
    said = Signal(object)
    withdrawn = Signal(str)
    reported = Signal(str)
    """A few words for the status bar."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.document = Document(self)
        self.view = View(self)
        self.scene = build_scene(self.document.project)
        self.tasks, self.writing = self.new_runner(), self.new_runner()
        self._drawing = self.new_runner()
        self._asked = (self.document.project, self.view.display.colour_by)
        self._just_opened = False
        self._painted_by = 0.0
        self.document.opened.connect(self._start_afresh)
        self.document.changed.connect(self._rebuild_scene)
        self.view.display_changed.connect(self._rebuild_scene)
        for runner in (self.tasks, self.writing):
            runner.busy_changed.connect(self._note_busy)

    @property
    def project(self) -> Project:
        return self.document.project

    @property
    def busy(self) -> bool:
        return self.tasks.busy or self.writing.busy

    @property
    def settled(self) -> bool:
        """Whether what the user sees is the current result, so that its rows may name an edit."""
        return not self.tasks.busy and self.scene.project.result is self.project.result

    def new_runner(self) -> JobRunner:
        runner = JobRunner(self)
        runner.failed.connect(self.complain)
        return runner

    def giving_way(self, progress: Progress) -> Progress:
        """For a panel's long work, which then rests while the user waits for an edit, a run or its picture."""

        def report(stage: str, share: float) -> None:
            progress(stage, share)
            while self.tasks.busy or self._drawing.busy or time.monotonic() < self._painted_by:
                time.sleep(REST_S)
                progress(stage, share)

        return report

    def say(self, topic: str, tone: Tone, text: str, *choices: Choice) -> None:
        self.said.emit(Message(topic, tone, text, choices))

    def complain(self, error: TrimError) -> None:
        self.say("outcome", "error", str(error))

    def go_to(self, frame: float) -> None:
        self.view.set_frame(int(self.scene.frames[self.scene.index_of(frame)]))

    def step(self, frames: int) -> None:
        index = self.scene.index_of(self.view.frame) + frames
        self.view.set_frame(int(self.scene.frames[max(0, min(index, len(self.scene.frames) - 1))]))

    def _note_busy(self, busy: bool) -> None:
        if busy:
            self.withdrawn.emit("outcome")
        self.busy_changed.emit()

    def _start_afresh(self) -> None:
        """Show the movie alone until the new scene is ready, so that nothing of the last file lingers."""
        self.view.set_tool(Tool.SELECT)
        self.view.select(None)
        self.scene = build_scene(replace(self.project, spots=None, result=None, reference=None))
        self._just_opened = True
        self.view.set_frame(0)
        self.scene_changed.emit()
        self.view.set_display(preview=self.project.result is None, reference=False)
        self._rebuild_scene()

    def _rebuild_scene(self) -> None:
        project, colour_by = self.project, self.view.display.colour_by
        if self._just_opened or colour_by != self._asked[1] or not look_alike(project, self._asked[0]):
            self._asked, self._just_opened = (project, colour_by), False
            self._drawing.start(lambda progress: build_scene(project, colour_by, progress), self._show_scene)

    def _show_scene(self, scene: Scene) -> None:
        self.scene = scene
        self._painted_by = time.monotonic() + CROWD_PAINT_S * (len(scene.tracks) > CROWD)
        if not scene.shows(self.view.selected):
            self.view.select(None)
        self.go_to(self.view.frame)
        self.scene_changed.emit()
