"""The current frame's picture, made off the main thread."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from trimgui.data.movie import Image, Movie
from trimgui.gui.state.pictures import Contrast, Exposure, Picture, composite_copies, single_copies
from trimgui.gui.state.session import Session
from trimgui.gui.state.signal import Signal


@dataclass(frozen=True)
class _Wanted:
    frame: int
    slice: int | None
    contrasts: Mapping[int, Contrast]
    colour_table: str
    composite: tuple[tuple[int, str], ...]


class FrameLoader:
    """Lets a read finish before it asks for the latest frame, so that scrubbing a slow file still shows pictures.

    Each channel keeps its contrast for as long as the file is open.
    """

    def __init__(self, session: Session) -> None:
        self.changed: Signal[[]] = Signal()
        self.picture: Picture | None = None
        self._session = session
        self._runner = session.new_runner()
        self._movie: Movie | None = None
        self._channels: dict[int, Movie] = {}
        self._contrasts: dict[int, Contrast] = {}
        self._asked: _Wanted | None = None
        for signal in (session.scene_changed, session.view.display_changed):
            signal.connect(self._follow_movie)
        session.view.frame_changed.connect(self._load)
        session.document.opened.connect(self.reset_contrast)
        self._runner.failed.connect(lambda _: self._show_nothing())

    @property
    def busy(self) -> bool:
        return self._runner.busy

    def exposure(self, channel: int) -> Exposure | None:
        return None if self.picture is None else self.picture.exposures.get(channel)

    def set_contrast(self, channel: int, contrast: Contrast) -> None:
        self._contrasts[channel] = contrast
        self._load()

    def reset_contrast(self) -> None:
        """Choose it from the current frame."""
        self._runner.cancel()
        self._contrasts = {}
        self._asked = None
        self._load()

    def _follow_movie(self) -> None:
        if (movie := self._session.movie) is not self._movie:
            self._runner.cancel()
            self._movie = movie
            self._asked = None
            self._channels = {} if movie is None else {movie.channel: movie}
            self._show_nothing()
        self._load()

    def _load(self) -> None:
        movie = self._movie
        channels = self._channels
        view = self._session.view
        display = view.display
        wanted = _Wanted(view.frame, display.slice, dict(self._contrasts), display.colour_table, display.composite)
        if movie is not None and not self.busy and wanted != self._asked:
            self._asked = wanted
            self._runner.start(lambda _: _picture(movie, channels, wanted), self._show)

    def _show(self, picture: Picture | None) -> None:
        self.picture = picture
        if picture is not None and self._asked is not None:
            # A blank frame says nothing of the contrast, so the next one gets its turn.
            found = {
                channel: exposure.contrast
                for channel, exposure in picture.exposures.items()
                if exposure.contrast.levels[1] > exposure.contrast.levels[0]
            }
            self._contrasts = found | self._contrasts
            self._asked = replace(self._asked, contrasts={**found, **self._asked.contrasts})
        self.changed.emit()
        self._load()

    def _show_nothing(self) -> None:
        self._show(None)


def plane_of(movie: Movie, frame: int, slice_number: int | None) -> Image:
    """One slice, or the projection."""
    if slice_number is None:
        return movie.read_frame(frame)
    plane: Image = movie.read(frame)[min(slice_number, movie.slices - 1)]
    return plane


def _picture(movie: Movie, channels: dict[int, Movie], wanted: _Wanted) -> Picture | None:
    """`channels` keeps those that have been opened. One that was recorded in fewer frames is left out of the rest."""
    colours = dict(wanted.composite)
    images = {}
    for number in colours or [movie.channel]:
        if number not in channels:
            channels[number] = movie.with_channel(number)
        if 0 <= wanted.frame < channels[number].frame_count:
            images[number] = plane_of(channels[number], wanted.frame, wanted.slice)
    if not images:
        return None
    exposures = {number: Exposure.of(image, wanted.contrasts.get(number)) for number, image in images.items()}
    if colours:
        copies = composite_copies([(image, exposures[n].contrast, colours[n]) for n, image in images.items()])
    else:
        copies = single_copies(images[movie.channel], exposures[movie.channel].contrast, wanted.colour_table)
    return Picture(wanted.frame, copies, exposures)
