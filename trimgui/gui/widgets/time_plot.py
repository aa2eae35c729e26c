"""A small plot over time, whose cursor is the window's current frame."""

import math
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QColor, QFontMetrics, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QLabel

from trimgui.data.arrays import Floats, Ints, group_bounds
from trimgui.data.clock import EVEN, Clock
from trimgui.gui.state.session import Session
from trimgui.gui.theme import look

BINS = 400
SNAP_PX = 5
# Neighbouring labels leave this share of their axis free between them.
SPARE_SHARE = 0.03
# Room round a steady count, so that its axis has several ticks.
COUNT_MARGIN = 2


@dataclass(frozen=True, eq=False)
class Curve:
    """`colour` names a field of the theme's look. With `low`, the curve is a band from there up to `values`."""

    name: str
    colour: str
    frame: Ints
    values: Floats | Ints
    low: Floats | Ints | None = None
    width: float = 1.4


def outline_rows(frame: Ints, *curves: Floats | Ints) -> Ints:
    """Few enough rows to draw quickly, among them the lowest and the highest of every stretch of time."""
    if len(frame) <= 2 * BINS:
        return np.arange(len(frame))
    stretch = ((frame - frame[0]) / (frame[-1] - frame[0] + 1) * BINS).astype(np.int64)
    bounds = group_bounds(stretch)
    ends = np.concatenate([bounds[:-1], bounds[1:] - 1])
    return np.unique([np.lexsort((values, stretch))[ends] for values in curves])


class _Axis(pg.AxisItem):  # type: ignore[misc]
    """Its ticks stand as close as their labels allow, and no closer than `least_step`."""

    least_step = 0.0

    def tickSpacing(self, low: float, high: float, size: float) -> list[tuple[float, float]]:
        metrics = QFontMetrics(self.font())
        if self.orientation == "left":
            room = metrics.height() + SPARE_SHARE * size
        else:
            room = metrics.horizontalAdvance(f"{max(abs(low), abs(high)):.0f}00") + SPARE_SHARE * size
        least = max(abs(high - low) * room / max(size, 1), self.least_step)
        if not 0 < least < math.inf:
            return []
        power = 10.0 ** math.floor(math.log10(least))
        return [(next(step * power for step in (1, 2, 5, 10) if step * power >= least), 0.0)]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        """pyqtgraph's six digits would give all ticks the same label where frame numbers are huge."""
        return [f"{value * scale:.14g}" for value in values]


