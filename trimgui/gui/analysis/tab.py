"""Headline numbers over a choice of figures. It measures off the main thread, and only while it is on show."""

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QWidget

from trimgui.data.errors import TrimError
from trimgui.data.project import Project
from trimgui.gui.analysis.figure_view import FigureView
from trimgui.gui.analysis.headlines import Headlines
from trimgui.gui.analysis.saving import SaveBar
from trimgui.gui.widgets.basics import column, label, row
from trimgui.gui.words import tooltip
from trimgui.gui.worker import JobRunner
from trimgui.pipeline.reporting import analyse
from trimgui.report.catalogue import FIGURES, figures_of
from trimgui.report.content import Analysis

SETTLE_MS = 120  # a dragged filter sends many projects
LONGEST_TITLE = 32
NO_TRACKS_YET = "Speeds, runs and pauses appear here once there are tracks. Open a movie and press Track."
DRIFT_TIP = "Take the motion that resting organelles share off all positions, here and in exported tracks."


class AnalysisTab(QWidget):
    """`analysis` is that of the project last given, and None until it has been worked out."""

    subtract_drift_toggled = Signal(bool)
    """The user's wish; the window changes the project's settings and calls `set_project`."""
    analysed = Signal()

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.analysis: Analysis | None = None
        self._project: Project | None = None
        self._runner = JobRunner(self)
        self._runner.progressed.connect(self._show_progress)
        self._timer = QTimer(self, singleShot=True, interval=SETTLE_MS)
        self._timer.timeout.connect(self._measure)
        self.headlines = Headlines()
        self.view = FigureView()
        self.save_bar = SaveBar()
        self.choice = QComboBox(maxVisibleItems=2 * len(FIGURES))
        self._figures = FIGURES
        for name, description in FIGURES.items():
            self.choice.addItem(description.title, name)
        self.choice.currentIndexChanged.connect(self._show_figure)
        self.drift_box = QCheckBox("Subtract stage drift")
        self.drift_box.setToolTip(tooltip(DRIFT_TIP))
        self.drift_box.clicked.connect(self.subtract_drift_toggled)
        self._caption = label(role="quiet", wrap=True)
        self._status = label(role="quiet")
        title = label("&Figure")
        title.setBuddy(self.choice)
        controls = row(title, self.choice, self._status, None, self.drift_box)
        self.setLayout(
            column(self.headlines, controls, self.view, self._caption, self.save_bar, margin=8, stretch=self.view)
        )
        self.set_project(None)

    def set_project(self, project: Project | None) -> None:
        if project is not None and project.result is None and project.reference is None:
            project = None
        if project is not None and project is self._project:
            return
        same_data = project is not None and self._project is not None and project.source == self._project.source
        self._project = project
        self.analysis = None
        self._runner.cancel()
        self.save_bar.set_analysis(None)
        self.choice.setEnabled(project is not None)
        self.drift_box.setEnabled(project is not None)
        self.drift_box.setChecked(project is not None and project.settings.subtract_drift)
        self.headlines.setEnabled(False)
        self._status.setText("" if project is None else "Measuring…")
        if not same_data:  # after an edit the old numbers stay, greyed, so that the tab does not flash
            self._show_only("Measuring…" if project else NO_TRACKS_YET)
        self._timer.start()

    def shutdown(self) -> None:
        self._timer.stop()
        self._runner.shutdown()
        self.save_bar.shutdown()  # first, because the view may be waiting for its turn with matplotlib
        self.view.shutdown()

    def showEvent(self, event: QShowEvent) -> None:
        self._timer.start()

    def hideEvent(self, event: QHideEvent) -> None:
        self._runner.cancel()

    def _measure(self) -> None:
        project = self._project
        if project is not None and self.analysis is None and self.isVisible() and not self._runner.busy:
            self._runner.start(lambda progress: analyse(project, progress), self._show_analysis, self._show_error)

    def _show_progress(self, stage: str, share: float) -> None:
        self._status.setText(f"Measuring… {share:.0%}")

    def _show_analysis(self, analysis: Analysis) -> None:
        self.analysis = analysis
        self._status.clear()
        self.headlines.show_analysis(analysis)
        self.headlines.setEnabled(True)
        self.headlines.show()
        self.save_bar.set_analysis(analysis)
        self._offer_figures(analysis)
        self._show_figure()
        self.analysed.emit()

    def _offer_figures(self, analysis: Analysis) -> None:
        self._figures, chosen = figures_of(analysis.project, analysis.tracks), self.choice.currentData()
        self.choice.blockSignals(True)
        self.choice.clear()
        for name, description in self._figures.items():
            self.choice.addItem(description.title[:LONGEST_TITLE], name)
        self.choice.setCurrentIndex(max(self.choice.findData(chosen), 0))
        self.choice.blockSignals(False)

    def _show_figure(self) -> None:
        name = self.save_bar.figure = self.choice.currentData()
        if self.analysis is not None:
            self._caption.setText(self._figures[name].caption)
            self.view.show_figure(name, self.analysis)

    def _show_error(self, error: TrimError) -> None:
        self._status.clear()
        self._show_only(str(error))

    def _show_only(self, message: str) -> None:
        self.headlines.hide()
        self._caption.clear()
        self.view.show_message(message)
