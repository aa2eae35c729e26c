"""The Measure menu."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QInputDialog, QMenu, QWidget

from trimgui.data.progress import Progress
from trimgui.data.project import Project
from trimgui.data.wording import counted
from trimgui.gui.commands.actions import Actions
from trimgui.gui.commands.opening import TABLES
from trimgui.gui.commands.saving import Saving
from trimgui.gui.dialogs.asking import ask_for_file, file_kind, show_dialog
from trimgui.gui.questions.marks import NOUNS, Kind, Marks, is_asked, marks_of
from trimgui.gui.state.scene import has_tracks
from trimgui.gui.state.session import Session
from trimgui.gui.state.signal import Signal
from trimgui.gui.state.view import Tool
from trimgui.pipeline.marking import with_landmarks, with_named_regions, with_paths
from trimgui.pipeline.opening import with_second_file
from trimgui.pipeline.second_channel import ready_for_two, without_second
from trimgui.pipeline.signals import has_channels
from trimgui.pipeline.tracking import track_second

_READERS = {"regions": with_named_regions, "landmarks": with_landmarks, "paths": with_paths}
_FIRST_CONTACT = {"um": 1.0, "px": 5.0}


class Asking:
    """`answers_wanted` asks for the Answers tab to be shown."""

    def __init__(self, window: QWidget, session: Session, marks: Marks, actions: Actions, saving: Saving) -> None:
        self.answers_wanted: Signal[[]] = Signal()
        self.marks = marks
        self.saving = saving
        self._window = window
        self._session = session
        self._reading = session.new_runner()
        self.menu = QMenu("&Measure", window)
        self.channels = QMenu("Track a &second channel", window)
        self.menu.addActions([actions.tools[Tool.REGION], actions.load_region])
        self.menu.addSeparator()
        self.menu.addAction(actions.tools[Tool.LANDMARK])
        self.load_landmarks = self._add("Load ImageJ landmarks…", lambda: self.choose_marks("landmarks"))
        self.menu.addSeparator()
        self.menu.addAction(actions.tools[Tool.LINE])
        self.line_from_track = self._add("Make a line from the selected &track", marks.add_line_from_track)
        self.load_lines = self._add("Load ImageJ lines…", lambda: self.choose_marks("paths"))
        self.menu.addSeparator()
        self.find_contacts = self._add("Find &contacts…", self._ask_for_distance)
        self.menu.addMenu(self.channels)
        self.load_second = self._add("Load a second channel's tracks…", self._choose_second_file)
        self.menu.addSeparator()
        self.show_answers = self._add("Show the &answers", self.answers_wanted.emit)
        self.channels.aboutToShow.connect(self._list_channels)
        session.document.opened.connect(self._reading.cancel)
        marks.added.connect(self._announce)
        for signal in (session.document.changed, session.busy_changed, session.view.selection_changed):
            signal.connect(self._refresh)
        self._refresh()

    def choose_marks(self, kind: Kind) -> None:
        def load(path: Path) -> None:
            project = self._session.project
            self._reading.start(
                lambda _: marks_of(_READERS[kind](project, path).settings.questions, kind),
                lambda marks: self.marks.add(kind, marks),
            )

        kinds = [file_kind("ImageJ selections", [".roi", ".zip"])]
        ask_for_file(self._window, f"Load {NOUNS[kind]}s", self.saving.suggest("").parent, kinds, load)

    def track_channel(self, number: int) -> None:
        """Before there are tracks, this only makes Track take both channels."""

        def work(project: Project, progress: Progress) -> Project:
            project = replace(project, settings=replace(project.settings, also_channel=number))
            return track_second(project, progress) if has_tracks(project) else ready_for_two(project)

        self._change_second(f"track channel {number} too", work)

    def drop_second(self) -> None:
        project = self._session.project
        self._session.document.record("remove the second channel", project, without_second(project))

    def _choose_second_file(self) -> None:
        def load(path: Path) -> None:
            self._change_second(
                "load a second channel", lambda start, progress: with_second_file(start, path, progress)
            )

        ask_for_file(self._window, "Choose the second channel's tracks", self.saving.suggest("").parent, [TABLES], load)

    def _change_second(self, text: str, work: Callable[[Project, Progress], Project]) -> None:
        session = self._session
        start = self._session.project

        def take(end: Project) -> None:
            session.document.record(text, start, end)
            if end.second_tracks is None:
                session.reported.emit("Track now takes both channels.")
                return
            session.reported.emit(f"The second channel has {counted(len(end.second_tracks.ids), 'track')}.")
            self.answers_wanted.emit()

        session.tasks.start(lambda progress: work(start, progress), take)

    def _ask_for_distance(self) -> None:
        project = self._session.project
        dialog = QInputDialog(self._window)
        dialog.setWindowTitle("Find contacts")
        dialog.setLabelText(
            f"Two organelles are in contact when their centres are within ({project.units.length_label})"
        )
        dialog.setDoubleRange(0.01, 1e6)
        dialog.setDoubleValue(project.settings.questions.contact or _FIRST_CONTACT[project.units.length])
        dialog.setDoubleStep(0.1)

        def take() -> None:
            self.marks.set_length("contact", dialog.doubleValue())
            self.answers_wanted.emit()

        dialog.accepted.connect(take)
        show_dialog(dialog)

    def _announce(self, kind: Kind) -> None:
        project = self._session.project
        self._session.view.set_display(marks=True)
        text = f"Added {marks_of(project.settings.questions, kind)[-1].name}."
        if has_tracks(project):
            self._session.say("outcome", "success", text, ("Show the answers", self.answers_wanted.emit))
        else:
            self._session.reported.emit(text)

    def _list_channels(self) -> None:
        self.channels.clear()
        project = self._session.project
        for number, name in enumerate(project.movie.channel_names if project.movie else (), 1):
            if number != project.channel:
                action = self.channels.addAction(name.replace("&", "&&"))
                action.setCheckable(True)
                action.setChecked(number == project.settings.also_channel)
                action.triggered.connect(lambda on, n=number: self.track_channel(n) if on else self.drop_second())

    def _add(self, text: str, act: Callable[[], object]) -> QAction:
        action = self.menu.addAction(text)
        action.setMenuRole(QAction.MenuRole.NoRole)
        action.triggered.connect(lambda: act())
        return action

    def _refresh(self) -> None:
        session = self._session
        project = self._session.project
        is_open = self._session.document.is_open
        for action in (self.load_landmarks, self.load_lines, self.find_contacts):
            action.setEnabled(is_open)
        self.line_from_track.setEnabled(session.view.selected is not None)
        self.load_second.setEnabled(has_tracks(project) and not session.busy)
        self.channels.menuAction().setVisible(has_channels(project))
        self.channels.setEnabled(not session.busy)
        self.show_answers.setEnabled(is_asked(project))
