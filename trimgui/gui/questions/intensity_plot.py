"""Each channel's intensity along the selected track."""

import html

from PySide6.QtGui import QShowEvent

from trimgui.data.questions import INTENSITY_PREFIX, intensity_names
from trimgui.data.tracks import Tracks
from trimgui.gui.state.session import Session
from trimgui.gui.widgets.time_plot import Curve, TimePlot, outline_rows
from trimgui.pipeline.signals import with_intensities

_COLOURS = ("green", "orange", "blue", "text", "quiet")


class IntensityPlot(TimePlot):
    def __init__(self, session: Session) -> None:
        super().__init__(session, "Intensity of the selected track")
        self._runner = session.new_runner()
        self.key.setWordWrap(True)
        session.scene_changed.connect(self._measure)
        session.view.selection_changed.connect(self._measure)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._measure()

    def _measure(self) -> None:
        scene = self._session.scene
        track = scene.track(self._session.view.selected)
        self._runner.cancel()
        if len(track) and self.isVisible():
            self._runner.start(lambda progress: with_intensities(scene.project, track, progress), self._show)

    def _show(self, track: Tracks) -> None:
        movie = self._session.scene.project.movie
        seen = track.take(track.seen)
        curves = []
        names = dict(enumerate(movie.channel_names if movie else (), 1))
        for place, feature in enumerate(intensity_names(track.features)):
            number = int(feature.removeprefix(INTENSITY_PREFIX))
            values = seen.features[feature]
            name = html.escape(names.get(number, f"Channel {number}"))
            rows = outline_rows(seen.frame, values)
            curves.append(Curve(name, _COLOURS[place % len(_COLOURS)], seen.frame[rows], values[rows]))
        self.show_curves(curves, "Counts", track.frame)
