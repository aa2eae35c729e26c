"""A pyqtgraph view with square pixels and y pointing down, on which layers paint themselves."""

from collections.abc import Callable

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPoint, QPointF, QRectF
from PySide6.QtGui import QPainter, QTransform
from PySide6.QtWidgets import QGraphicsItem

from trimgui.data.arrays import Floats
from trimgui.data.calibration import Units
from trimgui.gui.canvas.layers import Sheet
from trimgui.gui.state.scene import Box
from trimgui.gui.theme import CANVAS_COLOUR

AXIS_COLOUR = "#a5aeb8"
MOST_ZOOM_IN = 2000
MOST_ZOOM_OUT = 8


class Layer(pg.GraphicsObject):  # type: ignore[misc]
    """Covers whatever part of the plane is in view."""

    def __init__(self, view_box: pg.ViewBox, draw: Callable[[Sheet], None], *, cached: bool = False) -> None:
        super().__init__()
        self._draw = draw
        self._area = QRectF()
        if cached:
            self.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
        view_box.addItem(self, ignoreBounds=True)
        view_box.sigRangeChanged.connect(self._cover)
        self._cover(view_box)

    def boundingRect(self) -> QRectF:
        return self._area

    def paint(self, painter: QPainter, *_: object) -> None:
        if scale := abs(painter.transform().m11()):
            self._draw(Sheet(painter, 1 / scale))

    def _cover(self, view_box: pg.ViewBox, *_: object) -> None:
        self.prepareGeometryChange()
        self._area = view_box.viewRect()
        self.update()


class Viewport(pg.GraphicsView):  # type: ignore[misc]
    """Keeps the `fitted` box in view as the window is resized, until the user zooms or pans."""

    def __init__(self) -> None:
        super().__init__(background=CANVAS_COLOUR)
        self.setViewportUpdateMode(self.ViewportUpdateMode.FullViewportUpdate)
        self.setMinimumSize(240, 160)
        self._plot = pg.PlotItem(viewBox=pg.ViewBox(lockAspect=True, invertY=True, enableMenu=False), enableMenu=False)
        self._plot.hideButtons()
        self.setCentralItem(self._plot)
        self.view_box = self._plot.getViewBox()
        self.view_box.disableAutoRange()
        self._box: Box = (0, 0, 1, 1)
        self.fitted: Box | None = None
        self.view_box.sigRangeChangedManually.connect(self._leave_fit)
        self.view_box.sigResized.connect(self._keep_fit)

    def show_box(self, box: Box) -> None:
        if box != self._box:
            self._box = box
            side = max(box[2] - box[0], box[3] - box[1])
            self.view_box.setLimits(minYRange=side / MOST_ZOOM_IN, maxYRange=side * MOST_ZOOM_OUT)
            self.fit()

    def show_axes(self, units: Units | None) -> None:
        """A movie has its scale bar instead."""
        margin = 0 if units is None else 5
        self._plot.layout.setContentsMargins(margin, 0, 0, margin)
        for side, name in (("bottom", "x"), ("left", "y")):
            self._plot.showAxis(side, units is not None)
            if units is not None:
                axis = self._plot.getAxis(side)
                axis.enableAutoSIPrefix(False)
                axis.setScale(units.length_scale)
                axis.setPen(AXIS_COLOUR)
                axis.setTextPen(AXIS_COLOUR)
                axis.setStyle(maxTickLevel=1, maxTextLevel=1)
                axis.setLabel(f"{name} ({units.length_label})")

    def fit(self, part: Box | None = None) -> None:
        left, top, right, bottom = self.fitted = part or self._box
        self.view_box.setRange(xRange=(left, right), yRange=(top, bottom), padding=0)

    def zoom(self, factor: float, centre: Floats | None = None) -> None:
        self.fitted = None
        self.view_box.scaleBy((1 / factor, 1 / factor), center=None if centre is None else centre.tolist())

    def bring_into_view(self, x: float, y: float) -> None:
        area = self.view_box.viewRect()
        if not area.contains(x, y):
            self.fitted = None
            self.view_box.translateBy(x=x - area.center().x(), y=y - area.center().y())

    def place_at(self, position: QPointF) -> Floats:
        """From the widget's pixels to stored coordinates."""
        return np.array(self._to_widget().inverted()[0].map(position).toTuple())

    def position_of(self, x: float, y: float) -> QPoint:
        return self._to_widget().map(QPointF(x, y)).toPoint()

    @property
    def pixel(self) -> float:
        """The stored length of one screen pixel."""
        return 1 / (abs(self._to_widget().m11()) or 1.0)

    def _to_widget(self) -> QTransform:
        self.view_box.updateMatrix()
        transform: QTransform = self.view_box.childGroup.sceneTransform() * self.viewportTransform()
        return transform

    def _leave_fit(self) -> None:
        self.fitted = None

    def _keep_fit(self) -> None:
        if self.fitted is not None:
            self.fit(self.fitted)
