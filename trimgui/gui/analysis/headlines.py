"""The row of headline numbers."""

import math

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QBoxLayout, QFrame, QGridLayout, QWidget

from trimgui.data.wording import counted
from trimgui.gui.widgets.basics import ElidedLabel, column
from trimgui.gui.words import tooltip
from trimgui.report.content import Analysis
from trimgui.report.measures import Measure, movie_measures

SHOWN = ("run_speed", "run_share", "diffusion", "msd_exponent")


class Card(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.title = ElidedLabel("quiet")
        self.value = ElidedLabel("heading")
        self.detail = ElidedLabel("quiet")
        for part in (self.title, self.value, self.detail):
            part.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._layout = column(self.title, self.value, self.detail, spacing=1, margin=6)
        self.setLayout(self._layout)

    def set_compact(self, compact: bool) -> None:
        """On one line; the tooltip still has the interval."""
        directions = QBoxLayout.Direction
        self._layout.setDirection(directions.LeftToRight if compact else directions.TopToBottom)
        self._layout.setContentsMargins(6, 2 if compact else 6, 6, 2 if compact else 6)
        self._layout.setStretchFactor(self.title, int(compact))
        self.detail.setVisible(not compact)

    def fill(self, title: str, value: str, detail: str, explanation: str) -> None:
        self.title.setText(title)
        self.value.setText(value)
        self.detail.setText(detail)
        self.setAccessibleName(f"{title}: {value}, {detail}")
        self.setToolTip(tooltip(f"{title}: {value} ({detail})\n{explanation}"))


class Headlines(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.cards = {name: Card() for name in ("tracks", *SHOWN)}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self.set_compact(False)

    def set_compact(self, compact: bool) -> None:
        """Two by two, without the number of tracks, which the table beside it gives."""
        self._grid.setSpacing(3 if compact else 6)
        self.cards["tracks"].setVisible(not compact)
        for index, (name, card) in enumerate(self.cards.items()):
            card.set_compact(compact)
            self._grid.removeWidget(card)
            self._grid.addWidget(card, *(divmod(SHOWN.index(name), 2) if compact and name in SHOWN else (0, index)))

    def show_analysis(self, analysis: Analysis) -> None:
        runs = counted(int(analysis.motion.episodes.running.sum()), "run")
        detail = f"{analysis.left_out:,} filtered out" if analysis.left_out else runs
        self.cards["tracks"].fill("Tracks", f"{len(analysis.tracks.ids):,}", detail, "Those that pass the filters.")
        measures = movie_measures(analysis)
        for name in SHOWN:
            measure = measures[name]
            explanation = f"{measure.explanation} The 95% interval comes from resampling whole tracks."
            self.cards[name].fill(measure.label, measure.value_text, _detail(measure), explanation)


def _detail(measure: Measure) -> str:
    if measure.interval_text:
        return f"95%: {measure.interval_text}"
    if math.isfinite(measure.estimate.value):
        return "no interval"
    return "no runs" if measure.name == "run_speed" else "too few steps"
