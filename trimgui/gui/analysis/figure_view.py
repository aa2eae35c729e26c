"""Shows one figure, which is drawn off the main thread at the widget's size and in the window's colours."""

from PySide6.QtCore import QEvent, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QImage, QPainter, QPaintEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from trimgui.data.errors import TrimError
from trimgui.data.progress import Progress
from trimgui.gui.worker import JobRunner
from trimgui.report.content import Analysis

SCREEN_DPI = 100
ROOMY_SIZE = (620, 360)  # in a smaller view the whole figure shrinks, or its labels would crowd out the plots
SETTLE_MS = 80


class FigureView(QWidget):
    drawn = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.image: QImage | None = None
        self.message = ""
        self._wanted: tuple[str, Analysis] | None = None
        self._stale = False
        self._runner = JobRunner(self)
        self._timer = QTimer(self, singleShot=True, interval=SETTLE_MS)
        self._timer.timeout.connect(self._draw)
        self.setMinimumSize(240, 160)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def show_figure(self, name: str, analysis: Analysis) -> None:
        self._wanted = (name, analysis)
        self.message = "Drawing…"
        self._redraw_soon()
        self.update()

    def show_message(self, text: str) -> None:
        self._runner.cancel()
        self._wanted = None
        self.image = None
        self.message = text
        self.update()

    def shutdown(self) -> None:
        self._timer.stop()
        self._runner.shutdown()

    def _redraw_soon(self) -> None:
        self._stale = True
        self._runner.cancel()
        self._timer.start()

    def _draw(self) -> None:
        if self._wanted is None or not self.isVisible():
            return
        self._stale = False
        name, analysis = self._wanted
        ratio = self.devicePixelRatioF()
        size = round(self.width() * ratio), round(self.height() * ratio)
        dpi = SCREEN_DPI * ratio * min(1, self.width() / ROOMY_SIZE[0], self.height() / ROOMY_SIZE[1])
        colours = self.palette().base().color().name(), self.palette().text().color().name()

        def work(progress: Progress) -> QImage:
            from trimgui.report.figures.rendering import render_figure
            from trimgui.report.figures.style import Theme

            progress("Drawing", 0)
            pixels = render_figure(name, analysis, size, dpi, Theme(*colours))
            return QImage(pixels.data, pixels.shape[1], pixels.shape[0], QImage.Format.Format_RGBA8888).copy()

        self._runner.start(work, self._show_image, self._show_error)

    def _show_image(self, image: QImage) -> None:
        self.image = image
        self.update()
        self.drawn.emit()

    def _show_error(self, error: TrimError) -> None:
        self.show_message(str(error))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().base())
            if self.image is None:
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.rect().adjusted(30, 0, -30, 0), flags, self.message)
                return
            target = QRectF(self.rect())
            target.setSize(self.image.size().scaled(self.size(), Qt.AspectRatioMode.KeepAspectRatio))
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(target, self.image)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._redraw_soon()

    def showEvent(self, event: QShowEvent) -> None:
        if self._stale:
            self._redraw_soon()

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.DevicePixelRatioChange):
            self._redraw_soon()
        return super().event(event)
