"""Errors, warnings and offers above the panels, and progress below them. Neither blocks the window."""

from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFrame, QProgressBar, QStatusBar, QWidget

from trimgui.gui.state.session import Message, Session
from trimgui.gui.widgets.basics import ElidedLabel, button, column, label, row
from trimgui.gui.widgets.icons import IconButton

SIGNS = {"error": "✕", "warning": "!", "success": "✓"}
PROGRESS_STEPS = 1000
# Work that ends sooner than this would only make the bar flicker.
PROGRESS_DELAY_MS = 120


class Banner(QFrame):
    def __init__(self, message: Message, dismiss: Callable[[], object]) -> None:
        super().__init__()
        self.message = message
        self.setProperty("role", message.tone)
        text = label(message.text, wrap=True)
        text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.buttons = {name: button(name, act) for name, act in message.choices}
        close = IconButton("close")
        close.setAccessibleName("Dismiss")
        close.clicked.connect(lambda: dismiss())
        layout = row(label(SIGNS[message.tone], "heading"), text, *self.buttons.values(), close, stretch=text)
        layout.setContentsMargins(10, 3, 4, 3)
        self.setLayout(layout)


class Banners(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.shown: dict[str, Banner] = {}
        self._layout = column(spacing=3)
        self._layout.setContentsMargins(6, 4, 6, 0)
        self.setLayout(self._layout)
        self.hide()
        session.said.connect(self._show)
        session.withdrawn.connect(self._remove)

    def _show(self, message: Message) -> None:
        # A fault in painting would otherwise repeat without end, since a new banner causes a repaint.
        if message.topic in self.shown and self.shown[message.topic].message == message:
            return
        self._remove(message.topic)
        self.shown[message.topic] = banner = Banner(message, lambda: self._remove(message.topic))
        self._layout.addWidget(banner)
        self.show()

    def _remove(self, topic: str) -> None:
        if (banner := self.shown.pop(topic, None)) is not None:
            banner.hide()
            banner.deleteLater()
            self.setVisible(bool(self.shown))


class StatusBar(QStatusBar):
    def __init__(self, session: Session, cancel: Callable[[], object]) -> None:
        super().__init__()
        self._session = session
        self.text = ElidedLabel()
        self.setContentsMargins(6, 0, 4, 0)
        self.bar = QProgressBar(maximum=PROGRESS_STEPS, textVisible=False)
        self.bar.setFixedSize(260, 12)
        self.cancel = button("Cancel", cancel)
        self.setFixedHeight(self.cancel.sizeHint().height() + 6)
        self.setSizeGripEnabled(False)
        self.addWidget(self.text, 1)
        for widget in (self.bar, self.cancel):
            self.addPermanentWidget(widget)
            widget.hide()
        self._delay = QTimer(self, singleShot=True, interval=PROGRESS_DELAY_MS)
        self._delay.timeout.connect(self._show_bar)
        session.reported.connect(self.text.setText)
        session.busy_changed.connect(self._follow_work)
        for runner in (session.tasks, session.writing):
            runner.progressed.connect(self._show_progress)

    def _follow_work(self) -> None:
        if self._session.busy:
            self._delay.start()
        else:
            self.text.clear()
            self.bar.reset()
            self._show_bar()

    def _show_bar(self) -> None:
        for widget in (self.bar, self.cancel):
            widget.setVisible(self._session.busy)

    def _show_progress(self, stage: str, share: float) -> None:
        self.text.setText(f"{stage}…")
        self.bar.setValue(round(share * PROGRESS_STEPS))
