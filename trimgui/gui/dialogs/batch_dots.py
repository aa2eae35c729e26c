"""One measure by condition, with a dot for each movie that can be clicked."""

import math
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from trimgui.batch.comparison import Comparison
from trimgui.gui.theme import look
from trimgui.gui.words import short, tooltip

RADIUS_PX = 4.5
REACH_PX = 9
TICKS = 5
_ALIGN = Qt.AlignmentFlag


class Dots(QWidget):
    """Speaks of movies by their places among the batch's."""

    picked = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self._comparison: Comparison | None = None
        self._names: Sequence[str] = ()
        self._hovered: int | None = None
        self.setAccessibleName("The movies by condition")
        self.setMinimumSize(260, 130)
        self.setMouseTracking(True)

    def show_comparison(self, comparison: Comparison, names: Sequence[str]) -> None:
        self._comparison = comparison
        self._names = names
        self.update()

    def places(self) -> dict[int, QPointF]:
        groups = self._comparison.groups if self._comparison else ()
        return {
            movie: self._point(number + aside, value)
            for number, group in enumerate(groups)
            for movie, value, aside in zip(
                group.movies, group.values, np.linspace(-0.35, 0.12, len(group.movies) + 2)[1:-1], strict=True
            )
        }

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if (movie := self._movie_at(event.position())) != self._hovered:
            self._hovered = movie
            self.setToolTip("" if movie is None else tooltip(f"{self._names[movie]}\nClick to open it."))
            self.setCursor(Qt.CursorShape.ArrowCursor if movie is None else Qt.CursorShape.PointingHandCursor)
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (movie := self._movie_at(event.position())) is not None:
            self.picked.emit(movie)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = look()
        groups = self._comparison.groups if self._comparison else ()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours.base))
            if not (places := self.places()):
                painter.drawText(self.rect(), _ALIGN.AlignCenter, "No movie has this measure.")
                return
            self._draw_axes(painter)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for number, group in enumerate(groups):
                painter.setPen(QPen(QColor(colours.text), 1.5))
                for ends in ((0.14, group.mean, 0.3, group.mean), (0.22, group.low, 0.22, group.high)):
                    if math.isfinite(ends[1]):
                        painter.drawLine(self._point(number + ends[0], ends[1]), self._point(number + ends[2], ends[3]))
                painter.setBrush(QColor(colours.orange if number else colours.blue))
                for movie in group.movies:
                    painter.setPen(QPen(QColor(colours.text if movie == self._hovered else colours.base), 1.2))
                    painter.drawEllipse(places[movie], RADIUS_PX, RADIUS_PX)

    def _draw_axes(self, painter: QPainter) -> None:
        assert self._comparison is not None
        area = self._area()
        line = self.fontMetrics().height()
        groups = self._comparison.groups
        for tick in self._ticks():
            y = self._point(0, tick).y()
            painter.setPen(QColor(look().line))
            painter.drawLine(QLineF(area.left(), y, area.right(), y))
            painter.setPen(QColor(look().quiet))
            painter.drawText(QRectF(0, y - line / 2, area.left() - 5, line), _ALIGN.AlignRight, short(tick, 4))
        painter.setPen(QColor(look().text))
        width = area.width() / len(groups)
        for number, group in enumerate(groups):
            name = self.fontMetrics().elidedText(group.condition, Qt.TextElideMode.ElideMiddle, int(width) - 4)
            box = QRectF(area.left() + number * width, area.bottom() + 4, width, 2 * line)
            painter.drawText(box, _ALIGN.AlignHCenter, f"{name}\nn = {len(group.movies)}")

    def _ticks(self) -> list[float]:
        """From zero, so that a small difference looks small."""
        groups = self._comparison.groups if self._comparison else ()
        values = np.concatenate([[0.0], *([*group.values, group.low, group.high] for group in groups)])
        low = float(np.nanmin(values))
        high = float(np.nanmax(values))
        high = high if high > low else low + 1
        power = 10.0 ** math.floor(math.log10((high - low) / TICKS))
        step = next(power * factor for factor in (1, 2, 5, 10) if power * factor * TICKS >= (high - low) * 0.999)
        return [step * number for number in range(math.floor(low / step), math.ceil(high / step) + 1)]

    def _area(self) -> QRectF:
        line = self.fontMetrics().height()
        left = self.fontMetrics().horizontalAdvance("0.00000")
        return QRectF(self.rect()).adjusted(left + 6, line * 0.8, -10, -2 * line - 8)

    def _point(self, place: float, value: float) -> QPointF:
        assert self._comparison is not None
        area = self._area()
        ticks = self._ticks()
        x = area.left() + (place + 0.5) / len(self._comparison.groups) * area.width()
        return QPointF(x, area.bottom() - (value - ticks[0]) / (ticks[-1] - ticks[0]) * area.height())

    def _movie_at(self, position: QPointF) -> int | None:
        distances = {movie: QLineF(place, position).length() for movie, place in self.places().items()}
        return min(
            (movie for movie in distances if distances[movie] <= REACH_PX), key=distances.__getitem__, default=None
        )
