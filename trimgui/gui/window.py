"""The main window, which puts the session, the commands and the panels together."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QMimeData, QSize, QTimer
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget

from trimgui.gui.commands.actions import Actions
from trimgui.gui.commands.by_hand import ByHand
from trimgui.gui.commands.corrections import Corrections
from trimgui.gui.commands.examples import Examples
from trimgui.gui.commands.filming import Filming
from trimgui.gui.commands.menus import MenuBar
from trimgui.gui.commands.opening import Opening
from trimgui.gui.commands.saving import Saving
from trimgui.gui.commands.settings_files import SettingsFiles
from trimgui.gui.commands.sources import Sources
from trimgui.gui.commands.tracking import Tracking
from trimgui.gui.dialogs.asking import TITLE_BAR
from trimgui.gui.panels.messages import StatusBar
from trimgui.gui.panels.welcome import Welcome
from trimgui.gui.questions.commands import Asking
from trimgui.gui.questions.marks import Marks
from trimgui.gui.state.session import Session
from trimgui.gui.state.view import Tool
from trimgui.gui.storage.preferences import Preferences
from trimgui.gui.storage.recovery import Recovery
from trimgui.gui.theme import apply_palette, apply_style, program_icon
from trimgui.gui.widgets.number_field import commit_typing
from trimgui.gui.worker import JobRunner, any_job_running
from trimgui.gui.workspace import Workspace

PREFERRED_SIZE = QSize(1500, 900)
ZOOM_STEP = 1.5
PICTURE_SIDE_PX = 1920


class MainWindow(QMainWindow):
    """`home` is the folder for preferences and for the copy of unsaved work."""

    def __init__(self, home: Path) -> None:
        super().__init__()
        self.preferences = preferences = Preferences(home)
        apply_palette(preferences.text("theme"))
        self.session = session = Session(lambda: JobRunner(self))
        self.recovery = Recovery(session.document, home / "recovery", self)
        self.saving = Saving(self, session, preferences)
        self.opening = Opening(self, session, preferences, self.saving, self.recovery)
        self.sources = Sources(self, session, self.opening, self.saving)
        self.tracking = Tracking(self, session)
        self.corrections = Corrections(session)
        self.by_hand = ByHand(session, self.corrections)
        self.examples = Examples(session)
        self.commands = Actions(session, self)
        self.asking = Asking(self, session, Marks(session), self.commands, self.saving)
        self.welcome = Welcome(self.opening, preferences)
        self.workspace = Workspace(
            session, self.commands, self.sources, self.corrections, self.by_hand, self.examples, self.asking
        )
        self.filming = Filming(self, session, self.workspace, self.saving)
        self.status = StatusBar(session, self.tracking.cancel)
        self.banners = self.status.banners
        self._pages = QStackedWidget()
        self._pages.addWidget(self.welcome)
        self._pages.addWidget(self.workspace)
        self._may_close = self._closing = self._awaiting_scene = False
        self.setCentralWidget(self._pages)
        self.setMenuBar(MenuBar(self, self.commands, self.opening, preferences, self.asking.menu))
        self.setStatusBar(self.status)
        self.setWindowIcon(program_icon())
        self.setWindowTitle("TRIM")
        self.setAcceptDrops(True)
        if not self.restoreGeometry(preferences.layout("geometry")):
            self.resize(PREFERRED_SIZE.boundedTo(self.screen().availableSize() - TITLE_BAR))
        apply_style(self)
        self._connect_commands()
        session.document.opened.connect(self._await_scene)
        session.scene_changed.connect(self._show_workspace)
        session.document.changed.connect(self._show_title)
        session.busy_changed.connect(self._close_if_waiting)
        self.opening.offer_recovery()

    @property
    def working(self) -> bool:
        """Whether any panel still waits for a result."""
        if self.session.busy or any_job_running():
            return True
        about_to = any(timer.isSingleShot() and timer.isActive() for timer in self.workspace.findChildren(QTimer))
        return about_to or any(runner.busy for runner in self.findChildren(JobRunner))

    def rehearse(self) -> None:
        """Lay out and paint the panels once, unseen. The first time is slow, and would stall the opening of a file."""
        if not self.session.document.is_open:
            self.workspace.resize(self._pages.size())
            self.workspace.grab()

    def _connect_commands(self) -> None:
        a = self.commands
        session = self.session
        movie = self.workspace.movie
        files = SettingsFiles(self, session, self.saving, self.opening)
        commands: dict[QAction, Callable[[], object]] = {
            a.open: self.opening.choose_file,
            a.open_folder: self.opening.choose_folder,
            a.add_reference: self.sources.choose_reference,
            a.add_points: self.sources.choose_points,
            a.add_masks: self.sources.choose_masks,
            a.add_movie: self.sources.choose_movie,
            a.save: self.saving.save,
            a.save_as: self.saving.save_as,
            a.export: self.saving.export,
            a.export_selected: lambda: self.saving.export(track_ids=session.view.selection),
            a.export_checked: lambda: self.saving.export(checked_only=True),
            a.export_movie: self.filming.choose_file,
            a.save_picture: lambda: self.saving.save_picture(movie.still(PICTURE_SIDE_PX)),
            a.load_settings: files.choose_settings,
            a.save_settings: files.save_settings,
            a.load_region: lambda: self.asking.choose_marks("regions"),
            a.clear_region: self.asking.marks.clear_regions,
            a.batch: files.open_batch,
            a.quit: self.close,
            a.track: self.tracking.track,
            a.undo: session.document.undo,
            a.redo: session.document.redo,
            a.delete_track: self.corrections.delete_selected_tracks,
            a.check_track: self.corrections.check_selected_tracks,
            a.join_selected: self.corrections.join_selected_tracks,
            a.select_all: lambda: session.view.select_all(session.scene.tracks.ids.tolist()),
            a.end_track: self.by_hand.end_track,
            a.compare_with_traces: self.tracking.compare_with_traces,
            a.slice_up: lambda: self.workspace.slices.step(1),
            a.slice_down: lambda: self.workspace.slices.step(-1),
            a.escape: self._escape,
            a.previous_frame: lambda: session.step(-1),
            a.next_frame: lambda: session.step(1),
            a.ten_back: lambda: session.step(-10),
            a.ten_on: lambda: session.step(10),
            a.first_frame: lambda: session.step(-len(session.scene.frames)),
            a.last_frame: lambda: session.step(len(session.scene.frames)),
            a.zoom_in: lambda: movie.zoom_on_selection(ZOOM_STEP),
            a.zoom_out: lambda: movie.zoom_on_selection(1 / ZOOM_STEP),
            a.fit: movie.fit,
            a.fit_tracks: movie.fit_tracks,
        }
        for action, command in commands.items():
            action.triggered.connect(lambda _checked=False, command=command: command())

    def _escape(self) -> None:
        view = self.session.view
        if view.tool is Tool.SELECT:
            view.select(None)
        view.set_tool(Tool.SELECT)

    def _await_scene(self) -> None:
        """The panels are painted once, when they have something to show."""
        self._awaiting_scene = True

    def _show_workspace(self) -> None:
        if self._awaiting_scene:
            self._awaiting_scene = False
            self._pages.setCurrentWidget(self.workspace)
            self.workspace.movie.setFocus()

    def _show_title(self) -> None:
        document = self.session.document
        self.setWindowTitle(f"{document.name}[*] – TRIM")
        self.setWindowModified(document.has_unsaved_work)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _local_paths(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = _local_paths(event.mimeData())
        event.acceptProposedAction()
        if len(paths) == 1:
            self.sources.dropped(paths[0])
        else:
            text = "TRIM opens one file at a time. Drop the folder if these are its frames, or track them as a batch."
            self.session.say("outcome", "warning", text, ("Batch…", self.commands.batch.trigger))

    def closeEvent(self, event: QCloseEvent) -> None:
        """A save or export is let finish, and unsaved corrections are asked about; any other work is cancelled."""
        commit_typing()
        self._closing = self.session.writing.busy
        if self._closing:
            event.ignore()
        elif self.session.document.has_unsaved_work and not self._may_close:
            event.ignore()
            self.saving.when_work_is_safe(self.close_without_asking)
        else:
            self._shut_down()

    def close_without_asking(self) -> None:
        self._may_close = True
        self.close()

    def _close_if_waiting(self) -> None:
        if self._closing and not self.session.writing.busy:
            self._closing = False
            QTimer.singleShot(0, self, self._close_unless_refused)

    def _close_unless_refused(self) -> None:
        """A write that failed while the window waited to close must not go unseen."""
        outcome = self.banners.shown.get("outcome")
        if outcome is None or outcome.message.tone != "error":
            self.close()

    def _shut_down(self) -> None:
        self.preferences.store("geometry", self.saveGeometry())
        self.commands.play.setChecked(False)
        self.hide()
        runners = self.findChildren(JobRunner)
        for runner in runners:
            runner.cancel()
        self.workspace.analysis.shutdown()
        for runner in runners:
            runner.shutdown()
        self.recovery.close()


def _local_paths(data: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]
