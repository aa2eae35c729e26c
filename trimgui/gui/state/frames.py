"""The current frame's spot preview, made off the main thread."""

from trimgui.data.movie import Movie
from trimgui.data.project import Project
from trimgui.data.region import Region
from trimgui.data.settings import SpotSettings
from trimgui.data.spots import Spots
from trimgui.detection import Survey, preview_spots, survey_movie
from trimgui.gui.state.session import Session
from trimgui.gui.state.signal import Signal


def searches_movie(project: Project) -> bool:
    """Whether Track finds the spots itself, and does not take them from a table."""
    return project.movie is not None and project.is_searched


class SpotPreview:
    """The spots that Track would find in `frame`. The slow survey is made once for each movie and region."""

    def __init__(self, session: Session) -> None:
        self.changed: Signal[[]] = Signal()
        self.survey: Survey | None = None
        self.spots: Spots | None = None
        self.frame = 0
        self._session = session
        self._surveying, self._finding = session.new_runner(), session.new_runner()
        self._subject: tuple[Movie | None, Region | None, float | None] = (None, None, None)
        self._asked: tuple[int, SpotSettings] | None = None
        view = session.view
        for signal in (session.document.changed, view.frame_changed, view.display_changed):
            signal.connect(self._update)

    @property
    def wanted(self) -> bool:
        return self._session.view.display.preview and searches_movie(self._session.project)

    @property
    def busy(self) -> bool:
        return self._surveying.busy or self._finding.busy

    def _update(self) -> None:
        project = self._session.project
        movie, region = self._session.movie, project.settings.region
        z_scale = project.volume_scale
        if (movie, region, z_scale) != self._subject:
            self._subject, self.survey = (movie, region, z_scale), None
            self._stop()
        if movie is None or not self.wanted:
            self._stop()
        elif self.survey is None:
            if not self._surveying.busy:
                patient = self._session.giving_way
                self._surveying.start(
                    lambda progress: survey_movie(movie, region, patient(progress), z_scale), self._take_survey
                )
        elif not self._finding.busy:
            self._find(movie, self.survey, region)

    def _find(self, movie: Movie, survey: Survey, region: Region | None) -> None:
        frame, settings = self._session.view.frame, self._session.project.settings.spots
        if (frame, settings) != self._asked and 0 <= frame < movie.frame_count:
            self._asked = (frame, settings)
            read = movie.read_frame if survey.z_scale is None else movie.read
            self._finding.start(
                lambda progress: preview_spots(read(frame), frame, survey, settings, region),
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
