"""A kymograph with tracks over it. It shares the window's frame and selection."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPoint, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QMouseEvent

from trimgui.data.arrays import Floats, Ints, is_among
from trimgui.gui.state.session import Session
from trimgui.gui.theme import CANVAS_COLOUR, DARK
from trimgui.questions.kymograph import Kymograph, display_range

WAY_COLOURS = {1: "#e69f00", -1: "#56b4e9", 0: "#cc79a7"}
REACH_PX = 7
CLICK_SLACK_PX = 4


class KymographPlot(pg.PlotWidget):  # type: ignore[misc]
    """Works in stored lengths and frame intervals. The wheel zooms, a drag pans, and a double click shows all."""

    def __init__(self, session: Session) -> None:
        super().__init__(background=CANVAS_COLOUR, enableMenu=False)
        self._session = session
        self._whole = QRectF()
        self._pressed = QPointF()
        self._strokes = np.zeros((0, 4))
        self._track_id = np.zeros(0, np.int64)
        self.image = pg.ImageItem(axisOrder="row-major")
        self.frame_line = pg.InfiniteLine(angle=0, pen=DARK.quiet)
        self._ways = {way: pg.PlotCurveItem(pen=pg.mkPen(colour)) for way, colour in WAY_COLOURS.items()}
        self.selection = pg.PlotCurveItem(pen=pg.mkPen("#ffffff", width=2.5))
        for item in (self.image, *self._ways.values(), self.selection, self.frame_line):
            self.addItem(item, ignoreBounds=True)
        self.setAccessibleName("Kymograph")
        self.setMinimumSize(130, 80)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.hideButtons()
        self.getPlotItem().layout.setContentsMargins(5, 8, 4, 5)
        self.invertY()
        for side in ("left", "bottom"):
            self.getAxis(side).enableAutoSIPrefix(False)
            self.getAxis(side).setStyle(maxTickLevel=0, maxTextLevel=0, tickLength=3, tickAlpha=255)
            self.getAxis(side).setTextPen(DARK.quiet)
        session.view.frame_changed.connect(self._follow_frame)
        session.view.selection_changed.connect(self._follow_selection)

    def sizeHint(self) -> QSize:
        """It takes the room that is left, and none from its key."""
        return QSize(self.minimumSize())

    def show_span(self, length: float) -> None:
        """Of the line, and of the movie's time. The zoom stays unless that has changed."""
        units = self._session.project.units
        first, last = units.clock.stamp_at(self._session.scene.frames[[0, -1]]).tolist()
        self.getAxis("bottom").setScale(units.length_scale)
        self.getAxis("left").setScale(units.time_scale)
        self.setLabel("bottom", f"Along the line ({units.length_label})")
        self.setLabel("left", "Time (s)" if units.time == "s" else "Frame")
        if (whole := QRectF(0, first - 0.5, length, last - first + 1)) != self._whole:
            self._whole = whole
            self.setLimits(xMin=0, xMax=length, yMin=whole.top(), yMax=whole.bottom())
            self.setRange(whole, padding=0)
        self._follow_frame()

    def show_image(self, kymograph: Kymograph | None) -> None:
        self.image.setVisible(kymograph is not None)
        if kymograph is not None:
            levels = display_range(kymograph)
            self.image.setImage(np.nan_to_num(kymograph.image, nan=levels[0]), levels=levels)
            self.image.setRect(-0.5, kymograph.start - 0.5, *kymograph.image.shape[::-1])

    def show_strokes(self, strokes: Floats, way: Ints, track_id: Ints) -> None:
        self._strokes = strokes
        self._track_id = track_id
        for sign, item in self._ways.items():
            item.setData(*strokes[way == sign].reshape(-1, 2).T, connect="pairs")
        self._follow_selection()

    def show_tracks(self, shown: bool) -> None:
        for item in self._ways.values():
            item.setVisible(shown)

    def position_of(self, along: float, time: float) -> QPoint:
        return QPoint(self.mapFromScene(self.getViewBox().mapViewToScene(QPointF(along, time))))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed = event.position()
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        if (event.position() - self._pressed).manhattanLength() <= CLICK_SLACK_PX:
            self._click(self.getViewBox().mapSceneToView(self.mapToScene(event.position().toPoint())))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.setRange(self._whole, padding=0)

    def _click(self, place: QPointF) -> None:
        session = self._session
        point = np.array([place.x(), place.y()])
        pixel = self.getViewBox().viewPixelSize()
        start = (self._strokes[:, :2] - point) / pixel
        shift = (self._strokes[:, 2:] - self._strokes[:, :2]) / pixel
        share = np.clip(-(start * shift).sum(axis=1) / np.maximum((shift**2).sum(axis=1), 1e-12), 0, 1)
        distance = np.hypot(*(start + share[:, None] * shift).T)
        session.go_to(float(session.project.clock.frame_at(point[1:])[0]))
        session.view.pick(int(self._track_id[distance.argmin()]) if distance.min(initial=np.inf) <= REACH_PX else None)
        if len(track := session.scene.track(session.view.selected)):
            session.go_to_place(session.view.frame, track.position[np.abs(track.frame - session.view.frame).argmin()])

    def _follow_frame(self) -> None:
        self.frame_line.setValue(float(self._session.project.clock.stamp_at(np.array([self._session.view.frame]))[0]))

    def _follow_selection(self) -> None:
        chosen = is_among(self._track_id, np.array(self._session.view.selection, np.int64))
        self.selection.setData(*self._strokes[chosen].reshape(-1, 2).T, connect="pairs")
