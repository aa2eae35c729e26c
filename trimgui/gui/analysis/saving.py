"""The buttons that save a figure, the report and the movie, with the progress and outcome of each."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFileDialog, QMenu, QMessageBox, QProgressBar, QWidget

from trimgui.data.errors import TrimError
from trimgui.data.progress import Progress
from trimgui.gui.widgets.basics import add_to_menu, button, column, label, panel, row, small_button
from trimgui.gui.words import tooltip
from trimgui.gui.worker import JobRunner
from trimgui.pipeline.reporting import can_draw_movie, report_files, write_figure, write_report, write_tracks_movie
from trimgui.report.content import Analysis

FIGURE_FILTERS = {"PNG picture (*.png)": "png", "SVG drawing (*.svg)": "svg", "PDF drawing (*.pdf)": "pdf"}
MOVIE_FILTER = "TIFF stack (*.tif *.tiff)"


class SaveBar(QWidget):
    """`figure` names the figure on show."""

    finished = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.figure = ""
        self._analysis: Analysis | None = None
        self._folder: Path | None = None
        self._runner = JobRunner(self)
        self.report_button = button(
            "Save report…", self._save_report, "primary", "A folder with the tables, all figures and a PDF report."
        )
        self.figure_button = button("Save figure…", self._save_figure, tip="This figure as PNG, SVG or PDF.")
        self.movie_button = button("Save movie…", self._save_movie, tip="The movie with its tracks, as a TIFF stack.")
        self.format = QComboBox()
        self.format.setAccessibleName("Format of saved figures")
        for kind in FIGURE_FILTERS.values():
            self.format.addItem(f"Figures as {kind.upper()}", kind)
        self.decimal_comma = QCheckBox("Decimal commas")
        self.decimal_comma.setToolTip(
            tooltip("Semicolons and decimal commas in the report's tables, for European Excel.")
        )
        self.cancel_button = button("Cancel", self._cancel)
        self.status = label(wrap=True)
        self._bar = QProgressBar(maximum=100, textVisible=False)
        outcome = row(self.status, self._bar, self.cancel_button, stretch=self.status)
        menu = QMenu("Options", self)
        add_to_menu(menu, panel(column(self.format, self.decimal_comma, margin=6)))
        options = small_button(menu, "The format of figures, and decimal commas.")
        self.setLayout(column(outcome, row(self.report_button, self.figure_button, self.movie_button, None, options)))
        self._runner.progressed.connect(self._show_progress)
        self._runner.busy_changed.connect(self._enable)
        self._say("")
        self._enable()

    def set_analysis(self, analysis: Analysis | None) -> None:
        """A save that is under way goes on with what it was started with."""
        self._analysis = analysis
        self._enable()

    def shutdown(self) -> None:
        self._runner.shutdown()

    def _save_figure(self) -> None:
        analysis = self._analysis
        name = self.figure
        kind = self.format.currentData()
        filters = sorted(FIGURE_FILTERS, key=lambda text: FIGURE_FILTERS[text] != kind)
        if analysis and (answer := self._ask(analysis, "Save figure", f"{name}.{kind}", filters)):
            path, chosen = answer
            if path.suffix.lower()[1:] not in FIGURE_FILTERS.values():
                path = path.with_name(f"{path.name}.{FIGURE_FILTERS.get(chosen, kind)}")
            if path == answer[0] or self._may_replace([path]):
                self._start(lambda progress: write_figure(analysis, name, path), path)

    def _save_report(self) -> None:
        analysis = self._analysis
        comma = self.decimal_comma.isChecked()
        kind = self.format.currentData()
        if analysis is None:
            return
        project = analysis.project
        suggestion = self._suggest(analysis, "report")
        if parent := QFileDialog.getExistingDirectory(self, "Where to put the report's folder", str(suggestion.parent)):
            chosen = Path(parent)
            folder = chosen if chosen.name == suggestion.name else chosen / suggestion.name
            self._folder = folder.parent
            if self._may_replace([folder / name for name in report_files(project, kind)]):
                self._start(
                    lambda progress: write_report(
                        project, folder, figure_format=kind, decimal_comma=comma, progress=progress
                    ),
                    folder,
                )

    def _save_movie(self) -> None:
        analysis = self._analysis
        if analysis and (answer := self._ask(analysis, "Save movie with tracks", "tracks.tif", [MOVIE_FILTER])):
            path = answer[0]
            if path.suffix.lower() not in (".tif", ".tiff"):
                path = path.with_name(f"{path.name}.tif")
            if path == answer[0] or self._may_replace([path]):
                self._start(lambda progress: write_tracks_movie(analysis.project, path, progress), path)

    def _suggest(self, analysis: Analysis, ending: str) -> Path:
        source = analysis.project.source
        folder = self._folder or (source.paths[0].parent if source.paths else Path.home())
        return folder / f"{Path(source.name).stem}_{ending}"

    def _ask(self, analysis: Analysis, title: str, ending: str, filters: list[str]) -> tuple[Path, str] | None:
        suggestion = self._suggest(analysis, ending)
        name, chosen = QFileDialog.getSaveFileName(self, title, str(suggestion), ";;".join(filters))
        if not name:
            return None
        self._folder = Path(name).parent
        return Path(name), chosen

    def _may_replace(self, paths: list[Path]) -> bool:
        """For files that the file dialog did not ask about."""
        if not any(path.exists() for path in paths):
            return True
        question = (
            "A file of that name exists. Replace it?" if len(paths) == 1 else "Replace the report in that folder?"
        )
        return QMessageBox.question(self, "Replace?", question) == QMessageBox.StandardButton.Yes

    def _start(self, work: Callable[[Progress], object], path: Path) -> None:
        self._say("Saving…")
        self._bar.reset()
        self._runner.start(work, lambda _: self._finish(f"Saved {path}"), self._fail)

    def _show_progress(self, stage: str, share: float) -> None:
        self._say(f"{stage}…")
        self._bar.setValue(round(100 * share))

    def _cancel(self) -> None:
        self._runner.cancel()
        self._finish("Saving was cancelled; no file is left half-written.")

    def _fail(self, error: TrimError) -> None:
        self._finish(str(error), "heading")

    def _finish(self, text: str, role: str = "quiet") -> None:
        self._say(text, role)
        self.finished.emit()

    def _say(self, text: str, role: str = "quiet") -> None:
        self.status.setText(text)
        self.status.setVisible(bool(text))
        if role != self.status.property("role"):
            self.status.setProperty("role", role)
            self.status.style().polish(self.status)

    def _enable(self) -> None:
        analysis = self._analysis
        busy = self._runner.busy
        self.report_button.setEnabled(analysis is not None and not busy)
        self.figure_button.setEnabled(analysis is not None and not busy)
        self.movie_button.setEnabled(analysis is not None and not busy and can_draw_movie(analysis.project))
        self._bar.setVisible(busy)
        self.cancel_button.setVisible(busy)
