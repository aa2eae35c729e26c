"""The selected track: a film strip that follows the organelle, and its speed over time."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QGridLayout, QWidget

from trimgui.data.tracks import PAUSE, RUN, Tracks
from trimgui.editing.marks import checked_rows
from trimgui.gui.canvas.painting import path_lines
from trimgui.gui.commands.corrections import Corrections
from trimgui.gui.panels.side_views import SideViews
from trimgui.gui.questions.intensity_plot import IntensityPlot
from trimgui.gui.state.colouring import PAUSE_COLOUR, RUN_COLOUR, UNKNOWN_COLOUR, speeds_of
from trimgui.gui.state.scene import DrawnScene, nearest_index
from trimgui.gui.state.session import Session
from trimgui.gui.widgets.basics import ElidedLabel, Placeholder, column, panel, row, small_button
from trimgui.gui.widgets.closeup import Closeup, CloseupView, Mark, develop, half_side_for
from trimgui.gui.widgets.time_plot import Curve, TimePlot, outline_rows
from trimgui.gui.words import time_of
from trimgui.pipeline.signals import has_channels

STRIP_ROWS = 2
STRIP_COLUMNS = 5
PAGE = STRIP_ROWS * STRIP_COLUMNS


class SelectedTrack(QWidget):
    def __init__(self, session: Session, corrections: Corrections) -> None:
        super().__init__()
        self._session = session
        self._runner = session.new_runner()
        self._page: int | None = None
        self.title = ElidedLabel("heading")
        self.plot = TimePlot(session, "Speed of the selected track")
        self.tiles = [CloseupView(38) for _ in range(PAGE)]
        strip = QGridLayout()
        strip.setSpacing(3)
        for index, tile in enumerate(self.tiles):
            strip.addWidget(tile, *divmod(index, STRIP_COLUMNS))
            tile.clicked.connect(session.go_to)
        self.sides = SideViews(session, corrections)
        self.intensities = IntensityPlot(session)
        self.channels = small_button("Channels", "Plot each channel's intensity in place of the speed.")
        self.channels.setCheckable(True)
        self.channels.toggled.connect(self._choose_plot)
        heading = row(self.title, self.plot.key, self.channels, stretch=self.title)
        plots = self.plot, self.intensities, self.intensities.key
        content = column(heading, strip, self.sides, *plots, spacing=4, margin=6)
        for index, share in enumerate((2, 3, 3, 3), 1):
            content.setStretch(index, share)
        self._placeholder = Placeholder(panel(content))
        self.setLayout(self._placeholder)
        session.scene_changed.connect(self._show_track)
        session.view.selection_changed.connect(self._show_track)
        session.view.frame_changed.connect(self._show_strip)

    def showEvent(self, event: QShowEvent) -> None:
        self._show_track()

    def _choose_plot(self) -> None:
        project = self._session.scene.project
        offered = has_channels(project) or project.signals is not None
        self.channels.setVisible(offered)
        for plot in (self.plot, self.intensities):
            for part in (plot, plot.key):
                part.setVisible((plot is self.intensities) == (offered and self.channels.isChecked()))

    def _show_track(self) -> None:
        if not self.isVisible():
            return
        self._choose_plot()
        scene = self._session.scene
        selected = self._session.view.selected
        track = scene.track(selected)
        units = scene.project.units
        self._runner.cancel()
        self._page = None
        self._placeholder.say("" if len(track) else "Click a track, on the movie or in the table, to follow it here.")
        if not len(track):
            return
        self.title.show_text(f"Track {selected}" + (", checked" if checked_rows(track).any() else ""))
        # The side views take the place of the strip's second row.
        self.sides.setVisible(track.dimensions == 3)
        for tile in self.tiles[STRIP_COLUMNS:]:
            tile.setVisible(track.dimensions == 2)
        speed = speeds_of(track, units)
        running = (track.state == RUN) * np.nanmax(speed, initial=0)
        rows = outline_rows(track.frame, speed)
        curves = [Curve("Speed", "blue", track.frame[rows], speed[rows])]
        if running.any():
            # A row's state belongs to the step that arrives at it, so its shade starts at the row before.
            edges = np.repeat(track.frame[rows], 2)[1:-1]
            height = np.repeat(running[rows][1:], 2)
            curves.insert(0, Curve("Running", "orange", edges, height, np.zeros(len(edges))))
        self.plot.show_curves(curves, units.speed_label, track.frame)
        self._show_strip()

    def _show_strip(self) -> None:
        scene = self._session.scene
        view = self._session.view
        track = scene.track(view.selected)
        if not len(track) or not self.isVisible():
            return
        self._show_tiles([tile.closeup for tile in self.tiles])
        page = nearest_index(track.frame, view.frame) // _page_length(track)
        if page != self._page:
            self._page = page
            closeups = film_strip(scene, track, page)
            self._runner.start(lambda progress: develop(scene, closeups, progress), self._show_tiles)

    def _show_tiles(self, closeups: Sequence[Closeup | None]) -> None:
        for index, tile in enumerate(self.tiles):
            tile.show_closeup(closeups[index] if index < len(closeups) else None, self._session.view.frame)


def _page_length(track: Tracks) -> int:
    return PAGE if track.dimensions == 2 else STRIP_COLUMNS


def film_strip(scene: DrawnScene, track: Tracks, page: int) -> list[Closeup]:
    """Each picture is centred on the organelle. The last page is a full one."""
    steps = np.hypot(*np.diff(track.xy, axis=0).T)
    seen = track.seen
    units = scene.project.units
    length = _page_length(track)
    colours = {RUN: RUN_COLOUR, PAUSE: PAUSE_COLOUR}
    wanted = max(
        1.5 * float(steps.mean()) if len(steps) else 0.0,
        float(np.nan_to_num(np.fmax(4 * track.radius, 0.7 * track.feature("length"))).mean()),
    )
    first = max(0, min(page * length, len(track) - length))
    closeups = []
    for index in range(first, min(first + length, len(track))):
        frame = int(track.frame[index])
        colour = colours.get(int(track.state[index]), UNKNOWN_COLOUR)
        caption = time_of(frame, units) if units.time == "s" else str(frame)
        mark = Mark(track.xy[index], colour, bridged=not seen[index])
        path = [] if scene.project.movie else [(path_lines(track.xy[max(0, index - 3) : index + 1]), colour)]
        closeups.append(Closeup(frame, track.xy[index], half_side_for(scene, wanted), caption, [mark], path))
    return closeups
