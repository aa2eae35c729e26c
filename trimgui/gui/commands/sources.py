"""Change what the open project is made from: its channel, its points, its reference or its movie."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from trimgui.data.progress import Progress
from trimgui.data.project import Project
from trimgui.data.settings import ReadOptions
from trimgui.gui.commands.opening import MOVIES, TABLES, Opening
from trimgui.gui.commands.saving import Saving
from trimgui.gui.dialogs.asking import ask, ask_for_file, ask_for_folder
from trimgui.gui.state.session import Session
from trimgui.io.tables import TABLE_SUFFIXES
from trimgui.pipeline.opening import locate_movie, open_input, with_points, with_reference


class Sources(QObject):
    def __init__(self, window: QWidget, session: Session, opening: Opening, saving: Saving) -> None:
        super().__init__(session)
        self._window, self._session, self._opening, self._saving = window, session, opening, saving
        self._document = session.document
        self._document.opened.connect(self._offer_to_locate)

    def dropped(self, path: Path) -> None:
        """A table that is dropped on a movie may belong to it."""
        if self._session.project.movie is None or path.suffix.lower() not in TABLE_SUFFIXES:
            self._opening.open(path)
            return
        ask(
            self._window,
            f"What is {path.name}?",
            "A table can be laid over the movie that is open, or opened by itself.",
            ("Points to link", lambda: self.use_points(path)),
            ("A reference", lambda: self.use_reference(path)),
            ("Open by itself", lambda: self._opening.open(path)),
        )

    def read_again(self, **choices: int) -> None:
        """Another channel, position or sheet of the same file. The settings and a typed calibration carry over."""
        project, typed = self._session.project, self._document.typed_calibration
        source = project.source
        path = source.movie_path or source.table_path
        assert path is not None
        options = replace(source.options, columns={}, **choices)

        def reader(options: ReadOptions, progress: Progress) -> Project:
            return open_input(path, options, progress)

        def show(fresh: Project) -> None:
            self._document.open(replace(fresh, settings=project.settings))
            self._document.change(calibration=fresh.calibration.overridden_by(typed))

        self._saving.when_work_is_safe(lambda: self._opening.read(path.name, reader, show, options))

    def choose_points(self) -> None:
        self._choose("Choose the points to link over the movie", TABLES, self.use_points)

    def choose_reference(self) -> None:
        self._choose("Choose the tracks to compare with", TABLES, self.use_reference)

    def choose_movie(self) -> None:
        if self._session.project.source.movie_path is None:
            self._choose("Choose the movie that these points come from", MOVIES, self.use_movie)
        else:
            self._choose("Locate the project's movie", MOVIES, self.locate)

    def use_points(self, path: Path) -> None:
        project = replace(self._session.project, edits=())

        def reader(options: ReadOptions, progress: Progress) -> Project:
            return with_points(project, path, options, progress)

        self._saving.when_work_is_safe(lambda: self._opening.read(path.name, reader, self._open_keeping_calibration))

    def use_reference(self, path: Path) -> None:
        project = self._session.project

        def show(compared: Project) -> None:
            self._document.change(source=compared.source, reference=compared.reference, notes=compared.notes)
            self._session.view.set_display(reference=True)

        self._opening.read(path.name, lambda options, progress: with_reference(project, path, options, progress), show)

    def use_movie(self, path: Path) -> None:
        """Put a movie under the open table."""
        source, typed = self._session.project.source, self._document.typed_calibration

        def reader(options: ReadOptions, progress: Progress) -> Project:
            assert source.table_path is not None
            movie = open_input(path, None, progress)
            movie = replace(movie, calibration=movie.calibration.overridden_by(typed))
            return with_points(movie, source.table_path, options, progress)

        self._saving.when_work_is_safe(
            lambda: self._opening.read(path.name, reader, self._document.open, source.options)
        )

    def locate(self, path: Path) -> None:
        project = self._session.project

        def show(located: Project) -> None:
            self._document.change(source=located.source, movie=located.movie)
            self._session.withdrawn.emit("movie")

        self._opening.read(path.name, lambda _, progress: locate_movie(project, path, progress), show)

    def _open_keeping_calibration(self, project: Project) -> None:
        self._document.open(replace(project, calibration=self._session.project.calibration))

    def _choose(self, title: str, kind: str, chosen: Callable[[Path], object]) -> None:
        ask_for_file(self._window, title, self._saving.suggest("").parent, [kind], chosen)

    def _locate_folder(self) -> None:
        ask_for_folder(self._window, "Locate the folder of frames", self._saving.suggest("").parent, self.locate)

    def _offer_to_locate(self) -> None:
        project = self._session.project
        self._session.withdrawn.emit("movie")
        if project.movie is None and (path := project.source.movie_path) is not None:
            self._session.say(
                "movie",
                "warning",
                f"The movie {path.name} is missing or unreadable, so the project is shown without it.",
                ("Locate the movie…", self.choose_movie),
                ("Locate a folder of frames…", self._locate_folder),
            )
