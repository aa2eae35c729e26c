"""What the lists of doubtful links and of events share: a table, two pictures, and keys that settle an entry."""

from collections.abc import Callable

from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QPushButton, QWidget

from trimgui.gui.state.session import Session
from trimgui.gui.widgets.array_table import ArrayTable
from trimgui.gui.widgets.basics import button, row
from trimgui.gui.widgets.closeup import Closeup, CloseupView

SMALLEST_PICTURE_PX = 70


class ReviewList(QWidget):
    """Its keys work only while it can be seen, so that none settles anything unseen.

    A subclass fills `table`, and shows an entry in `show_entry`; `lead` there asks to take the movie to it too.
    """

    def __init__(self, session: Session, name: str) -> None:
        super().__init__()
        self._session = session
        self._runner = session.new_runner()
        self._position = 0
        self._reviewing = False
        self.table = ArrayTable(name, sortable=False)
        self.table.setMinimumHeight(3 * self.fontMetrics().height() + 16)
        self.before = CloseupView(SMALLEST_PICTURE_PX)
        self.after = CloseupView(SMALLEST_PICTURE_PX)
        self._pictures = row(self.before, self.after, spacing=4)
        for key, step in (("N", 1), ("P", -1)):
            QShortcut(QKeySequence(key), self).activated.connect(lambda step=step: self.review(self._position + step))
        self.table.picked.connect(self.review)
        for view in (self.before, self.after):
            view.clicked.connect(session.go_to)
        session.document.opened.connect(self._start_over)
        session.view.frame_changed.connect(lambda: self.show_pictures(self.before.closeup, self.after.closeup))

    def show_entry(self, position: int, *, lead: bool) -> None:
        raise NotImplementedError

    def review(self, position: int, *, lead: bool = True) -> None:
        self._runner.cancel()
        if count := self.table.model().rowCount():
            self._position = max(0, min(position, count - 1))
            self.table.show_items([self._position])
            self.show_entry(self._position, lead=lead)

    def show_pictures(self, before: Closeup | None, after: Closeup | None) -> None:
        self.before.show_closeup(before, self._session.view.frame)
        self.after.show_closeup(after, self._session.view.frame)

    def _go_on(self) -> None:
        """After the table has been filled. A settled entry has left its position, which now holds the next one."""
        reviewing = self._reviewing
        self._reviewing = False
        self.review(self._position, lead=reviewing)

    def _key_button(self, text: str, key: str, act: Callable[[], object], tip: str) -> QPushButton:
        widget = button(text, act, tip=tip)
        widget.setMinimumWidth(60)
        QShortcut(QKeySequence(key), widget, autoRepeat=False).activated.connect(widget.click)
        return widget

    def _start_over(self) -> None:
        self._position = 0
        self._reviewing = False
