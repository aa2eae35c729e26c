"""The time stamp, scale bar, legend and hint, which keep their size and corner at any zoom."""

import math

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from trimgui.data.calibration import Units
from trimgui.gui.state.colouring import Legend
from trimgui.gui.words import short

MARGIN = 6
PADDING = 4
SWATCH = 12
LONGEST_BAR_PX = 110
_INK = QColor("#ffffff")
_PLATE = QColor(0, 0, 0, 165)
_CENTRE = Qt.AlignmentFlag.AlignCenter
_LEFT = Qt.AlignmentFlag.AlignLeft
_RIGHT = Qt.AlignmentFlag.AlignRight


def round_length(most: float) -> float:
    """The longest of 1, 2 and 5 times a power of ten that fits."""
    power = 10.0 ** math.floor(math.log10(most))
    return next((step * power for step in (5, 2) if step * power <= most), power)


def draw_stamp(painter: QPainter, area: QRectF, text: str) -> None:
    metrics = painter.fontMetrics()
    box = _plate(painter, area, metrics.horizontalAdvance(text), metrics.height(), 0, 0)
    painter.drawText(box, _CENTRE, text)


def draw_hint(painter: QPainter, area: QRectF, text: str) -> None:
    """At the foot, clear of the scale bar."""
    room = area.adjusted(0, 0, -LONGEST_BAR_PX - 2 * (MARGIN + PADDING), 0)
    flags = _LEFT | Qt.TextFlag.TextWordWrap
    size = painter.boundingRect(room.adjusted(0, 0, -2 * (MARGIN + PADDING), 0), flags, text)
    painter.drawText(_plate(painter, room, size.width() + 1, size.height(), 0, 1), flags, text)


def draw_scale_bar(painter: QPainter, area: QRectF, pixel: float, units: Units) -> None:
    """`pixel` is the stored length of one screen pixel."""
    length = round_length(LONGEST_BAR_PX * pixel * units.length_scale)
    width = length / units.length_scale / pixel
    text = f"{short(length)} {units.length_label}"
    metrics = painter.fontMetrics()
    box = _plate(painter, area, max(width, metrics.horizontalAdvance(text)), metrics.height() + 5, 1, 1)
    painter.drawText(box, Qt.AlignmentFlag.AlignHCenter, text)
    painter.fillRect(QRectF(box.center().x() - width / 2, box.bottom() - 3, width, 3), _INK)


def draw_legend(
    painter: QPainter, area: QRectF, legend: Legend, symbols: list[tuple[str, str]], clear_of: QPointF | None = None
) -> None:
    """`symbols` pairs a marker's character with its meaning. To keep `clear_of` a place, it moves under the stamp."""
    metrics = painter.fontMetrics()
    line = metrics.height()
    entries = [("■", text, QColor(colour)) for text, colour in legend.named]
    entries += [(symbol, text, _INK) for symbol, text in symbols]
    if not entries and not legend.ramp:
        return
    widths = [SWATCH + PADDING + metrics.horizontalAdvance(text) for _, text, _ in entries]
    if legend.ramp:
        widths += [metrics.horizontalAdvance(text) for text in (legend.title, "    ".join(legend.ends))]
    ramp_height = 2 * line + 9 if legend.ramp else 0
    width = max(widths) + 1
    height = ramp_height + line * len(entries)
    edge = 2 * (MARGIN + PADDING)
    corner = QRectF(area.right() - width - edge, area.top(), width + edge, height + edge)
    if clear_of is not None and corner.contains(clear_of):
        box = _plate(painter, area.adjusted(0, line + MARGIN + 2 * PADDING, 0, 0), width, height, 0, 0)
    else:
        box = _plate(painter, area, width, height, 1, 0)
    if legend.ramp:
        _draw_ramp(painter, box, legend)
    for index, (symbol, text, colour) in enumerate(entries):
        top = box.top() + ramp_height + index * line
        painter.setPen(colour)
        painter.drawText(QRectF(box.left(), top, SWATCH, line), _CENTRE, symbol)
        painter.setPen(_INK)
        painter.drawText(QPointF(box.left() + SWATCH + PADDING, top + metrics.ascent()), text)


def _draw_ramp(painter: QPainter, box: QRectF, legend: Legend) -> None:
    line = painter.fontMetrics().height()
    width = box.width() / len(legend.ramp)
    painter.drawText(box, _LEFT, legend.title)
    for index, colour in enumerate(legend.ramp):
        painter.fillRect(QRectF(box.left() + index * width, box.top() + line + 1, width + 0.5, 7), QColor(colour))
    for alignment, text in zip((_LEFT, _RIGHT), legend.ends, strict=True):
        painter.drawText(box.adjusted(0, line + 9, 0, 0), alignment, text)


def _plate(painter: QPainter, area: QRectF, width: float, height: float, right: int, bottom: int) -> QRectF:
    """Darken a corner of `area` so that white text reads on any movie, and return the room for the text."""
    inner = area.adjusted(MARGIN + PADDING, MARGIN + PADDING, -MARGIN - PADDING, -MARGIN - PADDING)
    left = inner.left() + right * (inner.width() - width)
    top = inner.top() + bottom * (inner.height() - height)
    box = QRectF(left, top, width, height)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(_PLATE)
    painter.drawRoundedRect(box.adjusted(-PADDING, -PADDING, PADDING, PADDING), 3, 3)
    painter.setPen(_INK)
    return box
