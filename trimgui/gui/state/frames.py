"""The current frame's picture and spot preview, each made off the main thread."""

from dataclasses import dataclass, replace

from trimgui.data.movie import Image, Movie
from trimgui.data.project import Project
from trimgui.data.region import Region
from trimgui.data.settings import SpotSettings
from trimgui.data.spots import Spots
from trimgui.detection import Survey, preview_spots, survey_movie
from trimgui.gui.state.pictures import Contrast, Picture, picture_of
from trimgui.gui.state.session import Session
from trimgui.gui.state.signal import Signal


def searches_movie(project: Project) -> bool:
    """Whether Track finds the spots itself, and does not take them from a table."""
    return project.movie is not None and project.is_searched


@dataclass(frozen=True)
class _Wanted:
    frame: int
    slice: int | None
    contrast: Contrast | None
    colour_table: str


class FrameLoader:
    """Lets a read finish before it asks for the latest frame, so that scrubbing a slow file still shows pictures."""

    def __init__(self, session: Session) -> None:
        self.changed: Signal[[]] = Signal()
        self.picture: Picture | None = None
        self._session, self._runner = session, session.new_runner()
        self._movie: Movie | None = None
        self._contrast: Contrast | None = None
        self._asked: _Wanted | None = None
        for signal in (session.scene_changed, session.view.display_changed):
            signal.connect(self._follow_movie)
        session.view.frame_changed.connect(self._load)
        self._runner.failed.connect(lambda _: self._show_nothing())

    @property
    def busy(self) -> bool:
        return self._runner.busy

    def set_contrast(self, contrast: Contrast | None) -> None:
        """None chooses it from the current frame."""
        self._contrast = contrast
        self._load()

    def _follow_movie(self) -> None:
        if (movie := self._session.movie) is not self._movie:
            self._runner.cancel()
            self._movie, self._contrast, self._asked = movie, None, None
            self._show_nothing()
        self._load()

    def _load(self) -> None:
        movie, view = self._movie, self._session.view
        wanted = _Wanted(view.frame, view.display.slice, self._contrast, view.display.colour_table)
        if movie is None or self.busy or wanted == self._asked:
            return
        self._asked = wanted
        # Another channel may have been recorded in fewer frames.
        if 0 <= wanted.frame < movie.frame_count:
            self._runner.start(lambda progress: _picture(movie, wanted), self._show)
        else:
            self._show_nothing()

    def _show(self, picture: Picture) -> None:
        self.picture, asked, (black, white) = picture, self._asked, picture.contrast.levels
        # A blank frame says nothing of the contrast, so the next one gets its turn.
        if self._contrast is None and asked is not None and asked.contrast is None and white > black:
            self._contrast, self._asked = picture.contrast, replace(asked, contrast=picture.contrast)
        self.changed.emit()
        self._load()

    def _show_nothing(self) -> None:
        self.picture = None
        self.changed.emit()
        self._load()


def plane_of(movie: Movie, frame: int, slice_number: int | None) -> Image:
    """One slice, or the projection."""
    if slice_number is None:
        return movie.read_frame(frame)
    plane: Image = movie.read(frame)[min(slice_number, movie.slices - 1)]
    return plane


def _picture(movie: Movie, wanted: _Wanted) -> Picture:
    return picture_of(plane_of(movie, wanted.frame, wanted.slice), wanted.frame, wanted.contrast, wanted.colour_table)


class SpotPreview:
    """The spots that Track would find in `frame`. The slow survey is made once for each movie and region."""

    def __init__(self, session: Session) -> None:
        self.changed: Signal[[]] = Signal()
        self.survey: Survey | None = None
        self.spots: Spots | None = None
        self.frame = 0
        self._session = session
        self._surveying, self._finding = session.new_runner(), session.new_runner()
        self._subject: tuple[Movie | None, Region | None] = (None, None)
        self._asked: tuple[int, SpotSettings] | None = None
        view = session.view
        for signal in (session.document.changed, view.frame_changed, view.display_changed):
            signal.connect(self._update)

    @property
    def wanted(self) -> bool:
        return self._session.view.display.preview and searches_movie(self._session.project)

    def _update(self) -> None:
        project = self._session.project
        movie, region = self._session.movie, project.settings.region
        if (movie, region) != self._subject:
            self._subject, self.survey = (movie, region), None
            self._stop()
        if movie is None or not self.wanted:
            self._stop()
        elif self.survey is None:
            if not self._surveying.busy:
                patient = self._session.giving_way
                self._surveying.start(
                    lambda progress: survey_movie(movie, region, patient(progress)), self._take_survey
                )
        elif not self._finding.busy:
            self._find(movie, self.survey, region)

    def _find(self, movie: Movie, survey: Survey, region: Region | None) -> None:
        frame, settings = self._session.view.frame, self._session.project.settings.spots
        if (frame, settings) != self._asked and 0 <= frame < movie.frame_count:
            self._asked = (frame, settings)
            self._finding.start(
                lambda progress: preview_spots(movie.read_frame(frame), frame, survey, settings, region),
                lambda spots: self._show(frame, spots),
            )

    def _stop(self) -> None:
        self._surveying.cancel()
        self._finding.cancel()
        self._asked, self.spots = None, None
        self.changed.emit()

    def _take_survey(self, survey: Survey) -> None:
        self.survey = survey
        self._update()

    def _show(self, frame: int, spots: Spots) -> None:
        self.frame, self.spots = frame, spots
        self.changed.emit()
        self._update()
