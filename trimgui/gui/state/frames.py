"""The current frame's spot preview, made off the main thread."""

from dataclasses import dataclass

from trimgui.data.movie import Movie
from trimgui.data.progress import Progress
from trimgui.data.project import Project
from trimgui.data.settings import SpotSettings
from trimgui.data.spots import Spots
from trimgui.detection import Survey, is_mask, preview_spots, spots_of_masks, survey_movie
from trimgui.gui.state.history import Side
from trimgui.gui.state.session import Session
from trimgui.gui.state.signal import Signal
from trimgui.pipeline.finding import with_found_channel
from trimgui.pipeline.masking import with_its_masks


def searches_movie(project: Project) -> bool:
    """Whether Track finds the spots itself, and does not take them from a table."""
    return project.movie is not None and project.is_searched


@dataclass(frozen=True, eq=False)
class _Search:
    """With no `survey`, the `movie` holds masks."""

    project: Project
    movie: Movie
    survey: Survey | None = None

    def spots(self, frame: int, settings: SpotSettings) -> Spots:
        region = self.project.settings.region
        if self.survey is None:
            masks = Movie.from_array(self.movie.read(frame)[None])
            return spots_of_masks(masks, None, region, z_scale=self.project.volume_scale, workers=1)[0]
        read = self.movie.read_frame if self.survey.z_scale is None else self.movie.read
        return preview_spots(read(frame), frame, self.survey, settings, region)


class SpotPreview:
    """The spots that Track would find in `frame`. The slow survey is made once for each movie and region.

    Where nobody has chosen among a movie's channels, it turns to the one that Track would choose.
    """

    def __init__(self, session: Session) -> None:
        self.changed: Signal[[]] = Signal()
        self.spots: Spots | None = None
        self.frame = 0
        self._session = session
        self._surveying = session.new_runner()
        self._finding = session.new_runner()
        self._subject: tuple[object, ...] = ()
        self._search: _Search | None = None
        self._asked: tuple[int, SpotSettings] | None = None
        self._failed = False
        view = session.view
        for signal in (session.document.changed, view.frame_changed, view.display_changed):
            signal.connect(self._update)
        self._surveying.failed.connect(self._give_up)

    @property
    def wanted(self) -> bool:
        return self._session.view.display.preview and searches_movie(self._session.project)

    @property
    def busy(self) -> bool:
        return self._surveying.busy or self._finding.busy

    @property
    def survey(self) -> Survey | None:
        return self._search.survey if self._search else None

    @property
    def of_masks(self) -> bool:
        return self._search is not None and self._search.survey is None

    def _update(self) -> None:
        project = self._session.project
        movie = self._session.movie
        settings = project.settings
        subject = (movie, settings.region, project.volume_scale, settings.masks, settings.spots.objects == "spots")
        if subject != self._subject:
            self._subject = subject
            self._search = None
            self._failed = False
            self._stop()
            self.changed.emit()
        if movie is None or not self.wanted:
            self._stop()
        elif self._search is not None:
            self._find(self._search)
        elif not (self._surveying.busy or self._failed):
            if movie.channel_was_given or project.result is not None or settings.masks is not None:
                self._survey(project, movie)
            else:
                self._choose_channel(project)
            self.changed.emit()

    def _choose_channel(self, project: Project) -> None:
        session = self._session

        def take(found: Project) -> None:
            if session.project.result is not None:
                self._update()
                return
            session.document.take(Side.of(found, project))
            if found.channel != project.channel:
                session.reported.emit(f"Channel {found.channel} holds the clearest objects, so it is on show.")

        self._surveying.start(lambda progress: with_found_channel(project, session.giving_way(progress)), take)

    def _survey(self, project: Project, movie: Movie) -> None:
        def work(progress: Progress) -> _Search:
            masked = with_its_masks(project)
            progress = self._session.giving_way(progress)
            if masked.masks is not None or (project.settings.spots.objects != "spots" and is_mask(movie)):
                return _Search(masked, masked.masks or movie)
            return _Search(masked, movie, survey_movie(movie, project.settings.region, progress, masked.volume_scale))

        def take(search: _Search) -> None:
            self._search = search
            self._update()
            self.changed.emit()

        self._surveying.start(work, take)

    def _find(self, search: _Search) -> None:
        frame = self._session.view.frame
        settings = self._session.project.settings.spots
        if not self._finding.busy and (frame, settings) != self._asked and 0 <= frame < search.movie.frame_count:
            self._asked = (frame, settings)
            self._finding.start(lambda _: search.spots(frame, settings), lambda spots: self._show(frame, spots))

    def _give_up(self, _error: object) -> None:
        """It has been said once, and is not said again for every frame."""
        self._failed = True
        self.changed.emit()

    def _stop(self) -> None:
        if self.busy or self._asked is not None:
            self._surveying.cancel()
            self._finding.cancel()
            self._asked = None
            self.spots = None
            self.changed.emit()

    def _show(self, frame: int, spots: Spots) -> None:
        self.frame = frame
        self.spots = spots
        self.changed.emit()
        self._update()
