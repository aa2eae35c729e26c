"""Many lines in one call. Markers are drawn as lines too, because an item for each would be far too slow."""

from typing import cast

import numpy as np
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen
from shiboken6 import Shiboken

from trimgui.data.arrays import Floats
from trimgui.data.outlines import Outlines
from trimgui.gui.state.pictures import Pixels

# Above these numbers of lines, thick and then smooth ones cost more than a repaint may take.
MOST_THICK_LINES = 6_000
MOST_SMOOTH_LINES = 25_000


def _polygon(corners: int) -> Floats:
    angle = np.linspace(0, 2 * np.pi, corners + 1)
    return path_lines(np.column_stack([np.cos(angle), np.sin(angle)]))


def path_lines(xy: Floats) -> Floats:
    return np.hstack([xy[:-1], xy[1:]])


FINE_RING = _polygon(40)
RING = _polygon(14)
COARSE_RING = _polygon(6)
DIAMOND = _polygon(4)
UP_TRIANGLE = path_lines(np.array([[0, -1], [0.87, 0.5], [-0.87, 0.5], [0, -1]]))
DOWN_TRIANGLE = -UP_TRIANGLE
PLUS = np.array([[-1.0, 0, 1, 0], [0, -1, 0, 1]])
CROSS = np.array([[-0.7, -0.7, 0.7, 0.7], [-0.7, 0.7, 0.7, -0.7]])


def outline_lines(outlines: Outlines) -> Floats:
    following = np.arange(1, len(outlines.corners) + 1)
    closed = np.diff(outlines.bounds) > 0
    following[outlines.bounds[1:][closed] - 1] = outlines.bounds[:-1][closed]
    return np.hstack([outlines.corners, outlines.corners[following]])


def markers(shape: Floats, xy: Floats, radius: Floats | float) -> Floats:
    lines: Floats = np.tile(xy, 2 * len(shape)) + shape.ravel() * np.reshape(radius, (-1, 1))
    return lines.reshape(-1, 4)


def draw_lines(
    painter: QPainter, lines: Floats, colour: str, width: float = 1.0, opacity: float = 1.0, crowd: int = 0
) -> None:
    """`width` is in screen pixels. `crowd` is the number of lines in the whole layer, which sets the quality."""
    if not len(lines):
        return
    crowd = max(crowd, len(lines))
    ink = QColor(colour)
    ink.setAlphaF(opacity)
    # Qt counts a cosmetic pen's width in the device's own pixels, which may be smaller than the layout's.
    width *= painter.device().devicePixelRatioF()
    pen = QPen(ink, width if crowd <= MOST_THICK_LINES else 1.0, c=Qt.PenCapStyle.FlatCap)
    pen.setCosmetic(True)
    painter.setPen(pen)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, crowd <= MOST_SMOOTH_LINES)
    # A QLineF is four doubles, so Qt can read the array where it lies.
    array = np.ascontiguousarray(lines, np.float64)
    painter.drawLines(cast(QLineF, Shiboken.wrapInstance(array.ctypes.data, QLineF)), len(array))


def draw_edged_lines(painter: QPainter, lines: Floats, colour: str) -> None:
    """A dark edge keeps a pale mark in sight on a bright spot. In a crowd it would cost too much."""
    if 2 * len(lines) <= MOST_THICK_LINES:
        draw_lines(painter, lines, "#000000", 3.2, 0.8)
    draw_lines(painter, lines, colour, 1.2)


def draw_dots(painter: QPainter, xy: Floats, colour: str, opacity: float) -> None:
    if not len(xy):
        return
    ink = QColor(colour)
    ink.setAlphaF(opacity)
    pen = QPen(ink, 2.0 if len(xy) <= MOST_SMOOTH_LINES else 1.0)
    pen.setCosmetic(True)
    painter.setPen(pen)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    array = np.ascontiguousarray(xy, np.float64)
    painter.drawPoints(cast(QPointF, Shiboken.wrapInstance(array.ctypes.data, QPointF)), len(array))


def as_image(pixels: Pixels) -> QImage:
    """It reads the array where it lies, so it must not outlive it."""
    kind = QImage.Format.Format_Grayscale8 if pixels.itemsize == 1 else QImage.Format.Format_RGB32
    return QImage(pixels.data, pixels.shape[1], pixels.shape[0], pixels.shape[1] * pixels.itemsize, kind)
