"""Processes that lay out and draw figures on the other cores. They write no file, and the work goes on without them."""

import atexit
import gc
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Generic, TypeVar

from trimgui.data.process import usable_cores

_MOST_HELPERS = 2
"""More would only wait for the process that writes the PDF."""

Value = TypeVar("Value")


@contextmanager
def figure_helpers() -> Iterator[Executor | None]:
    """Enter early: they import matplotlib while the tracks are read and measured."""
    count, pool = min(usable_cores() - 1, _MOST_HELPERS), None
    with suppress(OSError, NotImplementedError):  # Some systems allow no processes, or no locks between them.
        if count:
            pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _start)
            for _ in range(count):
                pool.submit(int)  # A pool starts a process only for a task.
    try:
        yield pool
    finally:
        if pool is not None:
            pool.shutdown(cancel_futures=True)


class SharedWork(Generic[Value]):
    """Tasks that the helpers take from the front, and this process from the back whenever it would have to wait."""

    def __init__(self, helpers: Executor | None) -> None:
        self._helpers = helpers
        self._tasks: list[tuple[Callable[[], Value], Future[Value] | None]] = []

    def add(self, task: Callable[[], Value]) -> None:
        future = None
        with suppress(BrokenExecutor):
            future = self._helpers.submit(task) if self._helpers else None
        self._tasks.append((task, future))

    def results(self) -> Iterator[Value]:
        """In the order of the tasks."""
        done_here: dict[int, Value] = {}
        for number, (task, future) in enumerate(self._tasks):
            for later in reversed(range(number, len(self._tasks))):
                other_task, other = self._tasks[later]
                if future is None or future.done():
                    break
                if other is not None and later not in done_here and other.cancel():
                    done_here[later] = other_task()
            yield done_here.pop(number) if number in done_here else _result(task, future)


def _result(task: Callable[[], Value], future: Future[Value] | None) -> Value:
    """Whatever stopped a helper, the task is tried here, where a fault of its own is raised as any other."""
    return task() if future is None or future.exception() else future.result()


def _start() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C reaches every process; the parent ends this one.
    threading.Thread(target=_end_with_parent, daemon=True).start()
    # It lives for seconds and holds no file, so tidying up would only keep the parent waiting.
    gc.disable()
    atexit.register(os._exit, 0)
    import_module("trimgui.report.figures.rendering")


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
