"""Everything that one window's panels and commands share."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

from trimgui.data.arrays import Floats
from trimgui.data.errors import TrimError
from trimgui.data.movie import Movie
from trimgui.data.progress import Progress
from trimgui.data.project import Project
from trimgui.data.result import Result
from trimgui.editing import Changes
from trimgui.gui.state.document import Document
from trimgui.gui.state.jobs import Runner
from trimgui.gui.state.pictures import usual_colours
from trimgui.gui.state.scene import CROWD, DrawnScene, build_scene, look_alike
from trimgui.gui.state.signal import Signal
from trimgui.gui.state.view import ColourBy, Tool, View

REST_S = 0.02
CROWD_PAINT_S = 0.4

Tone = Literal["error", "warning", "success"]
Choice = tuple[str, Callable[[], object]]


@dataclass(frozen=True)
class Message:
    """A sentence for the foot of the window. It replaces the last one of its `topic`."""

    topic: str
    tone: Tone
    text: str
    choices: tuple[Choice, ...] = ()


class Session:
    """`tasks` opens, tracks and edits. `writing` saves and exports, so that opening a file never cuts a write short.

    `said` carries a message, `withdrawn` the topic of one that is over, and `reported` a few words for the status bar.
    """

    def __init__(self, make_runner: Callable[[], Runner]) -> None:
        self.scene_changed: Signal[[]] = Signal()
        self.busy_changed: Signal[[]] = Signal()
        self.said: Signal[[Message]] = Signal()
        self.withdrawn: Signal[[str]] = Signal()
        self.reported: Signal[[str]] = Signal()
        self._make_runner = make_runner
        self.document = Document()
        self.view = View()
        self.scene = build_scene(self.document.project)
        self.tasks, self.writing = self.new_runner(), self.new_runner()
        self._drawing = self.new_runner()
        self._asked = (self.document.project, self.view.display.colour_by)
        self._changes: tuple[Result | None, Changes] | None = None
        self._just_opened = False
        self._painted_by = 0.0
        self.document.opened.connect(self._start_afresh)
        self.document.stepped.connect(self._report_step)
        self.document.changed.connect(self._rebuild_scene)
        self.view.display_changed.connect(self._rebuild_scene)
        for runner in (self.tasks, self.writing):
            runner.busy_changed.connect(self._note_busy)

    @property
    def project(self) -> Project:
        return self.document.project

    @property
    def movie(self) -> Movie | None:
        """Through the channel that is on show."""
        return self.view.display.other_channel or self.project.movie

    @property
    def changes(self) -> Changes | None:
        """What the last correction changed besides, for as long as its result is on show."""
        return self._changes[1] if self._changes and self._changes[0] is self.scene.project.result else None

    @property
    def busy(self) -> bool:
        return self.tasks.busy or self.writing.busy

    @property
    def settled(self) -> bool:
        """Whether what the user sees is the current result, so that its rows may name an edit."""
        return not self.tasks.busy and self.scene.project.result is self.project.result

    def new_runner(self) -> Runner:
        runner = self._make_runner()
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

    def go_to_place(self, frame: int, position: Floats) -> None:
        """Lead the movie to a place: to its frame, into sight, and to its slice if one slice is on show."""
        self.go_to(frame)
        self.view.place_wanted.emit(*position[:2].tolist())
        spacing = self.scene.slice_spacing
        if self.view.display.slice is not None and spacing is not None:
            self.show_slice(round(position[2] / spacing))

    def show_slice(self, number: int) -> None:
        if self.movie is not None and self.movie.slices > 1:
            self.view.set_display(slice=max(0, min(number, self.movie.slices - 1)))

    def look_through(self, movie: Movie | None) -> None:
        """Show another channel, and change nothing."""
        own = self.project.movie
        self.view.set_display(
            other_channel=None if movie is None or own is None or movie.channel == own.channel else movie
        )

    def show_all_channels(self, together: bool) -> None:
        names = self.movie.channel_names if together and self.movie else ()
        self.view.set_display(composite=tuple(enumerate(usual_colours(names), 1)))

    def show_changes(self, changes: Changes) -> None:
        self._changes = (self.project.result, changes)

    def step(self, frames: int) -> None:
        index = self.scene.index_of(self.view.frame) + frames
        self.view.set_frame(int(self.scene.frames[max(0, min(index, len(self.scene.frames) - 1))]))

    def _note_busy(self, busy: bool) -> None:
        if busy:
            self.withdrawn.emit("outcome")
        self.busy_changed.emit()

    def _report_step(self, text: str) -> None:
        self._changes = None
        self.view.set_display(other_channel=None)
        self.withdrawn.emit("outcome")
        self.reported.emit(text)

    def _start_afresh(self) -> None:
        """Show the movie alone until the new scene is ready, so that nothing of the last file lingers."""
        self._report_step("")
        self.view.set_tool(Tool.SELECT)
        self.view.select(None)
        self.scene = build_scene(replace(self.project, spots=None, result=None, reference=None))
        self._just_opened = True
        self.view.set_display(slice=None, composite=())
        self.view.set_frame(0)
        self.scene_changed.emit()
        self.view.set_display(preview=self.project.result is None, reference=False)
        self._rebuild_scene()

    def _rebuild_scene(self) -> None:
        project = self.project
        colour_by = self.view.display.colour_by
        if self._just_opened or colour_by != self._asked[1] or not look_alike(project, self._asked[0]):
            self._asked = (project, colour_by)
            self._just_opened = False
            self._drawing.start(lambda progress: build_scene(project, colour_by, progress), self._show_scene)

    def _show_scene(self, scene: DrawnScene) -> None:
        self.scene = scene
        if self.view.display.colour_by is ColourBy.DEPTH and scene.spots.dimensions < 3:
            self.view.set_display(colour_by=ColourBy.TRACK)
        self._painted_by = time.monotonic() + CROWD_PAINT_S * (len(scene.tracks) > CROWD)
        self.view.select_all([track for track in self.view.selection if scene.shows(track)])
        self.go_to(self.view.frame)
        self.scene_changed.emit()
