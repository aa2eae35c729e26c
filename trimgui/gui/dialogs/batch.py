"""The dialog that tracks many movies with the window's settings."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QSize, QUrl, Signal, Slot
from PySide6.QtGui import QDesktopServices, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QFileDialog,
    QLineEdit,
    QListWidget,
    QPlainTextEdit,
    QProgressBar,
    QSpinBox,
    QTabWidget,
    QWidget,
)

from trimgui.batch import BatchOutcome, list_batch, run_batch
from trimgui.batch.differences import choose_control
from trimgui.batch.layout import MOVIES_FILE
from trimgui.data.calibration import Calibration
from trimgui.data.errors import TrimError
from trimgui.data.process import usable_cores
from trimgui.data.settings import ReadOptions, Settings
from trimgui.data.wording import counted
from trimgui.gui.dialogs.asking import ask_for_folder, show_dialog
from trimgui.gui.dialogs.batch_movies import MovieList
from trimgui.gui.dialogs.batch_result import BatchResult
from trimgui.gui.widgets.basics import button, column, label, named, row
from trimgui.gui.words import short, tooltip
from trimgui.gui.worker import JobRunner
from trimgui.io.tables import TABLE_SUFFIXES

_STEPS = 1000
_SIZE = QSize(940, 560)
_MARKS_TIP = "To give each movie its own: run the batch, click a movie's dot, draw and save, and run the batch again."
_RESULTS_FOLDER = "TRIM results"
_INTRODUCTION = "Add movies or folders, or drop them here. Each subfolder is a condition, such as control or treated."


class BatchDialog(QDialog):
    project_wanted = Signal(Path)
    """The user clicked a movie of the result."""

    def __init__(
        self, settings: Settings, calibration: Calibration, options: ReadOptions, parent: QWidget | None = None
    ) -> None:
        super().__init__(parent)
        self._settings = settings
        self._calibration = calibration
        self._options = options
        self._runner = JobRunner(self)
        self._written = Path()
        self._listing = JobRunner(self)
        self._control = settings.questions.control
        self.setWindowTitle("Track a batch of movies")
        self.setAcceptDrops(True)
        self._make_widgets()
        self._lay_out()
        self._runner.progressed.connect(self._show_progress)
        self._runner.failed.connect(self._show_refusal)
        self._runner.busy_changed.connect(self._update)
        self.folder.textChanged.connect(self._update)
        self.inputs.itemSelectionChanged.connect(self._update)
        self._listing.busy_changed.connect(self._update)
        self.movies.edited.connect(self._offer_controls)
        self.control.textActivated.connect(self._choose_control)
        self.comparison.movie_picked.connect(self.project_wanted)
        self._update()

    def _make_widgets(self) -> None:
        self.inputs = QListWidget()
        self.inputs.setAccessibleName("Movies and folders")
        self.inputs.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        self.inputs.setFixedHeight(3 * self.fontMetrics().height() + 8)
        self.movies = MovieList()
        self.comparison = BatchResult()
        self.tabs = QTabWidget(tabBarAutoHide=True)
        self.control = named(QComboBox(minimumContentsLength=12), "Control", "The others are compared with this one.")
        self.same_marks = QCheckBox("Use this movie's regions, landmarks and lines in every movie")
        self.same_marks.setToolTip(tooltip(_MARKS_TIP))
        self.keep_tracks = QCheckBox("Measure the tracks that the tables have, as they are")
        self.keep_tracks.setToolTip(tooltip("Otherwise TRIM links their points again."))
        self.remove_button = button("Remove", self._remove_selected)
        self.folder = QLineEdit(placeholderText="A folder for the results")
        self.folder.setAccessibleName("Results folder")
        self.workers = QSpinBox(minimum=1, maximum=usable_cores(), value=usable_cores())
        self.workers.setAccessibleName("Movies at a time")
        self.workers.setToolTip("Fewer at a time need less memory.")
        self.decimal_comma = QCheckBox("Semicolons and decimal commas, for Excel in much of Europe")
        self.bar = QProgressBar(maximum=_STEPS, textVisible=False)
        self.status = label(wrap=True)
        self.failures = QPlainTextEdit(readOnly=True)
        self.failures.setAccessibleName("Movies that failed")
        self.results_button = button("Show the files", self._show_folder)
        self.start_button = button("Track all", self._start, "primary")
        self.cancel_button = button("Cancel", self._cancel)

    def _lay_out(self) -> None:
        adding = button("Add a folder…", self._ask_for_folder), button("Add files…", self._ask_for_files)
        self._choices = QWidget()
        self._choices.setLayout(
            column(
                label(_INTRODUCTION, wrap=True),
                self.inputs,
                row(*adding, self.remove_button, None, label("Control"), self.control),
                self.movies,
                self.same_marks,
                self.keep_tracks,
                row(label("Results in"), self.folder, button("Choose…", self._ask_for_results), stretch=self.folder),
                row(self.decimal_comma, None, label("Movies at a time"), self.workers),
                label(_describe(self._settings, self._calibration, self._options), "quiet", wrap=True),
                margin=8,
                stretch=self.movies,
            )
        )
        self.tabs.addTab(self._choices, "Movies")
        self.same_marks.setVisible(bool(self._settings.questions.marks))
        self.keep_tracks.hide()
        self.failures.setMaximumHeight(4 * self.fontMetrics().height())
        ending = row(self.results_button, None, self.start_button, self.cancel_button, button("Close", self.reject))
        self.setLayout(column(self.tabs, self.bar, self.status, self.failures, ending, margin=10, stretch=self.tabs))
        self.start_button.setDefault(True)
        self.failures.hide()
        self.results_button.hide()
        self.resize(_SIZE.boundedTo(self.screen().availableSize() * 0.92))

    def add_paths(self, paths: Iterable[Path]) -> None:
        for path in paths:
            if path not in self._paths():
                self.inputs.addItem(str(path))
            if not self.folder.text():
                self.folder.setText(str(path.parent / _RESULTS_FOLDER))
        self._list_movies()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(event.mimeData().hasUrls() and not self._runner.busy)

    def dropEvent(self, event: QDropEvent) -> None:
        self.add_paths(Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile())

    def done(self, result: int) -> None:
        """Every way of closing comes here. Finished movies are kept, so stopping needs no question."""
        self._listing.shutdown()
        self._runner.shutdown()
        super().done(result)

    def _paths(self) -> list[Path]:
        return [Path(self.inputs.item(number).text()) for number in range(self.inputs.count())]

    def _last_folder(self) -> Path:
        return self._paths()[-1].parent if self.inputs.count() else Path.home()

    def _ask_for_folder(self) -> None:
        ask_for_folder(self, "Add a folder", self._last_folder(), lambda path: self.add_paths([path]))

    def _ask_for_files(self) -> None:
        dialog = QFileDialog(self, "Add files", str(self._last_folder()))
        dialog.setFileMode(QFileDialog.FileMode.ExistingFiles)
        dialog.accepted.connect(lambda: self.add_paths(map(Path, dialog.selectedFiles())))
        show_dialog(dialog)

    def _ask_for_results(self) -> None:
        ask_for_folder(self, "Folder for the results", self._last_folder(), lambda path: self.folder.setText(str(path)))

    def _remove_selected(self) -> None:
        for item in self.inputs.selectedItems():
            self.inputs.takeItem(self.inputs.row(item))
        self._list_movies()

    def _list_movies(self) -> None:
        paths = self._paths()
        settings = self._settings

        def refused(error: TrimError) -> None:
            self.movies.show_movies([])
            self._show_refusal(error)

        self.status.clear()
        self._listing.start(
            lambda progress: list_batch(paths, settings, progress) if paths else [], self.movies.show_movies, refused
        )

    def _offer_controls(self) -> None:
        conditions = list(dict.fromkeys(filter(None, self.movies.conditions.values())))
        self.keep_tracks.setVisible(any(path.suffix.lower() in TABLE_SUFFIXES for path in self.movies.conditions))
        self.control.clear()
        self.control.addItems(conditions)
        if conditions:
            self.control.setCurrentText(
                choose_control(conditions, self._control if self._control in conditions else None)
            )
        self._update()

    def _choose_control(self, name: str) -> None:
        self._control = name

    def _start(self) -> None:
        # A folder that was typed without its path lies beside the movies, not wherever TRIM was started.
        self._written = self._last_folder() / Path(self.folder.text().strip()).expanduser()
        questions = replace(self._settings.questions, control=self.control.currentText())
        settings = replace(self._settings, questions=questions)
        keep = self.keep_tracks.isChecked()
        settings = settings if self.same_marks.isChecked() else _without_marks(settings)
        arguments = self._paths(), self._written, settings, self._calibration, self._options
        workers = self.workers.value()
        comma = self.decimal_comma.isChecked()
        conditions = self.movies.conditions
        self.tabs.removeTab(self.tabs.indexOf(self.comparison))
        self.failures.hide()
        self.results_button.hide()
        self._show_progress("Starting", 0.0)
        self._runner.start(
            lambda progress: run_batch(
                *arguments,
                conditions=conditions,
                keep_tracks=keep,
                workers=workers,
                decimal_comma=comma,
                progress=progress,
            ),
            self._show_outcome,
        )

    def _cancel(self) -> None:
        self._runner.cancel()
        self.status.setText("Cancelled. The finished movies are kept; Track all goes on with the rest.")

    def _show_folder(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(self._written))

    @Slot()
    def _update(self) -> None:
        busy = self._runner.busy
        self._choices.setEnabled(not busy)
        self.bar.setVisible(busy)
        self.cancel_button.setEnabled(busy)
        self.remove_button.setEnabled(bool(self.inputs.selectedItems()))
        self.control.setEnabled(self.control.count() > 1)
        ready = self.control.count() > 0 and not self._listing.busy and bool(self.folder.text().strip())
        self.start_button.setEnabled(ready and not busy)

    @Slot(str, float)
    def _show_progress(self, stage: str, share: float) -> None:
        self.status.setText(stage)
        self.bar.setValue(round(share * _STEPS))

    @Slot(object)
    def _show_refusal(self, error: TrimError) -> None:
        self.status.setText(str(error))

    def _show_outcome(self, outcome: BatchOutcome) -> None:
        parts = [f"{counted(outcome.done, 'movie')} tracked"]
        parts += [f"{outcome.skipped} finished before"] if outcome.skipped else []
        parts += [f"{len(outcome.failures)} failed"] if outcome.failures else []
        self.status.setText(f"{', '.join(parts)}. The measurements are in {MOVIES_FILE}.")
        lines = (f"{Path(path.parent.name, path.name)}: {reason}" for path, reason in outcome.failures)
        self.failures.setPlainText("\n".join(lines))
        self.failures.setVisible(bool(outcome.failures))
        self.results_button.show()
        if outcome.done or outcome.skipped:
            self.comparison.show_experiment(outcome.experiment, self._written)
            self.tabs.setCurrentIndex(self.tabs.addTab(self.comparison, "Result"))


def _without_marks(settings: Settings) -> Settings:
    """They were drawn round one movie's cells."""
    region = None if settings.questions.regions else settings.region
    return replace(settings, region=region, questions=replace(settings.questions, regions=(), landmarks=(), paths=()))


