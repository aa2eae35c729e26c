"""A field for a number that may be left empty."""

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QApplication, QLineEdit

from trimgui.data.errors import TrimError
from trimgui.gui.words import read_number, short


class NumberField(QLineEdit):
    """Hands what was typed to `accept`, which may refuse it by raising; the field then shows its old value again."""

    refused = Signal(object)

    def __init__(self, name: str, accept: Callable[[float | None], object], digits: int = 6) -> None:
        super().__init__()
        self._accept = accept
        self._digits = digits
        self._shown = ""
        self.setAccessibleName(name)
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.editingFinished.connect(self._commit)
        # Space and the arrow keys belong to the player again once the number is in.
        self.returnPressed.connect(self.clearFocus)

    def sizeHint(self) -> QSize:
        return QSize(self.fontMetrics().horizontalAdvance("0.000000") + 8, super().sizeHint().height())

    def show_value(self, value: float | None) -> None:
        self._shown = "" if value is None else short(value, self._digits)
        if not (self.hasFocus() and self.isModified()):
            self.setText(self._shown)
            self.setCursorPosition(0)

    def _commit(self) -> None:
        typed = self.text()
        self.setText(self._shown)
        if typed != self._shown:
            try:
                self._accept(read_number(typed))
            except TrimError as error:
                self.refused.emit(error)


def commit_typing() -> None:
    """Take in a number that is still being typed: a shortcut, or a click on macOS, leaves the focus in its field."""
    if isinstance(field := QApplication.focusWidget(), NumberField):
        field.clearFocus()
