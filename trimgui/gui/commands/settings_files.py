"""Load and save the settings, and hand them to a batch."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QWidget

from trimgui.data.calibration import Calibration
from trimgui.data.progress import Progress
from trimgui.data.project import Project
from trimgui.data.settings import ReadOptions
from trimgui.gui.commands.opening import Opening
from trimgui.gui.commands.saving import Saving
from trimgui.gui.dialogs.asking import ask_for_file, ask_where_to_save, file_kind, show_dialog
from trimgui.gui.state.history import Side
from trimgui.gui.state.session import Session
from trimgui.gui.widgets.number_field import commit_typing
from trimgui.io.settings_file import read_settings, write_settings
from trimgui.pipeline.masking import with_its_masks
from trimgui.pipeline.opening import with_settings


class SettingsFiles:
    def __init__(self, window: QWidget, session: Session, saving: Saving, opening: Opening) -> None:
        self._window = window
        self._session = session
        self._saving = saving
        self._document = session.document
        self._opening = opening
        self._reading = session.new_runner()
        self._document.opened.connect(self._reading.cancel)

    def choose_settings(self) -> None:
        kinds = [file_kind("TRIM settings", [".toml"])]
        ask_for_file(self._window, "Load settings", self._saving.suggest("").parent, kinds, self._load_settings)

    def save_settings(self) -> None:
        commit_typing()
        settings = self._session.project.settings
        calibration = self._document.typed_calibration

        def chosen(path: Path, _kind: str) -> None:
            self._session.writing.start(
                lambda _: write_settings(path, settings, calibration),
                lambda _: self._session.reported.emit(f"Saved {path.name}."),
            )

        suggestion = self._saving.suggest("_settings.toml")
        ask_where_to_save(self._window, "Save the settings", suggestion, {"TRIM settings": ".toml"}, chosen)

    def open_batch(self) -> None:
        # Batches bring in the machinery for processes, which the window's start should not wait for.
        from trimgui.gui.dialogs.batch import BatchDialog

        commit_typing()
        project = self._session.project
        options = project.source.options if self._document.is_open else ReadOptions()
        dialog = BatchDialog(project.settings, self._document.typed_calibration, options, self._window)

        def come_back() -> None:
            self._session.withdrawn.emit("batch")
            self._saving.when_work_is_safe(dialog.open)

        def look_at(path: Path) -> None:
            dialog.hide()
            self._opening.open(path)
            self._session.say("batch", "success", f"{path.parent.name} of the batch.", ("Back to the batch", come_back))

        for earlier in self._window.findChildren(BatchDialog):
            if earlier is not dialog:
                earlier.reject()
                earlier.deleteLater()
        self._session.withdrawn.emit("batch")
        dialog.project_wanted.connect(look_at)
        show_dialog(dialog)

    def _load_settings(self, path: Path) -> None:
        project = self._session.project

        def read(_progress: Progress) -> tuple[Project, Calibration]:
            settings, calibration = read_settings(path)
            return with_its_masks(with_settings(project, settings)), calibration

        def take(loaded: tuple[Project, Calibration]) -> None:
            # Tracks keep their channel until the next run.
            changed = loaded[0] if project.result is None else replace(project, settings=loaded[0].settings)
            self._document.take(Side.of(changed, project))
            self._session.look_through(loaded[0].movie)
            self._document.set_calibration(self._session.project.calibration.overridden_by(loaded[1]))
            self._session.reported.emit(f"Loaded {path.name}.")

        self._reading.start(read, take)