def _describe(settings: Settings, calibration: Calibration, options: ReadOptions) -> str:
    """What the batch takes over from the window, so that nothing is applied to all movies unnoticed."""
    size = calibration.pixel_size_um
    interval = calibration.interval_s
    spots = settings.spots
    possible = (
        size and f"a pixel size of {short(size, 6)} µm",
        interval and f"a frame interval of {short(interval, 6)} s",
        calibration.z_step_um and f"a z step of {short(calibration.z_step_um, 6)} µm",
        settings.project_z and "z projected away",
        settings.branching and "fission and fusion",
        options.channel and f"channel {options.channel}",
        options.position and f"position {options.position}",
        settings.method != Settings().method and f"the method “{settings.method}”",
        spots != Settings().spots and "your spot settings",
        _without_marks(settings).region is not None and "your region",
        settings.also_channel and f"channel {settings.also_channel} too",
        settings.questions.contact and f"a contact distance of {short(settings.questions.contact, 6)} µm (or pixels)",
        settings.fixed and counted(len(settings.fixed), "fixed value"),
        settings.subtract_drift and "drift subtracted",
    )
    chosen = [part for part in possible if isinstance(part, str)]
    if not chosen:
        return "Calibration and settings are found from each movie."
    return f"Taken from the window for every movie: {', '.join(chosen)}. All else is found from each movie."
