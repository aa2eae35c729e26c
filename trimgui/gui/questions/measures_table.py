"""Every measure for the whole movie, each region and each line."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from trimgui.gui.words import tooltip
from trimgui.report.asked.measures import ACTIVITY, Count, answer_counts, answer_measures
from trimgui.report.content import Analysis
from trimgui.report.measures import Measure, movie_measures

MOST_COLUMNS = 200
CELL_MARGIN_PX = 12

Cells = dict[str, Measure | Count]


class MeasuresTable(QTableWidget):
    """An interval that would push a column out of sight is in the tooltip alone."""

    def __init__(self) -> None:
        super().__init__()
        self._columns: list[tuple[str, Cells]] = []
        self._room = 0
        self.setAccessibleName("Answers")
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)

    def show_analysis(self, analysis: Analysis) -> None:
        self._columns = columns = _columns(analysis)
        self.clear()
        self.setRowCount(len(columns[0][1]))
        self.setColumnCount(len(columns))
        self.setHorizontalHeaderLabels([title for title, _ in columns])
        for place, measure in enumerate(columns[0][1].values()):
            title = QTableWidgetItem(measure.label)
            title.setToolTip(tooltip(measure.explanation))
            self.setVerticalHeaderItem(place, title)
        self._fill()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._room_for_a_column() != self._room:
            self._fill()

    def _room_for_a_column(self) -> int:
        beside = self.verticalHeader().sizeHint().width() + self.verticalScrollBar().sizeHint().width()
        return (self.width() - beside - 2 * self.frameWidth()) // max(len(self._columns), 1)

    def _width(self, text: str) -> int:
        return self.fontMetrics().horizontalAdvance(text) + CELL_MARGIN_PX

    def _fill(self) -> None:
        self._room = self._room_for_a_column()
        for number, (title, cells) in enumerate(self._columns):
            widest = self._width(title)
            for place, name in enumerate(self._columns[0][1]):
                if name in cells:
                    whole = _with_interval(cells[name])
                    item = QTableWidgetItem(whole if self._width(whole) <= self._room else cells[name].value_text)
                    item.setToolTip(tooltip(whole))
                    widest = max(widest, self._width(item.text()))
                    self.setItem(place, number, item)
            self.setColumnWidth(number, widest)


def _columns(analysis: Analysis) -> list[tuple[str, Cells]]:
    answers = analysis.answers
    columns = [("All", _cells(analysis))]
    columns += [(name, _cells(part)) for name, part in list(analysis.regions.items())[:MOST_COLUMNS]]
    lines = list(zip(answers.paths, answers.by_path, strict=True))[:MOST_COLUMNS] if len(answers.paths) > 1 else []
    return columns + [(path.name, dict(answer_measures(analysis, own))) for path, own in lines]


def _cells(analysis: Analysis) -> Cells:
    """What was asked comes first."""
    measures = answer_measures(analysis)
    activity = {name: measures.pop(name) for name in ACTIVITY}
    tracks = Count("Tracks", len(analysis.tracks.ids), "Those that pass the filters.")
    return {**measures, **answer_counts(analysis), "tracks": tracks, **activity, **movie_measures(analysis)}


def _with_interval(cell: Measure | Count) -> str:
    interval = cell.interval_text if isinstance(cell, Measure) else ""
    return f"{cell.value_text}  ({interval})" if interval else cell.value_text
