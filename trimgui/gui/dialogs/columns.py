"""A preview of a table, in which the user says which column is which."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractItemView,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QLabel,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from trimgui.data.errors import TablePreview

_ROLES = {
    "x": ("&X position", "The position from left to right."),
    "y": ("&Y position", "The position from top to bottom."),
    "z": ("&Z (optional)", "The depth, for tracking in three dimensions."),
    "frame": ("&Frame", "The number of the image in which the point was seen."),
    "time": ("&Time", "Stands in for the frame. With a unit in its title, it also gives the frame interval."),
    "track": ("T&rack (optional)", "The table's own track numbers, with which TRIM's tracks can be compared."),
}


class ColumnsDialog(QDialog):
    """`choices` holds a list of the table's columns for each role."""

    def __init__(self, preview: TablePreview, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Choose the columns")
        self._preview = preview
        self.choices = {role: self._make_choice(role) for role in _ROLES}
        self.table = _make_table(preview)
        self.hint = QLabel()
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)

        layout = QVBoxLayout(self)
        layout.addWidget(QLabel("TRIM cannot tell what this table's columns hold. Say which is which."))
        layout.addLayout(self._choice_row())
        layout.addWidget(self.table, stretch=1)
        layout.addWidget(self.hint)
        layout.addWidget(self.buttons)
        self.resize(780, 480)
        self._refresh()

    def columns(self) -> dict[str, str]:
        """For `ReadOptions.columns`. A guess that the user cleared is named as empty, so that it is not made again."""
        chosen = self._chosen()
        return dict.fromkeys(self._preview.guessed, "") | {r: self._preview.header[i] for r, i in chosen.items()}

    def _chosen(self) -> dict[str, int]:
        return {role: choice.currentIndex() - 1 for role, choice in self.choices.items() if choice.currentIndex() > 0}

    def _make_choice(self, role: str) -> QComboBox:
        choice = QComboBox()
        choice.setToolTip(_ROLES[role][1])
        choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        choice.setMinimumContentsLength(10)
        choice.addItems(["(none)", *self._preview.header])
        if role in self._preview.guessed:
            choice.setCurrentIndex(self._preview.header.index(self._preview.guessed[role]) + 1)
        # The list is as wide as its longest title, which may differ from the next only at its end.
        choice.view().setMinimumWidth(min(choice.view().sizeHintForColumn(0) + 30, 600))
        choice.currentIndexChanged.connect(self._follow)
        return choice

    def _choice_row(self) -> QGridLayout:
        grid = QGridLayout()
        for place, (role, choice) in enumerate(self.choices.items()):
            label = QLabel(_ROLES[role][0])
            label.setBuddy(choice)
            grid.addWidget(label, 0, place)
            grid.addWidget(choice, 1, place)
        return grid

    def _follow(self, index: int) -> None:
        self._refresh()
        if index > 0:
            self.table.scrollTo(self.table.model().index(0, index - 1))

    def _refresh(self) -> None:
        chosen = self._chosen()
        problem = _problem(chosen)
        self.hint.setText(problem)
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(not problem)
        roles = {index: f"→ {role}" for role, index in chosen.items()}
        self.table.setHorizontalHeaderLabels([f"{t}\n{roles.get(i, '')}" for i, t in enumerate(self._preview.header)])


def _problem(chosen: dict[str, int]) -> str:
    if not {"x", "y"} <= chosen.keys():
        return "Choose the columns that hold the x and y positions."
    if not {"frame", "time"} & chosen.keys():
        return "Choose the column that holds the frame, or else the time."
    if len(set(chosen.values())) < len(chosen):
        return "One column is chosen twice."
    return ""


def _make_table(preview: TablePreview) -> QTableWidget:
    table = QTableWidget(len(preview.rows), len(preview.header))
    table.setAccessibleName("The table's first rows")
    table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
    table.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
    table.setTabKeyNavigation(False)
    table.setHorizontalHeaderLabels(preview.header)
    for row, cells in enumerate(preview.rows):
        for column, text in enumerate(cells):
            item = QTableWidgetItem(text)
            item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            table.setItem(row, column, item)
    table.horizontalHeader().setMinimumSectionSize(80)
    table.horizontalHeader().setMaximumSectionSize(320)
    table.resizeColumnsToContents()
    return table
