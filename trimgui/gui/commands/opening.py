"""Open files, examples and recovered work."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QWidget

from trimgui.data.errors import TrimError, UnknownColumns
from trimgui.data.progress import Progress
from trimgui.data.project import Project
from trimgui.data.settings import ReadOptions
from trimgui.gui.commands.saving import Saving
from trimgui.gui.dialogs.asking import ask_for_file, ask_for_folder, file_kind, show_dialog
from trimgui.gui.dialogs.columns import ColumnsDialog
from trimgui.gui.state.session import Session
from trimgui.gui.storage.preferences import Preferences
from trimgui.gui.storage.recovery import Recovery, RecoveryFolder
from trimgui.io.movies import MOVIE_SUFFIXES
from trimgui.io.project_file import PROJECT_SUFFIX
from trimgui.io.tables import TABLE_SUFFIXES
from trimgui.pipeline.opening import open_example, open_input

MOVIES = file_kind("Movies", MOVIE_SUFFIXES)
TABLES = file_kind("Tables and TRIM projects", {*TABLE_SUFFIXES, PROJECT_SUFFIX})
EVERYTHING = file_kind("Movies, tables and TRIM projects", {*MOVIE_SUFFIXES, *TABLE_SUFFIXES, PROJECT_SUFFIX})
FOLDERS = "Open a folder of numbered frames, an OME-Zarr or a GEFF"

Reader = Callable[[ReadOptions, Progress], Project]


class Opening:
    """What is open stays until its successor has been read, so a refused file costs nothing."""

    def __init__(
        self, window: QWidget, session: Session, preferences: Preferences, saving: Saving, recovery: Recovery
    ) -> None:
        self._window = window
        self._session = session
        self._preferences = preferences
        self._saving = saving
        self._recovery = recovery

    def choose_file(self) -> None:
        ask_for_file(self._window, "Open", self._preferences.last_folder, [EVERYTHING, MOVIES, TABLES], self.open)

    def choose_folder(self) -> None:
        ask_for_folder(self._window, FOLDERS, self._preferences.last_folder, self.open)

    def open(self, path: Path) -> None:
        def show(project: Project) -> None:
            self._preferences.remember(path)
            self._session.document.open(project, path.absolute() if path.suffix.lower() == PROJECT_SUFFIX else None)
            self._session.reported.emit(f"Opened {path.name}.")

        self._saving.when_work_is_safe(
            lambda: self.read(path.name, lambda options, progress: open_input(path, options, progress), show)
        )

    def open_example(self, name: str) -> None:
        def show(project: Project) -> None:
            self._session.document.open(project)
            self._session.reported.emit("The example is ready; press Track.")

        self._saving.when_work_is_safe(
            lambda: self.read("the example", lambda _, progress: open_example(name, progress), show)
        )

    def read(
        self, name: str, reader: Reader, show: Callable[[Project], object], options: ReadOptions | None = None
    ) -> None:
        """Run `reader` off the main thread; where it cannot tell a table's columns, ask and run it again."""
        given = options or ReadOptions()

        def work(progress: Progress) -> Project:
            progress(f"Opening {name}", 0)
            return reader(given, progress)

        def refused(error: TrimError) -> None:
            if not isinstance(error, UnknownColumns):
                self._session.complain(error)
                return
            dialog = ColumnsDialog(error.preview, self._window)
            dialog.accepted.connect(lambda: self.read(name, reader, show, replace(given, columns=dialog.columns())))
            show_dialog(dialog)

        self._session.tasks.start(work, show, refused)

    def offer_recovery(self) -> None:
        if (folder := self._recovery.next_abandoned()) is None:
            self._session.withdrawn.emit("recovery")
            return

        def discard() -> None:
            folder.discard()
            self.offer_recovery()

        self._session.say(
            "recovery",
            "warning",
            f"TRIM did not close properly last time, and has kept your unsaved work on {folder.about()[0]}.",
            ("Recover", lambda: self._saving.when_work_is_safe(lambda: self._recover(folder))),
            ("Discard", discard),
        )

    def _recover(self, folder: RecoveryFolder) -> None:
        def show(project: Project) -> None:
            self._recovery.adopt(folder)
            self._session.document.open(project, folder.about()[1], saved=False)
            self._session.reported.emit("Recovered your work; save it to keep it.")
            self.offer_recovery()

        self.read(
            "your unsaved work", lambda options, progress: open_input(folder.project_path, options, progress), show
        )
