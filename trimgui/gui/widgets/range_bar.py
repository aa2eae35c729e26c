"""A histogram with two handles, for the contrast and for the filters."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from trimgui.data.arrays import Floats
from trimgui.data.settings import Range
from trimgui.gui.theme import look

BINS = 40
HANDLE_RADIUS = 5


class RangeBar(QWidget):
    """A handle at its end of the bar means no limit on that side, which is None."""

    moved = Signal(object)

    def __init__(self, name: str, height: int) -> None:
        super().__init__()
        self.span = (0.0, 1.0)
        self.limits: Range = (None, None)
        self.counts = np.zeros(BINS, np.int64)
        self._held: int | None = None
        self.setAccessibleName(name)
        self.setMinimumSize(70, height)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.setCursor(Qt.CursorShape.SizeHorCursor)

    def sizeHint(self) -> QSize:
        return QSize(120, self.minimumHeight())

    def show_values(self, values: Floats, low: float, high: float) -> None:
        if self._held is None:
            self.span = (low, high if high > low + 1e-9 * abs(low) else low + max(1.0, abs(low)))
            self.counts = np.histogram(values, BINS, self.span)[0]
            self.update()

    def show_limits(self, limits: Range) -> None:
        if self._held is None:
            self.limits = limits
            self.update()

    def handle_x(self, side: int) -> float:
        limit = self.limits[side]
        low, high = self.span
        share = side if limit is None else min(max((limit - low) / (high - low), 0.0), 1.0)
        return self._area().left() + share * self._area().width()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._held = int(event.position().x() > (self.handle_x(0) + self.handle_x(1)) / 2)
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._held is None:
            return
        area = self._area()
        low, high = self.span
        other = self.handle_x(1 - self._held)
        x = max(event.position().x(), other + 1) if self._held else min(event.position().x(), other - 1)
        share = (x - area.left()) / area.width()
        at_its_end = share >= 1 if self._held else share <= 0
        limit = None if at_its_end else low + share * (high - low)
        self.limits = (self.limits[0], limit) if self._held else (limit, self.limits[1])
        self.update()
        self.moved.emit(self.limits)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._held = None

    def paintEvent(self, event: QPaintEvent) -> None:
        area = self._area()
        colours = look()
        accent = QColor(colours.blue if self.isEnabled() else colours.disabled)
        left = self.handle_x(0)
        right = self.handle_x(1)
        width = area.width() / BINS
        # The square root keeps a long tail visible beside a tall peak.
        heights = area.height() * np.sqrt(self.counts / max(int(self.counts.max()), 1))
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for index, height in enumerate(heights.tolist()):
                bar = QRectF(area.left() + index * width, area.bottom() - height, width * 0.85, height)
                painter.fillRect(bar, accent if left <= bar.center().x() <= right else QColor(colours.line))
            painter.setPen(QColor(colours.line))
            painter.drawLine(area.bottomLeft(), area.bottomRight())
            painter.setPen(QPen(QColor(colours.quiet if self.isEnabled() else colours.disabled), 1.2))
            painter.setBrush(QColor(colours.base))
            for x in (left, right):
                painter.drawLine(QPointF(x, area.top()), QPointF(x, area.bottom()))
                painter.drawEllipse(QPointF(x, area.bottom()), HANDLE_RADIUS - 0.5, HANDLE_RADIUS - 0.5)

    def _area(self) -> QRectF:
        return QRectF(self.rect()).adjusted(HANDLE_RADIUS + 1, 1, -HANDLE_RADIUS - 1, -HANDLE_RADIUS - 1)
