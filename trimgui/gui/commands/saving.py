"""Save and Export."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices, QImage
from PySide6.QtWidgets import QWidget

from trimgui.data.progress import Progress
from trimgui.data.wording import counted
from trimgui.gui.dialogs.asking import ask, ask_where_to_save
from trimgui.gui.state.session import Session
from trimgui.gui.storage.preferences import Preferences
from trimgui.gui.widgets.number_field import commit_typing
from trimgui.io.atomic import atomic_path, refuse_to_overwrite
from trimgui.io.project_file import PROJECT_SUFFIX
from trimgui.pipeline.exporting import movie_copy
from trimgui.pipeline.reporting import write_track_summary
from trimgui.pipeline.results import check_output, export, left_out

DECIMAL_COMMA = "CSV with semicolons and decimal commas, for European Excel"
PROJECT_KINDS = {"TRIM project": PROJECT_SUFFIX}
PER_TRACK = "Summary with one row per track"
PER_TRACK_COMMA = "Summary with one row per track, for European Excel"
TRACK_KINDS = {
    "CSV table": ".csv",
    DECIMAL_COMMA: ".csv",
    PER_TRACK: ".csv",
    PER_TRACK_COMMA: ".csv",
    "TrackMate session, for Fiji": ".trackmate.xml",
    "ImageJ ROIs": ".zip",
    "GEFF, for napari": ".geff",
    "Simple tracks XML, for MATLAB scripts": ".xml",
}


def reveal(path: Path) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))


class Saving:
    def __init__(self, window: QWidget, session: Session, preferences: Preferences) -> None:
        self._window = window
        self._session = session
        self._preferences = preferences
        self._document = session.document

    def when_work_is_safe(self, go_on: Callable[[], object]) -> None:
        """Go on at once if nothing would be lost; otherwise ask first."""
        commit_typing()
        if not self._document.has_unsaved_work:
            go_on()
            return
        ask(
            self._window,
            f"Save your work on {self._document.name}?",
            "A TRIM project keeps your corrections, settings and filters. Without it they are lost.",
            ("Save", lambda: self.save(go_on)),
            ("Don't save", go_on),
        )

    def save(self, then: Callable[[], object] | None = None) -> None:
        if self._document.path is None:
            self.save_as(then)
        else:
            self.save_to(self._document.path, then)

    def save_as(self, then: Callable[[], object] | None = None) -> None:
        suggestion = self._document.path or self.suggest(PROJECT_SUFFIX)
        ask_where_to_save(
            self._window, "Save the project", suggestion, PROJECT_KINDS, lambda path, _: self.save_to(path, then)
        )

    def save_to(self, path: Path, then: Callable[[], object] | None = None) -> None:
        commit_typing()
        project = self._session.project

        def work(progress: Progress) -> None:
            progress("Saving the project", 0)
            export(project, path, progress=progress)

        def done(_: None) -> None:
            # Another file may have been opened while this one was written.
            if self._session.project.source is project.source:
                self._document.mark_saved(project, path)
            self._preferences.remember(path)
            self._session.reported.emit(f"Saved {path.name}.")
            if then is not None:
                then()

        self._session.writing.start(work, done)

    def export(self, **only: Any) -> None:
        """`only` are fields of the `TrackFilter`, which narrow it for this export alone."""

        def chosen(path: Path, kind: str) -> None:
            comma = kind in (DECIMAL_COMMA, PER_TRACK_COMMA)
            per_track = kind in (PER_TRACK, PER_TRACK_COMMA)
            self.export_to(path, decimal_comma=comma, per_track=per_track and path.suffix.lower() == ".csv", **only)

        commit_typing()
        kinds = TRACK_KINDS if only else TRACK_KINDS | PROJECT_KINDS
        ask_where_to_save(self._window, "Export the tracks", self.suggest("_tracks.csv"), kinds, chosen)

    def export_to(self, path: Path, *, decimal_comma: bool = False, per_track: bool = False, **only: Any) -> None:
        if path.suffix.lower() == PROJECT_SUFFIX:
            self.save_to(path)
            return
        project = self._session.project
        tracks = len(self._session.scene.passes)
        project = replace(project, filter=replace(project.filter, **only))

        def work(progress: Progress) -> str:
            if per_track:
                check_output(project, path)
                write_track_summary(project, path, decimal_comma=decimal_comma, progress=progress)
            else:
                export(project, path, decimal_comma=decimal_comma, progress=progress)
            if not tracks:
                return f"Exported {path.name}, which holds no tracks."
            hidden = left_out(project)
            text = f"Exported {counted(tracks - hidden, 'track')} to {path.name}"
            if copy := movie_copy(project, path):
                text += f", with the movie for TrackMate as {copy.name}"
            return f"{text}; the filters left out {hidden:,}." if hidden and not only else f"{text}."

        self._session.writing.start(work, lambda text: self.announce(text, path))

    def save_picture(self, picture: QImage) -> None:
        inputs = self._session.project.source.paths

        def write(path: Path) -> None:
            refuse_to_overwrite(path, inputs)
            with atomic_path(path) as temporary:
                if not picture.save(str(temporary), "PNG"):  # type: ignore[call-overload]
                    raise OSError("the picture could not be written")

        def chosen(path: Path, _kind: str) -> None:
            self._session.writing.start(lambda _: write(path), lambda _: self.announce(f"Saved {path.name}.", path))

        ask_where_to_save(self._window, "Save the view", self.suggest("_view.png"), {"PNG picture": ".png"}, chosen)

    def suggest(self, ending: str) -> Path:
        """A name beside the user's data."""
        source = self._session.project.source
        origin = self._document.path or source.movie_path or source.table_path
        if origin is None:
            return self._preferences.last_folder / (source.name + ending)
        return origin.with_name(origin.stem + ending)

    def announce(self, text: str, path: Path) -> None:
        self._session.say("outcome", "success", text, ("Show the folder", lambda: reveal(path.parent)))
