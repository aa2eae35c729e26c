"""A table straight over numpy arrays, which stays quick with half a million rows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QObject,
    QPersistentModelIndex,
    Qt,
    Signal,
)
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QHeaderView, QTableView

from trimgui.data.arrays import group_bounds
from trimgui.gui.words import tooltip

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_DISPLAY = Qt.ItemDataRole.DisplayRole
_TIP = Qt.ItemDataRole.ToolTipRole
_ALIGNMENT = Qt.ItemDataRole.TextAlignmentRole
_CENTRED = Qt.AlignmentFlag.AlignCenter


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
    """The user chose one item; `show_items` and `show_columns` do not emit it."""
    several_picked = Signal(object)
    """The user chose several items, or none."""

    def __init__(self, name: str, *, sortable: bool, several: bool = False) -> None:
        super().__init__()
        self._model = _Model(self)
        self._sortable = sortable
        self._quiet = False
        self.setModel(self._model)
        self.setAccessibleName(name)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        modes = QTableView.SelectionMode
        self.setSelectionMode(modes.ExtendedSelection if several else modes.SingleSelection)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        rows = self.verticalHeader()
        header = self.horizontalHeader()
        rows.hide()
        rows.setMinimumSectionSize(1)
        rows.setDefaultSectionSize(self.fontMetrics().height() + 6)
        rows.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        header.setMinimumSectionSize(20)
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
        return next(iter(self.items), None)

    @property
    def items(self) -> list[int]:
        selection = self.selectionModel().selection()
        spans = (selection.at(index) for index in range(selection.count()))
        return [item for span in spans for item in self._model.order[span.top() : span.bottom() + 1].tolist()]

    def show_columns(self, columns: Sequence[Column]) -> None:
        header = self.horizontalHeader()
        scrolled = self.verticalScrollBar().value()
        descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        self._model.show(columns, header.sortIndicatorSection() if self._sortable else None, descending)
        self.verticalScrollBar().setValue(scrolled)
        self._share_width()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_width()

    def _share_width(self) -> None:
        """Each column has room for its title, and the first for the sorting arrow too. The rest is shared equally."""
        metrics = self.fontMetrics()
        model = self._model
        titles = [str(model.headerData(index, Qt.Orientation.Horizontal)) for index in range(model.columnCount())]
        if titles and self.horizontalHeader().sectionResizeMode(0) is QHeaderView.ResizeMode.Fixed:
            widths = np.array([metrics.size(0, title).width() for title in titles], float)
            widths[0] += metrics.height()
            widths += (self.viewport().width() - widths.sum()) / len(titles)
            for index, width in enumerate(np.diff(np.cumsum(widths).round(), prepend=0)):
                self.setColumnWidth(index, int(width))

    def show_items(self, items: Sequence[int]) -> None:
        """The last is scrolled into sight."""
        if set(items) == set(self.items):
            return
        model = self._model
        selection = QItemSelection()
        flag = QItemSelectionModel.SelectionFlag
        rows = np.flatnonzero(np.isin(model.order, items))
        bounds = group_bounds(rows - np.arange(len(rows)))
        for top, bottom in zip(rows[bounds[:-1]].tolist(), rows[bounds[1:] - 1].tolist(), strict=True):
            selection.select(model.index(top, 0), model.index(bottom, model.columnCount() - 1))
        self._quiet = True
        self.selectionModel().select(selection, flag.ClearAndSelect)
        if len(rows):
            current = model.index(int(np.argmax(model.order == items[-1])), 0)
            self.selectionModel().setCurrentIndex(current, flag.NoUpdate)
            self.scrollTo(current)
        self._quiet = False

    def _sort(self) -> None:
        items = self.items
        self.show_columns(self._model.columns)
        self.show_items(items)

    def _announce(self, _cause: QItemSelection | QModelIndex) -> None:
        if not self._quiet:
            items = self.items
            if len(items) == 1:
                self.picked.emit(items[0])
            else:
                self.several_picked.emit(items)
