"""Start Qt, and keep it responsive beside Python's threads."""

import contextlib
import gc
import signal
import sys
from collections.abc import Iterator
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

from trimgui.data.version import VERSION
from trimgui.gui.problems import catching_exceptions, logging_to
from trimgui.gui.storage.preferences import default_home
from trimgui.gui.window import MainWindow
from trimgui.gui.worker import wait_for_all_jobs

# Painting lets go of the interpreter's lock hundreds of times, and by default waits 5 ms for a busy worker each time.
# Windows waits whole milliseconds, rounded down, so with less than one a waiting thread would spin.
SWITCH_INTERVAL_S = 1e-3 if sys.platform == "win32" else 1e-4
COLLECT_EVERY_MS = 200
REHEARSAL_DELAY_MS = 100


def run(arguments: list[str]) -> int:
    with running_window(default_home()) as window:
        application = the_application()
        # A filter sees every event of every object, so only the system that needs it pays for it.
        if sys.platform == "darwin":
            application.installEventFilter(FileOpener(window))
        # Python's own handler would turn Ctrl+C in a terminal into an error message.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        if arguments:
            window.opening.open(Path(arguments[0]))
        return application.exec()


def the_application() -> QApplication:
    application = QApplication.instance() or QApplication(["TRIM"])
    assert isinstance(application, QApplication)
    application.setApplicationName("TRIM")
    application.setApplicationVersion(VERSION)
    return application


@contextlib.contextmanager
def running_window(home: Path) -> Iterator[MainWindow]:
    """A window on the screen, with its log, its net for exceptions, and the interpreter set up for it."""
    the_application()
    with logging_to(home), _sharing_the_interpreter():
        window = MainWindow(home)
        window.show()
        gc.freeze()
        QTimer.singleShot(REHEARSAL_DELAY_MS, window, window.rehearse)
        try:
            # Queued, because the exception may come from the middle of a repaint.
            with catching_exceptions(
                lambda error: QTimer.singleShot(0, window, lambda: window.session.complain(error))
            ):
                yield window
        finally:
            wait_for_all_jobs()


class FileOpener(QObject):
    """macOS names a double-clicked file in an event, not on the command line."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and event.file():
            self._window.opening.open(Path(event.file()))
            return True
        return False


@contextlib.contextmanager
def _sharing_the_interpreter() -> Iterator[None]:
    """Garbage is collected on the main thread alone: a widget that a worker's collection destroyed would crash Qt."""
    interval = sys.getswitchinterval()
    timer = QTimer(interval=COLLECT_EVERY_MS)
    timer.timeout.connect(_collect_garbage)
    sys.setswitchinterval(SWITCH_INTERVAL_S)
    gc.disable()
    timer.start()
    try:
        yield
    finally:
        timer.stop()
        gc.unfreeze()
        gc.enable()
        sys.setswitchinterval(interval)


def _collect_garbage() -> None:
    due = [count > threshold for count, threshold in zip(gc.get_count(), gc.get_threshold(), strict=True)]
    if due[0]:
        gc.collect(2 if due[2] else 1 if due[1] else 0)
