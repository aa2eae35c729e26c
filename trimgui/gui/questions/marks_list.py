"""What has been asked, as a list in which it can be renamed, changed and removed."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFormLayout, QListWidget, QListWidgetItem, QSizePolicy, QWidget

from trimgui.gui.questions.commands import Asking
from trimgui.gui.questions.marks import NOUNS, Kind, marks_of
from trimgui.gui.state.session import Session
from trimgui.gui.widgets.basics import column, label, named, row, small_button
from trimgui.gui.widgets.number_field import NumberField
from trimgui.gui.words import tooltip

LEAST_LINES = 5
FIELD_DIGITS = 9


class MarksList(QWidget):
    """The second channel comes last, after the marks."""

    def __init__(self, session: Session, asking: Asking) -> None:
        super().__init__()
        self._session = session
        self._asking = asking
        self._marks = asking.marks
        self._rows: list[tuple[Kind, int]] = []
        self.names = named(QListWidget(), "Regions, landmarks and lines")
        self.rename = small_button("Rename")
        self.remove = small_button("Remove")
        self.reverse = small_button("Reverse", "Swap anterograde and retrograde on this line.")
        self.contact = NumberField("Contact distance", lambda value: self._marks.set_length("contact", value))
        self.line_width = NumberField("Width of the lines", lambda value: self._marks.set_length("path_width", value))
        self.contact.setPlaceholderText("none")
        self.line_width.setPlaceholderText("auto")
        self._form = QFormLayout()
        self._titles = (label(), label())
        self._form.setVerticalSpacing(4)
        for title, field in zip(self._titles, (self.contact, self.line_width), strict=True):
            self._form.addRow(title, field)
            field.setFixedWidth(FIELD_DIGITS * self.fontMetrics().horizontalAdvance("0"))
            field.refused.connect(session.complain)
        self.names.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self.names.setWrapping(True)
        self.names.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setMinimumHeight(LEAST_LINES * self.fontMetrics().height())
        changes = column(row(self.rename, self.remove, self.reverse, None, spacing=4), self._form, None, spacing=4)
        self.setLayout(row(self.names, changes, stretch=self.names))
        self.rename.clicked.connect(lambda: self.names.edit(self.names.currentIndex()))
        self.names.currentRowChanged.connect(self._enable)
        self.names.itemChanged.connect(self._rename)
        self.remove.clicked.connect(self._remove)
        self.reverse.clicked.connect(lambda: self._marks.reverse(self._rows[self.names.currentRow()][1]))
        session.document.changed.connect(self._show)

    def _show(self) -> None:
        project = self._session.project
        questions = project.settings.questions
        unit = project.units.length_label
        self._rows = [(kind, number) for kind in NOUNS for number in range(len(marks_of(questions, kind)))]
        entries = [(marks_of(questions, kind)[number].name, f"A {NOUNS[kind]}") for kind, number in self._rows]
        if project.second is not None and project.second_tracks is not None:
            entries.append((project.second.name, "The second channel"))
        # Items are kept where they can be, since one of them may just be reporting its new name.
        self.names.blockSignals(True)
        while self.names.count() > len(entries):
            self.names.takeItem(self.names.count() - 1)
        for place, (name, tip) in enumerate(entries):
            item = self.names.item(place) or QListWidgetItem(self.names)
            item.setText(name)
            item.setToolTip(tooltip(f"{tip}: {name}"))
            flags = item.flags()
            editable = Qt.ItemFlag.ItemIsEditable
            item.setFlags(flags | editable if place < len(self._rows) else flags & ~editable)
        self.names.setCurrentRow(max(self.names.currentRow(), 0))
        self.names.blockSignals(False)
        self._titles[0].setText(f"Contact ({unit})")
        self._titles[1].setText(f"Line width ({unit})")
        self._form.setRowVisible(self.line_width, bool(questions.paths or questions.path_width))
        self.contact.show_value(questions.contact)
        self.line_width.show_value(questions.path_width)
        self._enable()

    def _enable(self) -> None:
        place = self.names.currentRow()
        self.rename.setEnabled(0 <= place < len(self._rows))
        self.remove.setEnabled(place >= 0)
        self.reverse.setVisible(any(kind == "paths" for kind, _ in self._rows))
        self.reverse.setEnabled(0 <= place < len(self._rows) and self._rows[place][0] == "paths")

    def _rename(self, item: QListWidgetItem) -> None:
        self._marks.rename(*self._rows[self.names.row(item)], item.text())

    def _remove(self) -> None:
        if (place := self.names.currentRow()) < len(self._rows):
            self._marks.remove(*self._rows[place])
        else:
            self._asking.drop_second()
