"""What the steps have in common."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtWidgets import QBoxLayout, QComboBox, QSizePolicy, QWidget

from trimgui.gui.widgets.basics import Item, label, named, row
from trimgui.gui.widgets.icons import IconButton


def numbered(number: int, *items: Item) -> QBoxLayout:
    badge = label(str(number), "badge")
    badge.setFixedSize(19, 19)
    badge.setAlignment(Qt.AlignmentFlag.AlignCenter)
    return row(badge, *items)


class _WheelFilter(QObject):
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Wheel:
            event.ignore()
            return True
        return False


def ignore_wheel(widget: QWidget) -> None:
    """The wheel scrolls the column, and must not change a setting that happens to pass under the mouse."""
    widget.installEventFilter(_WheelFilter(widget))


def narrow_combo(name: str) -> QComboBox:
    """Long names in a user's file must not widen the column."""
    combo = named(QComboBox(), name)
    combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    combo.setMinimumContentsLength(6)
    combo.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
    ignore_wheel(combo)
    return combo


class Disclosure(IconButton):
    """A heading that folds something away."""

    def __init__(self, text: str) -> None:
        super().__init__("forward", with_text=True)
        self.setText(text)
        self.is_open = False
        self.clicked.connect(self._turn)

    def _turn(self) -> None:
        self.is_open = not self.is_open
        self.show_icon("down" if self.is_open else "forward")
