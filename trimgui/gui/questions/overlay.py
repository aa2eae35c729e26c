"""Marks, the second channel's tracks and contacts, drawn on the movie."""

from contextlib import suppress

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPen, QPolygonF

from trimgui.data.arrays import Floats, Ints
from trimgui.data.errors import TrimError
from trimgui.data.project import Project
from trimgui.data.questions import Route
from trimgui.data.tracks import GAP, Tracks
from trimgui.gui.canvas.layers import REGION_COLOUR, Sheet, draw_region, draw_trails
from trimgui.gui.canvas.painting import PLUS, draw_edged_lines, draw_lines, markers, path_lines
from trimgui.gui.state.scene import FrameIndex
from trimgui.gui.state.slab import Slab
from trimgui.gui.state.strokes import stroke_tracks
from trimgui.questions.lines import corner_distances, points_along
from trimgui.questions.neighbours import close_pairs
from trimgui.questions.paths import with_widths

LANDMARK_COLOUR = "#b9a4ff"
LINE_COLOUR = "#f0e442"
SECOND_COLOUR = "#ff6ec7"
CONTACT_COLOUR = "#ffffff"
SQUARE = path_lines(np.array([[-1.0, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]]))
ARROW_PX = 10
BAND_OPACITY = 0.1
MOST_NAMES = 60
MOST_CONTACTS = 5000


class Overlay:
    def __init__(self) -> None:
        self._take_second(Tracks.empty())

    def draw(self, sheet: Sheet, project: Project, slab: Slab, frame: int, trail: int, lettering: float) -> None:
        """`lettering` is the size of the names, as a share of the screen's."""
        sheet.painter.save()
        sheet.painter.translate(*project.faults.offset_at(np.array([frame]), 2)[0].tolist())
        _draw_marks(Sheet(sheet.painter, sheet.pixel * lettering), project)
        sheet.painter.restore()
        if project.second_tracks is None and not project.settings.questions.contact:
            return
        position = slab.scene.tracks.position[_located(slab.scene.tracks, slab.track_rows(frame))]
        if (second := project.second_tracks) is not None:
            if second is not self._second:
                self._take_second(second)
            others = second.position[_located(second, self._by_frame.rows(frame))]
            others = others[slab.holds(others)] if others.shape[1] == position.shape[1] else others
            draw_trails(sheet, self._strokes, (SECOND_COLOUR,), frame, trail, 1.0)
            draw_lines(sheet.painter, markers(SQUARE, others[:, :2], 4.0 * sheet.pixel), SECOND_COLOUR, 1.2)
            axes = min(position.shape[1], others.shape[1])
            position = np.vstack([position[:, :axes], others[:, :axes]])
        if contact := project.settings.questions.contact:
            _draw_contacts(sheet, position, contact / project.units.length_scale)

    def _take_second(self, second: Tracks) -> None:
        self._second = second
        self._strokes = stroke_tracks(second)
        self._by_frame = FrameIndex(second.frame)


def symbols(project: Project) -> list[tuple[str, str]]:
    """For the legend."""
    second = [("□", "Second channel")] if project.second_tracks is not None else []
    return [*second, ("—", "In contact")] if project.settings.questions.contact else second


def _located(tracks: Tracks, rows: Ints) -> Ints:
    return np.compress((tracks.state[rows] != GAP) | ~np.isnan(tracks.measured[rows, 0]), rows)


def _draw_marks(sheet: Sheet, project: Project) -> None:
    questions = project.settings.questions
    names = []
    for named in questions.regions:
        draw_region(sheet, named.region)
        names.append((named.name, min(named.region.outlines[0], key=sum), REGION_COLOUR))
    for landmark in questions.landmarks:
        for corners in map(np.array, landmark.lines):
            lines = path_lines(corners) if len(corners) > 1 else markers(PLUS, corners, 7 * sheet.pixel)
            draw_edged_lines(sheet.painter, lines, LANDMARK_COLOUR)
        names.append((landmark.name, min(landmark.lines[0], key=sum), LANDMARK_COLOUR))
    for path in with_widths(questions, project.units, project.unit == "px"):
        _draw_path(sheet, path)
        names.append((path.name, path.corners[0], LINE_COLOUR))
    for name, place, colour in names[:MOST_NAMES]:
        _write(sheet, name, place, colour)


def _draw_path(sheet: Sheet, path: Route) -> None:
    """Its width as a faint band, and an arrow at the end that is anterograde."""
    tint = QColor(LINE_COLOUR)
    tint.setAlphaF(BAND_OPACITY)
    sheet.painter.setPen(QPen(tint, path.width or 0, c=Qt.PenCapStyle.FlatCap, j=Qt.PenJoinStyle.RoundJoin))
    sheet.painter.drawPolyline(QPolygonF([QPointF(*corner) for corner in path.corners]))
    draw_lines(sheet.painter, path_lines(np.array(path.corners)), LINE_COLOUR, 1.0, 0.45)
    length = corner_distances(path.corners)[-1]
    before, tip = points_along(path.corners, np.array([length - ARROW_PX * sheet.pixel, length]))
    aside = (tip - before)[::-1] * [-0.6, 0.6]
    draw_edged_lines(sheet.painter, path_lines(np.array([before + aside, tip, before - aside])), LINE_COLOUR)


def _draw_contacts(sheet: Sheet, position: Floats, reach: float) -> None:
    frame = np.zeros(len(position), np.int64)
    with suppress(TrimError):  # The Answers tab says that the distance is too long.
        pairs = np.column_stack(close_pairs(frame, position, frame, position, reach))
        pairs = pairs[pairs[:, 0] < pairs[:, 1]][:MOST_CONTACTS]
        draw_lines(sheet.painter, position[pairs, :2].reshape(-1, 4), CONTACT_COLOUR, 2.2, 0.9)


def _write(sheet: Sheet, text: str, place: tuple[float, float], colour: str) -> None:
    painter = sheet.painter
    painter.save()
    painter.translate(*place)
    painter.scale(sheet.pixel, sheet.pixel)
    width = painter.fontMetrics().horizontalAdvance(text) + 5
    if painter.worldTransform().map(QPointF(width, 0)).x() > painter.window().right():
        painter.translate(-width - 5, 0)
    for ink, shift in (("#000000", 1), (colour, 0)):
        painter.setPen(QColor(ink))
        painter.drawText(QPointF(5 + shift, painter.fontMetrics().ascent() + 4 + shift), text)
    painter.restore()
