"""Errors, warnings, offers and progress. All share a strip of fixed height, so that none moves or hides a panel."""

from collections.abc import Callable

from PySide6.QtCore import QTimer
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QProgressBar, QStackedLayout, QStatusBar, QWidget

from trimgui.gui.dialogs.asking import tell
from trimgui.gui.state.session import Message, Session
from trimgui.gui.widgets.basics import ClampedLabel, button, label, panel, row
from trimgui.gui.widgets.icons import IconButton

SIGNS = {"error": "✕", "warning": "!", "success": "✓"}
LINES = 2
PROGRESS_STEPS = 1000
# Work that ends sooner than this would only make the bar flicker.
PROGRESS_DELAY_MS = 120


class Banner(QFrame):
    """A text that is too long for the strip gets a button that shows all of it."""

    def __init__(self, message: Message, dismiss: Callable[[], object]) -> None:
        super().__init__()
        self.message = message
        self.setProperty("role", message.tone)
        self.text = ClampedLabel(LINES)
        self.text.show_text(message.text)
        self.more = button("Read all…", lambda: tell(self.window(), message.text))
        self.buttons = {name: button(name, act) for name, act in message.choices}
        self.waiting = label(role="quiet")
        close = IconButton("close")
        close.setAccessibleName("Dismiss")
        close.clicked.connect(lambda: dismiss())
        sign = label(SIGNS[message.tone], "heading")
        layout = row(sign, self.text, self.more, *self.buttons.values(), self.waiting, close, stretch=self.text)
        layout.setContentsMargins(10, 0, 4, 0)
        self.setLayout(layout)

    def resizeEvent(self, event: QResizeEvent) -> None:
        freed = self.more.width() if self.more.isVisibleTo(self) else 0
        self.more.setVisible(not self.text.fits(self.text.width() + freed))


class Banners(QWidget):
    """The newest message lies on top; dismissing it uncovers the one before."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.shown: dict[str, Banner] = {}
        self._stack = QStackedLayout(self)
        self.hide()
        session.said.connect(self._show)
        session.withdrawn.connect(self._remove)

    def _show(self, message: Message) -> None:
        # A fault in painting would otherwise repeat without end, since a new banner causes a repaint.
        if message.topic in self.shown and self.shown[message.topic].message == message:
            return
        self._remove(message.topic)
        self.shown[message.topic] = banner = Banner(message, lambda: self._remove(message.topic))
        self._stack.addWidget(banner)
        self._raise_newest()

    def _remove(self, topic: str) -> None:
        if (banner := self.shown.pop(topic, None)) is not None:
            self._stack.removeWidget(banner)
            banner.hide()
            banner.deleteLater()
            self._raise_newest()

    def _raise_newest(self) -> None:
        if self.shown:
            *others, newest = self.shown.values()
            newest.waiting.setText(f"1 of {len(self.shown)}" if others else "")
            self._stack.setCurrentWidget(newest)
        self.setVisible(bool(self.shown))


class StatusBar(QStatusBar):
    def __init__(self, session: Session, cancel: Callable[[], object]) -> None:
        super().__init__()
        self._session = session
        self.text = ClampedLabel(LINES)
        self.banners = Banners(session)
        self.bar = QProgressBar(maximum=PROGRESS_STEPS, textVisible=False)
        self.bar.setFixedSize(160, 12)
        self.cancel = button("Cancel", cancel)
        layout = row(self.text, self.bar, self.cancel, self.banners, stretch=self.text)
        layout.setStretchFactor(self.banners, 3)
        self.addWidget(panel(layout), 1)
        self.setContentsMargins(6, 0, 4, 0)
        self.setFixedHeight(max(self.text.sizeHint().height(), self.cancel.sizeHint().height()) + 8)
        self.setSizeGripEnabled(False)
        self._show_bar()
        self._delay = QTimer(self, singleShot=True, interval=PROGRESS_DELAY_MS)
        self._delay.timeout.connect(self._show_bar)
        session.reported.connect(self.text.show_text)
        session.busy_changed.connect(self._follow_work)
        for runner in (session.tasks, session.writing):
            runner.progressed.connect(self._show_progress)

    def _follow_work(self) -> None:
        if self._session.busy:
            self._delay.start()
        else:
            self.text.show_text("")
            self._show_bar()
            # Unlike a new value, `reset` would repaint the whole window at once.
            self.bar.setValue(0)

    def _show_bar(self) -> None:
        for widget in (self.bar, self.cancel):
            widget.setVisible(self._session.busy)

    def _show_progress(self, stage: str, share: float) -> None:
        self.text.show_text(f"{stage}…")
        self.bar.setValue(round(share * PROGRESS_STEPS))
