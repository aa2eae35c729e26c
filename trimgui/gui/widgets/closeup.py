"""A small square cut from one frame, with marks on it. The film strip and the doubtful links are made of these."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, QSizeF, Qt, Signal
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from trimgui.data.arrays import Floats
from trimgui.data.movie import Image, Movie
from trimgui.data.progress import Progress
from trimgui.gui.canvas.layers import UNLINKED_COLOUR
from trimgui.gui.canvas.painting import CROSS, DIAMOND, RING, as_image, draw_edged_lines, draw_lines, markers
from trimgui.gui.state.pictures import Contrast, Levels, automatic_levels, grey_pixels, sample_of
from trimgui.gui.state.scene import DrawnScene
from trimgui.gui.theme import CANVAS_COLOUR, look

SMALLEST_HALF_SIDE_PX = 10
HEADROOM = 2.0
WIDEST_TAG_SHARE = 0.65


@dataclass(frozen=True, eq=False)
class Mark:
    """A ring, or a diamond where a gap was bridged. An `outlined` object needs neither, and gets only its text.

    The `detail` follows the text where the picture has room for it.
    """

    xy: Floats
    colour: str
    text: str = ""
    bridged: bool = False
    outlined: bool = False
    detail: str = ""


@dataclass(frozen=True, eq=False)
class Closeup:
    """`lines` pairs lines with their colour. `image` covers `image_area`, which the movie's edge may cut short."""

    frame: int
    centre: Floats
    half_side: float
    caption: str
    marks: Sequence[Mark] = ()
    lines: Sequence[tuple[Floats, str]] = ()
    others: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    image: QImage | None = None
    image_area: QRectF = field(default_factory=QRectF)


def half_side_for(scene: DrawnScene, wanted: float) -> float:
    left, top, right, bottom = scene.box
    return max(wanted, SMALLEST_HALF_SIDE_PX if scene.project.movie else max(right - left, bottom - top) / 200)


def develop(scene: DrawnScene, closeups: Sequence[Closeup], progress: Progress) -> list[Closeup]:
    """Add the pictures, all with one contrast. Without a movie, the frame's other spots show the surroundings."""
    movie = scene.project.movie
    if movie is None:
        return [replace(each, others=_spots_around(scene, each)) for each in closeups]
    crops: list[tuple[Image, QRectF]] = []
    for closeup in closeups:
        progress("Cutting out pictures", len(crops) / len(closeups))
        crops.append(_crop(movie, closeup))
    levels = _levels(closeups, crops)
    return [
        replace(closeup, image=as_image(grey_pixels(crop, Contrast(levels))).copy(), image_area=area)
        if crop.size
        else closeup
        for closeup, (crop, area) in zip(closeups, crops, strict=True)
    ]


def _levels(closeups: Sequence[Closeup], crops: Sequence[tuple[Image, QRectF]]) -> Levels:
    """The marked spots must show, so a much brighter neighbour is let saturate."""
    sample = sample_of(np.concatenate([crop.ravel() for crop, _ in crops])[:, None])
    black, white = automatic_levels(sample)
    ground = float(np.median(sample))
    marked = [
        float(value)
        for closeup, (crop, area) in zip(closeups, crops, strict=True)
        for x, y in (np.floor(mark.xy - (area.left(), area.top())).astype(int) for mark in closeup.marks)
        if 0 <= y < crop.shape[0] and 0 <= x < crop.shape[1] and (value := crop[y, x]) > ground
    ]
    if not marked or white - ground < ground - black:
        return black, white
    return black, min(white, ground + HEADROOM * (float(np.median(marked)) - ground))


def _spots_around(scene: DrawnScene, closeup: Closeup) -> Floats:
    xy = scene.spots.xy[scene.spots_by_frame.rows(closeup.frame)]
    near: Floats = xy[(np.abs(xy - closeup.centre) <= closeup.half_side).all(axis=1)]
    return near


def _crop(movie: Movie, closeup: Closeup) -> tuple[Image, QRectF]:
    if not 0 <= closeup.frame < movie.frame_count:
        return np.zeros((0, 0)), QRectF()
    corners = np.floor(closeup.centre - closeup.half_side), np.ceil(closeup.centre + closeup.half_side) + 1
    (left, top), (right, bottom) = np.clip(corners, 0, (movie.width, movie.height)).astype(int).tolist()
    crop = movie.read_frame(closeup.frame)[top:bottom, left:right].copy()
    return crop, QRectF(left - 0.5, top - 0.5, right - left, bottom - top)


