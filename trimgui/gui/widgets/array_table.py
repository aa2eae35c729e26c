"""A table straight over numpy arrays, which stays quick with half a million rows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QAbstractTableModel, QItemSelection, QModelIndex, QObject, QPersistentModelIndex, Qt, Signal
from PySide6.QtWidgets import QHeaderView, QTableView

from trimgui.gui.words import tooltip

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_DISPLAY, _TIP = Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole
_ALIGNMENT, _CENTRED = Qt.ItemDataRole.TextAlignmentRole, Qt.AlignmentFlag.AlignCenter


@dataclass(frozen=True, eq=False)
class Column:
    title: str
    tip: str
    values: NDArray[Any]
    write: Callable[[Any], str] = str


class _Model(QAbstractTableModel):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.columns: Sequence[Column] = ()
        self.order = np.zeros(0, np.int64)

    def show(self, columns: Sequence[Column], sort_by: int | None, descending: bool) -> None:
        self.beginResetModel()
        self.columns = columns
        if sort_by is None:
            self.order = np.arange(len(columns[0].values))
        else:
            values = columns[sort_by].values
            self.order = np.argsort(-values if descending else values, kind="stable")
        self.endResetModel()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self.order)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.columns)

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role == _DISPLAY:
            column = self.columns[index.column()]
            return column.write(column.values[self.order[index.row()]])
        return _CENTRED if role == _ALIGNMENT else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if role in (_DISPLAY, _TIP) and orientation == Qt.Orientation.Horizontal:
            column = self.columns[section]
            return column.title if role == _DISPLAY else tooltip(column.tip)
        return None


class ArrayTable(QTableView):
    """Speaks of items, which are positions in the arrays, whatever the order of the rows."""

    picked = Signal(int)
    """The user chose an item; `show_item` and `show_columns` do not emit it."""

    def __init__(self, name: str, *, sortable: bool) -> None:
        super().__init__()
        self._model, self._sortable, self._quiet = _Model(self), sortable, False
        self.setModel(self._model)
        self.setAccessibleName(name)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        rows, header = self.verticalHeader(), self.horizontalHeader()
        rows.hide()
        rows.setMinimumSectionSize(1)
        rows.setDefaultSectionSize(self.fontMetrics().height() + 6)
        rows.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        header.setHighlightSections(False)
        header.setSectionsClickable(sortable)
        if sortable:
            header.setSortIndicator(0, Qt.SortOrder.AscendingOrder)
            self.setSortingEnabled(True)
            header.sortIndicatorChanged.connect(self._sort)
        self.selectionModel().selectionChanged.connect(self._announce)
        self.pressed.connect(self._announce)

    @property
    def item(self) -> int | None:
        selection = self.selectionModel().selection()
        return None if selection.isEmpty() else int(self._model.order[selection.first().top()])

    def show_columns(self, columns: Sequence[Column]) -> None:
        header, scrolled = self.horizontalHeader(), self.verticalScrollBar().value()
        descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        self._model.show(columns, header.sortIndicatorSection() if self._sortable else None, descending)
        self.verticalScrollBar().setValue(scrolled)

    def show_item(self, item: int | None) -> None:
        self._quiet = True
        if item is None:
            self.clearSelection()
        else:
            index = self._model.index(int(np.argmax(self._model.order == item)), 0)
            self.setCurrentIndex(index)
            self.scrollTo(index)
        self._quiet = False

    def _sort(self) -> None:
        item = self.item
        self.show_columns(self._model.columns)
        self.show_item(item)

    def _announce(self, _cause: QItemSelection | QModelIndex) -> None:
        if not self._quiet and (item := self.item) is not None:
            self.picked.emit(item)
