"""Change what the open project is made from: its channel, its points, its reference or its movie."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QWidget

from trimgui.data.progress import Progress
from trimgui.data.project import Project
from trimgui.data.settings import ReadOptions
from trimgui.editing import keeping_imported_tracks
from trimgui.gui.commands.opening import MOVIES, TABLES, Opening
from trimgui.gui.commands.saving import Saving
from trimgui.gui.dialogs.asking import ask, ask_for_file, ask_for_folder
from trimgui.gui.state.history import Side
from trimgui.gui.state.session import Session
from trimgui.io.tables import TABLE_SUFFIXES
from trimgui.pipeline.calibrating import with_calibration
from trimgui.pipeline.exporting import GEFF_SUFFIX
from trimgui.pipeline.movie_changes import CHANGED_NOTE
from trimgui.pipeline.opening import locate_movie, open_input, with_channel, with_masks, with_points, with_reference


class Sources:
    def __init__(self, window: QWidget, session: Session, opening: Opening, saving: Saving) -> None:
        self._window = window
        self._session = session
        self._opening = opening
        self._saving = saving
        self._document = session.document
        self._document.opened.connect(self._offer_to_locate)

    def dropped(self, path: Path) -> None:
        """A table that is dropped on a movie may belong to it."""
        if self._session.project.movie is None or path.suffix.lower() not in (*TABLE_SUFFIXES, GEFF_SUFFIX):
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

    def show_channel(self, number: int) -> None:
        """Before there are tracks, this chooses the channel. Afterwards it only shows it, until Track is pressed."""
        project = self._session.project

        def show(other: Project) -> None:
            if project.result is None:
                self._document.take(Side.of(other, project))
            self._session.look_through(other.movie)

        self._opening.read(f"channel {number}", lambda _options, _progress: with_channel(project, number), show)

    def read_again(self, part: str, number: int) -> None:
        """Another position or sheet of the same file. The settings and a typed calibration carry over."""
        project = self._session.project
        typed = self._document.typed_calibration
        source = project.source
        path = source.movie_path or source.table_path
        assert path is not None
        options = replace(source.options, columns={}, **{part: number})

        def reader(options: ReadOptions, progress: Progress) -> Project:
            return open_input(path, options, progress)

        def show(fresh: Project) -> None:
            self._document.open(replace(fresh, settings=project.settings))
            self._document.set_calibration(fresh.calibration.overridden_by(typed))

        self._when_tracks_may_go(f"Open {part} {number}?", lambda: self._opening.read(path.name, reader, show, options))

    def choose_points(self) -> None:
        self._choose("Choose the points to link over the movie", TABLES, self.use_points)

    def choose_masks(self) -> None:
        self._choose("Choose the masks of this movie's objects", MOVIES, self.use_masks)

    def use_masks(self, path: Path) -> None:
        project = replace(self._session.project, edits=())

        def read() -> None:
            self._opening.read(
                path.name, lambda _, progress: with_masks(project, path, progress), self._open_keeping_calibration
            )

        self._when_tracks_may_go(f"Use the objects of {path.name}?", read)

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

        self._when_tracks_may_go(
            f"Link the points of {path.name}?",
            lambda: self._opening.read(path.name, reader, self._open_keeping_calibration),
        )

    def use_reference(self, path: Path) -> None:
        project = self._session.project

        def reader(options: ReadOptions, progress: Progress) -> Project:
            return with_reference(keeping_imported_tracks(project), path, options, progress)

        def show(compared: Project) -> None:
            self._document.take(Side.of(compared, project))
            self._session.view.set_display(reference=True)

        self._opening.read(path.name, reader, show)

    def use_movie(self, path: Path) -> None:
        """Put a movie under the open table."""
        source = self._session.project.source
        typed = self._document.typed_calibration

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
            self._session.show_all_channels(False)
            self._document.take(Side.of(located, project))
            self._session.withdrawn.emit("movie")

        self._opening.read(path.name, lambda _, progress: locate_movie(project, path, progress), show)

    def _when_tracks_may_go(self, question: str, go_on: Callable[[], object]) -> None:
        """For a choice that looks like a small one, and yet starts the project afresh."""
        if self._document.has_unsaved_work or self._session.project.result is None or not self._document.modified:
            self._saving.when_work_is_safe(go_on)
            return
        detail = "The tracks on show are dropped, unless you save them as a project first."
        ask(self._window, question, detail, ("Go on", go_on), ("Save first", lambda: self._saving.save(go_on)))

    def _open_keeping_calibration(self, project: Project) -> None:
        self._document.open(with_calibration(project, self._session.project.calibration))

    def _choose(self, title: str, kind: str, chosen: Callable[[Path], object]) -> None:
        ask_for_file(self._window, title, self._saving.suggest("").parent, [kind], chosen)

    def _locate_folder(self) -> None:
        ask_for_folder(self._window, "Locate the folder of frames", self._saving.suggest("").parent, self.locate)

    def _offer_to_locate(self) -> None:
        project = self._session.project
        self._session.withdrawn.emit("movie")
        if CHANGED_NOTE in project.notes:
            self._session.say("outcome", "warning", CHANGED_NOTE)
        if project.movie is None and (path := project.source.movie_path) is not None:
            self._session.say(
                "movie",
                "warning",
                f"The movie {path.name} is missing or unreadable, so the project is shown without it.",
                ("Locate the movie…", self.choose_movie),
                ("Locate a folder of frames…", self._locate_folder),
            )