class CloseupView(QWidget):
    clicked = Signal(object)
    """Carries the frame."""
    pointed_at = Signal(object)
    """Carries the place that was clicked, in the picture's own coordinates."""

    def __init__(self, smallest_side: int) -> None:
        super().__init__()
        self.closeup: Closeup | None = None
        self._current = False
        self.setMinimumSize(smallest_side, smallest_side + self.fontMetrics().height())
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def sizeHint(self) -> QSize:
        return self.minimumSize()

    def show_closeup(self, closeup: Closeup | None, current_frame: int | None) -> None:
        self.closeup = closeup
        self._current = closeup is not None and closeup.frame == current_frame
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.closeup is not None:
            closeup = self.closeup
            square = self._square()
            self.clicked.emit(closeup.frame)
            if square.contains(event.position()):
                offset = np.array((event.position() - square.center()).toTuple()) / square.width()
                self.pointed_at.emit(closeup.centre + 2 * closeup.half_side * offset)

    def _square(self) -> QRectF:
        side = min(self.width(), self.height() - self.fontMetrics().height())
        return QRectF((self.width() - side) // 2, 0, side, side)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.closeup is None:
            return
        line = self.fontMetrics().height()
        square = self._square()
        with QPainter(self) as painter:
            painter.setPen(QColor(look().text if self._current else look().quiet))
            caption = self.fontMetrics().elidedText(self.closeup.caption, Qt.TextElideMode.ElideLeft, self.width())
            painter.drawText(QRectF(0, square.bottom(), self.width(), line), Qt.AlignmentFlag.AlignCenter, caption)
            painter.setClipRect(square)
            painter.fillRect(square, QColor(CANVAS_COLOUR))
            _draw_content(painter, square, self.closeup)
            if self._current:
                painter.setPen(QPen(QColor(look().blue), 4))
                painter.drawRect(square)


def _draw_content(painter: QPainter, square: QRectF, closeup: Closeup) -> None:
    zoom = square.width() / (2 * closeup.half_side)
    ring_px = min(max(square.width() / 6, 6), 10)
    painter.translate(square.center())
    painter.scale(zoom, zoom)
    painter.translate(*(-closeup.centre).tolist())
    if closeup.image is not None:
        painter.drawImage(closeup.image_area, closeup.image)
    draw_edged_lines(painter, markers(CROSS, closeup.others, 4 / zoom), UNLINKED_COLOUR)
    for lines, colour in closeup.lines:
        draw_lines(painter, lines, colour, 1.5)
    for mark in (mark for mark in closeup.marks if not mark.outlined):
        shape = DIAMOND if mark.bridged else RING
        draw_lines(painter, markers(shape, mark.xy[None], ring_px / zoom), mark.colour, 1.6)
    places = [painter.transform().map(QPointF(*mark.xy.tolist())) for mark in closeup.marks]
    painter.resetTransform()
    taken = [QRectF(place, place).adjusted(-ring_px / 2, -ring_px / 2, ring_px / 2, ring_px / 2) for place in places]
    for mark, place in zip(closeup.marks, places, strict=True):
        if mark.text:
            metrics = painter.fontMetrics()
            text = mark.text + mark.detail
            if metrics.horizontalAdvance(text) > WIDEST_TAG_SHARE * square.width():
                text = mark.text
            size = QSizeF(metrics.horizontalAdvance(text) + 5, metrics.height() - 1)
            taken.append(tag := _free_place(place, size, ring_px, square, taken))
            painter.fillRect(tag, QColor(mark.colour))
            painter.setPen(QColor("#000000"))
            painter.drawText(tag, Qt.AlignmentFlag.AlignCenter, text)


def _free_place(ring: QPointF, size: QSizeF, radius: float, square: QRectF, taken: Sequence[QRectF]) -> QRectF:
    """The first place beside a ring that lies inside the picture and hides the fewest marks and tags."""
    tags = []
    for right, down in ((1, 0), (0, -1), (-1, 0), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1)):
        tags.append(tag := QRectF(QPointF(), size))
        tag.moveCenter(ring + QPointF(right * (radius + size.width() / 2), down * (radius + size.height() / 2)))
        if down:  # Above or below its ring, a tag may slide sideways into the picture.
            tag.moveLeft(max(min(tag.left(), square.right() - size.width()), square.left()))
    return min(tags, key=lambda tag: (not square.contains(tag), sum(map(tag.intersects, taken))))
