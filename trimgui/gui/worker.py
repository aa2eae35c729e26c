"""Long work off the main thread.

    runner = JobRunner(self)
    runner.progressed.connect(self.show_progress)
    runner.failed.connect(self.show_error)
    runner.start(lambda progress: analyse(project, progress), self.show_analysis)

Every signal and callback arrives on the main thread. The work itself must touch no widget.
"""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from PySide6.QtCore import QObject, QThread, Signal, Slot

from trimgui.data.errors import Cancelled, TrimError
from trimgui.data.progress import Progress

T = TypeVar("T")

REPORT_INTERVAL_S = 0.04
LONGEST_COURTESY_S = 0.1
# macOS gives a thread 512 kB, which numpy's linear algebra overruns.
STACK_BYTES = 16 * 2**20

log = logging.getLogger(__name__)


def plain_error(error: BaseException) -> TrimError:
    """Log an exception, and return what the user should read of it."""
    if isinstance(error, TrimError):
        log.warning("%s", error)
        return error
    log.error("Unexpected error", exc_info=error)
    if isinstance(error, MemoryError):
        return TrimError("The computer ran out of memory; close other programs, or track a smaller region.")
    return TrimError(
        f"TRIM met an unexpected problem ({type(error).__name__}) and stopped that step; "
        "your work is unchanged, and Help > Show the log has the details."
    )


@dataclass(frozen=True)
class _Job:
    generation: int
    work: Callable[[Progress], Any]
    on_done: Callable[[Any], object]
    on_error: Callable[[TrimError], object] | None


class _JobThread(QThread):
    progressed = Signal(int, str, float)

    def __init__(self, job: _Job) -> None:
        super().__init__()
        self.job = job
        self.value: Any = None
        self.error: TrimError | Cancelled | None = None
        self.stop_asked = False
        self.heard = threading.Event()
        self._reported_at = 0.0
        self.setStackSize(STACK_BYTES)

    def run(self) -> None:
        try:
            self.value = self.job.work(self._report)
        except Cancelled:
            self.error = Cancelled()
        except Exception as error:
            self.error = plain_error(error)

    def _report(self, stage: str, share: float) -> None:
        if self.stop_asked:
            raise Cancelled
        if time.monotonic() - self._reported_at >= REPORT_INTERVAL_S:
            # Let the window finish what it is doing. A repaint needs the interpreter's lock again and again, and
            # would otherwise wait each time for one of the long calls that hold it.
            self.heard.clear()
            self.progressed.emit(self.job.generation, stage, float(share))
            self.heard.wait(LONGEST_COURTESY_S)
            self._reported_at = time.monotonic()


# Qt aborts if a running thread is destroyed, so threads live here, where they outlast their runner.
_running: set[_JobThread] = set()


class JobRunner(QObject):
    """Runs one job at a time. A new job cancels the one before, whose progress and result are dropped."""

    progressed = Signal(str, float)
    failed = Signal(object)
    """Carries a `TrimError`, for jobs that were started without `on_error`."""
    busy_changed = Signal(bool)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._generation = 0
        self._thread: _JobThread | None = None
        self._waiting: _Job | None = None
        self._busy = False
        self._closed = False

    @property
    def busy(self) -> bool:
        """Whether a result is still to come."""
        return self._busy

    def start(
        self,
        work: Callable[[Progress], T],
        on_done: Callable[[T], object],
        on_error: Callable[[TrimError], object] | None = None,
    ) -> None:
        if self._closed:
            return
        self._drop_current()
        self._waiting = _Job(self._generation, work, on_done, on_error)
        self._start_waiting()
        self._set_busy(True)

    def cancel(self) -> None:
        """Takes effect at once for the caller; the thread ends at its next report of progress."""
        self._drop_current()
        self._set_busy(False)

    def shutdown(self) -> None:
        """Cancel, wait for the thread, and start nothing more. Call it before the owner closes."""
        self._closed = True
        self.cancel()
        if self._thread is not None:
            self._thread.wait()
            _running.discard(self._thread)
            self._thread = None

    def _drop_current(self) -> None:
        self._generation += 1
        self._waiting = None
        if self._thread is not None:
            self._thread.stop_asked = True

    def _start_waiting(self) -> None:
        if self._thread is None and self._waiting is not None:
            self._thread = _JobThread(self._waiting)
            self._waiting = None
            self._thread.progressed.connect(self._relay_progress)
            self._thread.finished.connect(self._finish)
            _running.add(self._thread)
            self._thread.start()

    def _set_busy(self, busy: bool) -> None:
        if busy != self._busy:
            self._busy = busy
            self.busy_changed.emit(busy)

    @Slot(int, str, float)
    def _relay_progress(self, generation: int, stage: str, share: float) -> None:
        if generation == self._generation:
            self.progressed.emit(stage, share)
        if self._thread is not None:
            self._thread.heard.set()

    @Slot()
    def _finish(self) -> None:
        thread = self._thread
        self._thread = None
        if thread is None:
            return
        thread.wait()
        _running.discard(thread)
        self._start_waiting()
        if thread.job.generation != self._generation:
            return
        self._set_busy(False)
        if thread.error is None:
            thread.job.on_done(thread.value)
        elif isinstance(thread.error, TrimError):
            (thread.job.on_error or self.failed.emit)(thread.error)


def any_job_running() -> bool:
    """Cancelled ones do not count."""
    return any(not thread.stop_asked for thread in _running)


def wait_for_all_jobs() -> None:
    """Stop every thread that is left, before the program ends."""
    for thread in list(_running):
        thread.stop_asked = True
    while _running:
        _running.pop().wait()
