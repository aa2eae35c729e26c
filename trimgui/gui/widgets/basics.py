"""Labels, buttons and layouts in the window's style."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import QEvent, QObject, QSize, Qt
from PySide6.QtGui import QAction, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMenu,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QStackedLayout,
    QToolButton,
    QVBoxLayout,
    QWidget,
    QWidgetAction,
)

from trimgui.gui.words import tooltip

Item = QWidget | QLayout | None
"""None is an empty space that stretches."""
W = TypeVar("W", bound=QWidget)


def named(widget: W, name: str, tip: str = "") -> W:
    """Give a widget that has no text of its own a name for screen readers."""
    widget.setAccessibleName(name)
    widget.setToolTip(tooltip(tip) if tip else "")
    return widget


def label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    """Always plain text, because it may hold names from the user's files."""
    widget = QLabel(text)
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setProperty("role", role)
    if wrap:
        widget.setWordWrap(True)
        widget.setMinimumWidth(40)
    return widget


def button(text: str, clicked: Callable[[], object], role: str = "", tip: str = "") -> QPushButton:
    widget = QPushButton(text.replace("&", "&&"))
    widget.setProperty("role", role)
    widget.setToolTip(tooltip(tip) if tip else "")
    widget.clicked.connect(lambda: clicked())
    if role == "link":
        widget.setCursor(Qt.CursorShape.PointingHandCursor)
    return widget


def action_button(text: str, action: QAction, role: str = "") -> QPushButton:
    widget = button(text, action.trigger, role)
    widget.setToolTip(action.toolTip())
    widget.setEnabled(action.isEnabled())
    action.enabledChanged.connect(widget.setEnabled)
    return widget


def small_button(source: str | QAction | QMenu, tip: str = "") -> QToolButton:
    """Only as wide as its text, for crowded rows. It runs an action, or drops a menu."""
    widget = QToolButton()
    widget.setToolTip(tooltip(tip) if tip else "")
    if isinstance(source, QAction):
        widget.setDefaultAction(source)
    elif isinstance(source, QMenu):
        widget.setText(f"{source.title()} ")
        widget.setMenu(source)
        widget.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    else:
        widget.setText(source)
    return widget


def add_to_menu(menu: QMenu, widget: QWidget) -> QWidgetAction:
    action = QWidgetAction(menu)
    action.setDefaultWidget(widget)
    menu.addAction(action)
    return action


def row(*items: Item, spacing: int = 6, margin: int = 0, stretch: Item = None) -> QBoxLayout:
    return _filled(QHBoxLayout(), items, spacing, margin, stretch)


def column(*items: Item, spacing: int = 6, margin: int = 0, stretch: Item = None) -> QBoxLayout:
    return _filled(QVBoxLayout(), items, spacing, margin, stretch)


def _filled(layout: QBoxLayout, items: tuple[Item, ...], spacing: int, margin: int, stretch: Item) -> QBoxLayout:
    layout.setSpacing(spacing)
    layout.setContentsMargins(margin, margin, margin, margin)
    for item in items:
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QWidget):
            layout.addWidget(item, int(item is stretch))
        else:
            layout.addLayout(item, int(item is stretch))
    return layout


def panel(layout: QLayout, role: str = "") -> QFrame:
    frame = QFrame()
    frame.setProperty("role", role)
    frame.setLayout(layout)
    return frame


class ElidedLabel(QLabel):
    """One line that gives up its middle where room is short; the tooltip has all of it."""

    def __init__(self, role: str = "") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", role)

    def show_text(self, text: str, tip: str = "") -> None:
        self.setText(text)
        self.setToolTip(tooltip(tip or text))

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideMiddle, self.width() + 1)
        with QPainter(self) as painter:
            painter.drawText(self.rect(), int(self.alignment()), text)


class ClampedLabel(QLabel):
    """Wraps to a fixed number of lines, and ends in an ellipsis where that is too few; the tooltip has all of it."""

    _FLAGS = int(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter) | int(Qt.TextFlag.TextWordWrap)

    def __init__(self, lines: int, role: str = "") -> None:
        super().__init__()
        self._lines = lines
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", role)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def show_text(self, text: str, tip: str = "") -> None:
        self.setText(text)
        self.setToolTip(tooltip(tip or text) if text else "")

    def sizeHint(self) -> QSize:
        return QSize(0, self._lines * self.fontMetrics().lineSpacing() + 2)

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def fits(self, width: int, text: str | None = None) -> bool:
        needed = self.fontMetrics().boundingRect(0, 0, width, 0, self._FLAGS, text or self.text())
        return needed.height() <= self.sizeHint().height()

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.text()
        words = self.text().split(" ")
        while len(words) > 1 and not self.fits(self.width(), text):
            words.pop()
            text = " ".join(words) + "…"
        with QPainter(self) as painter:
            painter.drawText(self.rect(), self._FLAGS, text)


class FittingScroll(QScrollArea):
    """As tall as its content where there is room, and scrolling where there is not."""

    def __init__(self, content: QWidget) -> None:
        super().__init__()
        self._content = content
        content.setContentsMargins(0, 0, 3, 0)
        self.setWidget(content)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)

    def sizeHint(self) -> QSize:
        # As if the scroll bar showed: it narrows the text, which may then need it for good.
        content = self._content
        width = self.width() - self.verticalScrollBar().sizeHint().width()
        height = content.heightForWidth(width) if content.hasHeightForWidth() else content.sizeHint().height()
        return QSize(self.minimumSizeHint().width(), height)

    def minimumSizeHint(self) -> QSize:
        return QSize(self._content.minimumSizeHint().width() + self.verticalScrollBar().sizeHint().width(), 60)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.LayoutRequest, QEvent.Type.Resize):
            self.updateGeometry()
        return super().eventFilter(watched, event)


class Placeholder(QStackedLayout):
    """Shows its content, or a sentence that says why there is none."""

    def __init__(self, content: QWidget) -> None:
        super().__init__()
        self._sentence = label(role="quiet", wrap=True)
        self._sentence.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._sentence.setMargin(20)
        self.addWidget(self._sentence)
        self.addWidget(content)

    def say(self, sentence: str) -> None:
        """An empty sentence shows the content."""
        self._sentence.setText(sentence)
        self.setCurrentIndex(0 if sentence else 1)
