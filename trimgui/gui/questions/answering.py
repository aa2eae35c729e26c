"""The answers for the open project, worked out off the main thread while a panel shows them."""

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtWidgets import QWidget

from trimgui.data.errors import TrimError
from trimgui.data.project import Project
from trimgui.gui.state.scene import has_tracks
from trimgui.gui.state.session import Session
from trimgui.gui.state.signal import Signal
from trimgui.pipeline.reporting import analyse
from trimgui.report.content import Analysis

SETTLE_MS = 120  # A dragged filter sends many projects.


class Answering(QObject):
    """`analysis` is None until it is that of the project as it stands. `problem` says why none will come."""

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self.changed: Signal[[]] = Signal()
        self.analysis: Analysis | None = None
        self.problem = ""
        self._session = session
        self._runner = session.new_runner()
        self._panels = list[QWidget]()
        self._project: Project | None = None
        self._timer = QTimer(self, singleShot=True, interval=SETTLE_MS)
        self._timer.timeout.connect(self._measure)
        session.document.changed.connect(self._start_afresh)

    def serve(self, panel: QWidget) -> None:
        self._panels.append(panel)
        panel.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Show:
            self._timer.start()
        return False

    def _start_afresh(self) -> None:
        if self._session.project is not self._project:
            self._project = self._session.project
            self.analysis = None
            self.problem = "" if has_tracks(self._project) else "The answers appear once there are tracks. Press Track."
            self._runner.cancel()
            if any(panel.isVisible() for panel in self._panels):
                self._timer.start()
            self.changed.emit()

    def _measure(self) -> None:
        project = self._session.project
        giving_way = self._session.giving_way
        wanted = any(panel.isVisible() for panel in self._panels)
        if wanted and self.analysis is None and not self.problem and not self._runner.busy:
            self._runner.start(lambda progress: analyse(project, giving_way(progress)), self._take, self._fail)

    def _take(self, analysis: Analysis) -> None:
        self.analysis = analysis
        self.changed.emit()

    def _fail(self, error: TrimError) -> None:
        self.problem = str(error)
        self.changed.emit()
