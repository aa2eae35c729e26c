"""The current frame's picture and spot preview, each made off the main thread."""

from PySide6.QtCore import QObject, Signal

from trimgui.data.movie import Movie
from trimgui.data.project import Project
from trimgui.data.region import Region
from trimgui.data.settings import SpotSettings
from trimgui.data.spots import Spots
from trimgui.detection import Survey, preview_spots, survey_movie
from trimgui.gui.state.pictures import Levels, Picture, picture_of
from trimgui.gui.state.session import Session


def searches_movie(project: Project) -> bool:
    """Whether Track finds the spots itself, and does not take them from a table."""
    return project.movie is not None and (project.spots is None or project.spot_search is not None)


class FrameLoader(QObject):
    """Lets a read finish before it asks for the latest frame, so that scrubbing a slow file still shows pictures."""

    changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.picture: Picture | None = None
        self._session, self._runner = session, session.new_runner()
        self._movie: Movie | None = None
        self._levels: Levels | None = None
        self._asked: tuple[int, Levels | None] | None = None
        session.scene_changed.connect(self._follow_movie)
        session.view.frame_changed.connect(self._load)
        self._runner.failed.connect(self._show_nothing)

    @property
    def busy(self) -> bool:
        return self._runner.busy

    def set_levels(self, levels: Levels | None) -> None:
        """None chooses them from the current frame."""
        self._levels = levels
        self._load()

    def _follow_movie(self) -> None:
        if (movie := self._session.scene.project.movie) is not self._movie:
            self._runner.cancel()
            self._movie, self._levels, self._asked = movie, None, None
            self._show_nothing()
        self._load()

    def _load(self) -> None:
        movie, wanted = self._movie, (self._session.view.frame, self._levels)
        if movie is not None and not self.busy and wanted != self._asked and 0 <= wanted[0] < movie.frame_count:
            self._asked = wanted
            self._runner.start(lambda progress: picture_of(movie, *wanted), self._show)

    def _show(self, picture: Picture) -> None:
        self.picture = picture
        # A blank frame says nothing of the contrast, so the next one gets its turn.
        if self._levels is None and self._asked == (picture.frame, None) and picture.levels[1] > picture.levels[0]:
            self._levels, self._asked = picture.levels, (picture.frame, picture.levels)
        self.changed.emit()
        self._load()

    def _show_nothing(self) -> None:
        self.picture = None
        self.changed.emit()
        self._load()


class SpotPreview(QObject):
    """The spots that Track would find in `frame`. The slow survey is made once for each movie and region."""

    changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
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
        movie, region = project.movie, project.settings.region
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