class TimePlot(pg.PlotWidget):  # type: ignore[misc]
    """A click or a drag goes to that frame; a click near a peak of `peaks` goes to the peak."""

    def __init__(self, session: Session, name: str) -> None:
        super().__init__(axisItems={side: _Axis(side) for side in ("left", "bottom")}, enableMenu=False)
        self._session = session
        self.curves: list[Curve] = []
        self.peaks: Curve | None = None
        self.key = QLabel()
        self.empty_key = ""
        self._items: list[pg.GraphicsObject] = []
        self._pressed_x = 0.0
        self._clock = EVEN
        self.setAccessibleName(name)
        self.setMinimumSize(120, 80)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.hideButtons()
        self.setMouseEnabled(False, False)
        self.getPlotItem().layout.setContentsMargins(0, 4, 8, 0)
        self.frame_line = pg.InfiniteLine()
        self.frame_line.setZValue(10)
        self.selected_span = pg.LinearRegionItem(movable=False, pen=pg.mkPen(None))
        self.selected_span.hide()
        for item in (self.selected_span, self.frame_line):
            self.addItem(item, ignoreBounds=True)
        for side in ("left", "bottom"):
            self.getAxis(side).enableAutoSIPrefix(False)
            self.getAxis(side).setStyle(maxTickLevel=0, maxTextLevel=0, tickLength=3, tickAlpha=255)
        self.getAxis("bottom").setHeight(2 * self.fontMetrics().height() + 2)
        session.view.frame_changed.connect(self._follow_frame)
        self._follow_theme()

    def show_curves(self, curves: list[Curve], y_label: str, frames: Ints, *, from_zero: bool = True) -> None:
        """Later curves are drawn over earlier ones."""
        units = self._session.scene.project.units
        self.curves = curves
        self._clock = units.clock
        self.getAxis("bottom").setScale(units.time_scale)
        for side, text in (("bottom", "Time (s)" if units.time == "s" else "Frame"), ("left", y_label)):
            if self.getAxis(side).labelText != text:
                self.setLabel(side, text)
        top = max((float(np.nanmax(curve.values, initial=0)) for curve in curves), default=0.0)
        self.getAxis("bottom").least_step = units.time_scale
        self.getAxis("left").least_step = 0.0 if from_zero else 1.0
        self.setXRange(self._time_of(frames[0]), self._time_of(max(frames[-1], frames[0] + 1)), padding=0.025)
        bottom = min((float(np.min(c.values if c.low is None else c.low, initial=top)) for c in curves), default=0.0)
        limits = (min(0.0, bottom), top or 1.0) if from_zero else (max(bottom - COUNT_MARGIN, 0.0), top + COUNT_MARGIN)
        self.setYRange(*limits, padding=0.06)
        self._follow_frame()
        self._draw()

    def show_selection(self) -> None:
        """Shade the frames in which the selected track lives."""
        frames = self._session.scene.track(self._session.view.selected).frame
        self.selected_span.setVisible(len(frames) > 0)
        if len(frames):
            self.selected_span.setRegion((self._time_of(frames[0]), self._time_of(frames[-1])))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        frame = self._frame_at(event)
        reach = SNAP_PX * self.getViewBox().viewPixelSize()[0]
        peaks = self.peaks
        time = self._time_of(frame)
        if peaks is not None and len(near := np.flatnonzero(np.abs(self._clock.stamp_at(peaks.frame) - time) <= reach)):
            near = near[np.argsort(np.abs(peaks.frame[near] - frame))]
            frame = float(peaks.frame[near[np.argmax(peaks.values[near])]])
        self._pressed_x = event.position().x()
        self._session.go_to(frame)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() and abs(event.position().x() - self._pressed_x) > SNAP_PX:
            self._pressed_x = -np.inf
            self._session.go_to(self._frame_at(event))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        """The scene never saw the press."""

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and "frame_line" in vars(self):
            self._follow_theme()
        super().changeEvent(event)

    def _frame_at(self, event: QMouseEvent) -> float:
        time = self.getViewBox().mapSceneToView(self.mapToScene(event.position().toPoint())).x()
        return float(self._clock.frame_at(np.array([time]))[0])

    def _time_of(self, frame: float) -> float:
        """The x of a frame, which is its own time in frame intervals."""
        return float(self._clock.stamp_at(np.array([frame], float))[0])

    def _follow_frame(self) -> None:
        self.frame_line.setValue(self._time_of(self._session.view.frame))

    def _follow_theme(self) -> None:
        colours = look()
        self.setBackground(colours.base)
        self.frame_line.setPen(colours.quiet)
        self.selected_span.setBrush(_tint(colours.quiet, 0.1))
        for side in ("left", "bottom"):
            self.getAxis(side).setPen(colours.line)
            self.getAxis(side).setTextPen(colours.quiet)
        self._draw()

    def _draw(self) -> None:
        for item in self._items:
            self.removeItem(item)
        self._items = [_item_for(curve, self._clock) for curve in self.curves]
        for item in self._items:
            self.addItem(item, ignoreBounds=True)
        self.key.setText(" &nbsp;".join(_key_entry(curve) for curve in self.curves) or self.empty_key)


def _item_for(curve: Curve, clock: Clock) -> pg.GraphicsObject:
    colour = getattr(look(), curve.colour)
    x = clock.stamp_at(curve.frame)
    line = pg.PlotCurveItem(
        x, curve.values.astype(float), pen=pg.mkPen(colour, width=curve.width), antialias=True, connect="finite"
    )
    if curve.low is not None:
        return pg.FillBetweenItem(line, pg.PlotCurveItem(x, curve.low.astype(float)), brush=_tint(colour, 0.25))
    # A thick path with many joints is slow to stroke; separate lines are not.
    line.setSegmentedLineMode("on")
    return line


def _key_entry(curve: Curve) -> str:
    colour = _tint(getattr(look(), curve.colour), 1.0 if curve.low is None else 0.35).name(QColor.NameFormat.HexArgb)
    return f'<span style="color: {colour}">{"━" if curve.low is None else "■"}</span>&nbsp;{curve.name}'


def _tint(name: str, opacity: float) -> QColor:
    colour = QColor(name)
    colour.setAlphaF(opacity)
    return colour
