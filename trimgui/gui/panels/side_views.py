"""Two cuts through the selected organelle along z: one seen from the front, one from the side."""

from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from trimgui.data.arrays import Floats
from trimgui.data.tracks import NO_SPOT, Tracks
from trimgui.gui.canvas.painting import as_image, path_lines
from trimgui.gui.commands.corrections import Corrections
from trimgui.gui.panels.doubt import LINK_COLOUR, PATH_COLOUR
from trimgui.gui.state.pictures import Contrast, automatic_levels, grey_pixels, sample_of
from trimgui.gui.state.scene import DrawnScene, nearest_index
from trimgui.gui.state.session import Session
from trimgui.gui.state.view import Tool
from trimgui.gui.widgets.basics import row
from trimgui.gui.widgets.closeup import Closeup, CloseupView, Mark, half_side_for
from trimgui.gui.words import short, tooltip

SMALLEST_SIDE_PX = 60
STEPS_SHOWN = 10
TIP = "A cut through the organelle, with z downwards. With the tool Move spot, a click here puts the spot there."


class SideViews(QWidget):
    def __init__(self, session: Session, corrections: Corrections) -> None:
        super().__init__()
        self._session = session
        self._corrections = corrections
        self._runner = session.new_runner()
        self._spot = NO_SPOT
        self.views = [CloseupView(SMALLEST_SIDE_PX), CloseupView(SMALLEST_SIDE_PX)]
        self.setToolTip(tooltip(TIP))
        self.setLayout(row(*self.views, spacing=4))
        for axis, view in enumerate(self.views):
            view.pointed_at.connect(partial(self._move_spot, axis))
        for signal in (session.scene_changed, session.view.selection_changed, session.view.frame_changed):
            signal.connect(self._cut)

    def showEvent(self, event: QShowEvent) -> None:
        self._cut()

    def _cut(self) -> None:
        scene = self._session.scene
        view = self._session.view
        track = scene.track(view.selected)
        self._spot = NO_SPOT
        self._runner.cancel()
        if not len(track) or track.dimensions < 3 or not self.isVisible():
            return
        index = nearest_index(track.frame, view.frame)

        def show(closeups: list[Closeup]) -> None:
            self._spot = int(track.spot[index])
            for each, closeup in zip(self.views, closeups, strict=True):
                each.show_closeup(closeup, None)

        self._runner.start(lambda _: side_views(scene, track, index), show)

    def _move_spot(self, axis: int, place: Floats) -> None:
        if self._session.view.tool is Tool.MOVE and self._spot != NO_SPOT:
            position = self._session.scene.spots.position[self._spot].copy()
            position[[axis, 2]] = place
            self._corrections.move_spot(self._spot, position)


def side_views(scene: DrawnScene, track: Tracks, index: int) -> list[Closeup]:
    """x against z, and y against z, to the same scale on both axes."""
    movie = scene.project.movie
    spacing = scene.slice_spacing
    units = scene.project.units
    frame = int(track.frame[index])
    seen = bool(track.seen[index])
    place = (track.measured if seen else track.position)[index]
    path = track.position[max(index - STEPS_SHOWN, 0) : index + STEPS_SHOWN + 1]
    depth = 0.0 if movie is None or spacing is None else movie.slices * spacing
    half_side = half_side_for(scene, depth / 2 if depth else 1.2 * float(np.abs(path - place).max()))
    centre = np.append(place[:2], (depth - spacing) / 2) if depth and spacing else place
    closeups = [
        Closeup(
            frame,
            centre[[axis, 2]],
            half_side,
            f"{name}–z, z = {short(place[2] * units.length_scale)} {units.length_label}",
            [Mark(place[[axis, 2]], LINK_COLOUR, bridged=not seen)],
            [(path_lines(path[:, [axis, 2]]), PATH_COLOUR)],
        )
        for axis, name in enumerate("xy")
    ]
    if movie is None or spacing is None or frame >= movie.frame_count:
        return closeups
    volume = movie.read(frame)
    x, y = np.clip(np.round(place[:2]).astype(int), 0, (movie.width - 1, movie.height - 1))
    # Three rows or columns are averaged, which quiets the noise and still lies within the organelle.
    cuts = (volume[:, max(y - 1, 0) : y + 2].mean(axis=1), volume[:, :, max(x - 1, 0) : x + 2].mean(axis=2))
    near = [cut[:, max(int(at - half_side), 0) : int(at + half_side) + 1] for cut, at in zip(cuts, (x, y), strict=True)]
    contrast = Contrast(automatic_levels(sample_of(np.hstack(near))))
    return [
        replace(
            closeup,
            image=as_image(grey_pixels(cut, contrast)).copy(),
            image_area=QRectF(-0.5, -spacing / 2, cut.shape[1], depth),
        )
        for closeup, cut in zip(closeups, cuts, strict=True)
    ]
