"""The batch's list of movies, in which the user changes conditions and leaves movies out."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from trimgui.batch.inputs import BatchInput
from trimgui.data.questions import plain_name
from trimgui.gui.words import tooltip

MOVIE = 0
CONDITION = 1
_TICKED = Qt.CheckState.Checked
_UNTICKED = Qt.CheckState.Unchecked


class MovieList(QTableWidget):
    """What the user chose for a movie is kept when the list is made again."""

    edited = Signal()

    def __init__(self) -> None:
        super().__init__(0, 2)
        self._found: Sequence[BatchInput] = ()
        self._renamed: dict[Path, str] = {}
        self._left_out: set[Path] = set()
        self.setAccessibleName("Movies and their conditions")
        self.setHorizontalHeaderLabels(["Movie", "Condition (type to change)"])
        self.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectItems)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.setTextElideMode(Qt.TextElideMode.ElideLeft)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.itemChanged.connect(self._take)

    @property
    def conditions(self) -> dict[Path, str]:
        """Empty for a movie that is left out."""
        return {item.path: "" if item.path in self._left_out else self._condition(item) for item in self._found}

    def show_movies(self, found: Sequence[BatchInput]) -> None:
        self._found = found
        self.blockSignals(True)
        self.setRowCount(len(found))
        for row, item in enumerate(found):
            movie = QTableWidgetItem(str(Path(item.path.parent.name, item.path.name)))
            movie.setFlags(movie.flags() & ~Qt.ItemFlag.ItemIsEditable)
            movie.setCheckState(_UNTICKED if item.path in self._left_out else _TICKED)
            movie.setToolTip(tooltip(str(item.path)))
            self.setItem(row, MOVIE, movie)
            self.setItem(row, CONDITION, QTableWidgetItem(self._condition(item)))
        self.blockSignals(False)
        self.edited.emit()

    def _condition(self, item: BatchInput) -> str:
        return self._renamed.get(item.path) or item.condition

    def _take(self, cell: QTableWidgetItem) -> None:
        """A new condition goes to every selected movie; an empty one brings the folder's back."""
        path = self._found[cell.row()].path
        if cell.column() == MOVIE:
            (self._left_out.discard if cell.checkState() == _TICKED else self._left_out.add)(path)
        else:
            rows = {cell.row(), *(index.row() for index in self.selectedIndexes())}
            name = plain_name(cell.text())
            self.blockSignals(True)
            for row in rows:
                self._renamed[self._found[row].path] = name
                if shown := self.item(row, CONDITION):
                    shown.setText(self._condition(self._found[row]))
            self.blockSignals(False)
        self.edited.emit()
