"""A finished batch: every measure against the control, and the movies behind the one that is chosen."""

import math
from pathlib import Path

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHeaderView, QWidget

from trimgui.batch.differences import Difference, p_text
from trimgui.batch.experiment import Experiment
from trimgui.batch.layout import PROJECT_FILE
from trimgui.gui.dialogs.batch_dots import Dots
from trimgui.gui.widgets.array_table import ArrayTable, Column
from trimgui.gui.widgets.basics import ClampedLabel, ElidedLabel, column, label, panel, row
from trimgui.gui.words import NOT_KNOWN, short

_CAPTION = "Each dot is a movie; click it to open it. Beside them: their mean, and its 95% interval."


class BatchResult(QWidget):
    movie_picked = Signal(Path)
    """The movie's project."""

    def __init__(self) -> None:
        super().__init__()
        self._experiment: Experiment | None = None
        self._folder = Path()
        self._keys = list[str]()
        self.table = ArrayTable("Each measure against the control", sortable=False)
        self.dots = Dots()
        self.title = ElidedLabel("heading")
        self.warning = ClampedLabel(3)
        self._warning_box = panel(column(self.warning, margin=6), "warning")
        plot = column(self.title, self.dots, label(_CAPTION, "quiet", wrap=True), stretch=self.dots)
        parts = row(self.table, plot, spacing=10)
        parts.setStretch(0, 5)
        parts.setStretch(1, 3)
        self.setLayout(column(self._warning_box, parts, margin=8, stretch=parts))
        self.table.picked.connect(self._show_measure)
        self.dots.picked.connect(self._pick)

    def show_experiment(self, experiment: Experiment, folder: Path) -> None:
        self._experiment = experiment
        self._folder = folder
        labels = {comparison.key: comparison.label for comparison in experiment.comparisons}
        self._keys = [difference.key for difference in experiment.differences] or list(labels)
        columns = [Column("Measure", "Click one to see its movies.", np.array([labels[key] for key in self._keys]))]
        self.table.show_columns(columns + _difference_columns(experiment))
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.table.horizontalHeader().setStretchLastSection(True)
        self.table.show_items([0])
        self.warning.show_text(" ".join(experiment.all_warnings))
        self._warning_box.setVisible(bool(experiment.all_warnings))
        self._show_measure(0)

    def _show_measure(self, item: int) -> None:
        assert self._experiment is not None
        comparison = next(each for each in self._experiment.comparisons if each.key == self._keys[item])
        others = f"; {comparison.other_units} in other units left out" if comparison.other_units else ""
        self.title.show_text(comparison.label + others)
        self.dots.show_comparison(comparison, [movie.input.path.name for movie in self._experiment.rows])

    def _pick(self, movie: int) -> None:
        assert self._experiment is not None
        self.movie_picked.emit(self._folder / self._experiment.rows[movie].folder / PROJECT_FILE)


def _difference_columns(experiment: Experiment) -> list[Column]:
    differences = experiment.differences
    if not differences:
        means = [comparison.groups[0].mean for comparison in experiment.comparisons]
        return [Column("Mean", "Of the movies. There is only one condition.", np.array(means), short)]
    adjusted = "Allows for the number of comparisons (Holm). Use it unless you chose your one measure beforehand."
    columns = [
        ("Condition", f"Compared with {experiment.control}.", [d.condition for d in differences]),
        ("Ratio", f"Its mean over that of {experiment.control}.", [short(d.ratio) for d in differences]),
        ("95% interval", "Of the ratio.", [_interval(d) for d in differences]),
        ("p", "Welch's t test; it needs two movies in each condition.", [p_text(d.p) for d in differences]),
        ("Adjusted p", adjusted, [p_text(d.p_adjusted) for d in differences]),
    ]
    return [Column(title, tip, np.array(cells)) for title, tip, cells in columns]


def _interval(difference: Difference) -> str:
    low = difference.low
    high = difference.high
    if not math.isfinite(low):
        return NOT_KNOWN
    return f"{short(low)} to {short(high)}" if math.isfinite(high) else f"{short(low)} or more"
