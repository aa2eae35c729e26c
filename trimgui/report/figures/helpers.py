"""Processes that draw figures on the other cores. They write no file, and the work goes on without them."""

import gc
import io
import multiprocessing
import os
import pickle
import queue
import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from multiprocessing.connection import Connection
from typing import TYPE_CHECKING, Any

from trimgui.data.movie import Image, Movie
from trimgui.data.process import tune_process, usable_cores
from trimgui.report.content import Analysis

if TYPE_CHECKING:
    from trimgui.report.figures.rendering import DrawnFigure

_MOST_HELPERS = 2
"""More would only wait for the process that writes the PDF."""
_MOST_ROWS = 200_000
"""Each helper needs a copy of the analysis. Above this the copy is large, and drawing is a small part of the work."""


class Helper:
    """A process that takes one order, and sends back its figures one after the other."""

    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        their_orders, self._orders = context.Pipe(duplex=False)
        self._figures, their_figures = context.Pipe(duplex=False)
        self._process = context.Process(target=_serve, args=(their_orders, their_figures), daemon=True)
        self._process.start()
        their_orders.close()
        their_figures.close()

    def order(self, analysis: bytes, names: Sequence[str], kind: str) -> None:
        """Returns at once, although the process reads only when it has imported matplotlib."""

        def send() -> None:
            with suppress(OSError):
                self._orders.send((names, kind))
                self._orders.send_bytes(analysis)

        threading.Thread(target=send, daemon=True).start()

    def next_figure(self, seconds: float) -> "DrawnFigure | None":
        """None if it is not ready within that time, or the process has ended."""
        with suppress(EOFError, OSError):
            if self._figures.poll(seconds):
                figure: DrawnFigure = self._figures.recv()
                return figure
        return None

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self._figures.close()


@contextmanager
def figure_helpers() -> Iterator[Sequence[Helper]]:
    """For one report. Enter early: they import matplotlib while the tracks are read and measured."""
    helpers: list[Helper] = []
    try:
        with suppress(OSError):  # Some systems allow no further processes.
            helpers.extend(Helper() for _ in range(min(usable_cores() - 1, _MOST_HELPERS)))
        yield helpers
    finally:
        for helper in helpers:
            helper.stop()


def order_figures(helpers: Sequence[Helper], analysis: Analysis, names: Sequence[str], kind: str) -> dict[str, Helper]:
    """Deal the figures out, and return who has which. Kymographs must have been made, since helpers get no frames."""
    if not helpers or max(len(analysis.tracks), len(analysis.project.spots or ())) > _MOST_ROWS:
        return {}
    _FramelessPickler(pickled := io.BytesIO(), pickle.HIGHEST_PROTOCOL).dump(analysis)
    for number, helper in enumerate(helpers):
        helper.order(pickled.getvalue(), names[number :: len(helpers)], kind)
    return {name: helpers[number % len(helpers)] for number, name in enumerate(names)}


class _FramelessPickler(pickle.Pickler):
    """A movie's open file cannot be pickled, so only its sizes and names are."""

    def reducer_override(self, value: object) -> Any:
        if not isinstance(value, Movie):
            return NotImplemented
        frameless = replace(value, read_frame=_no_frame, read_volume=None, open_channel=None)
        return frameless.__reduce_ex__(pickle.HIGHEST_PROTOCOL)


def _no_frame(frame: int) -> Image:
    raise LookupError(f"A helper cannot read frame {frame}.")


def _serve(orders: Connection, figures: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C reaches every process; the parent ends this one.
    tune_process()
    gc.disable()  # It lives for seconds.
    ready: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_send_all, args=(ready, figures), daemon=True).start()
    threading.Thread(target=_draw_all, args=(orders, ready), daemon=True).start()
    if parent := multiprocessing.parent_process():
        parent.join()
    os._exit(0)


def _draw_all(orders: Connection, ready: "queue.SimpleQueue[bytes]") -> None:
    with suppress(Exception):  # The parent draws what is missing, and so meets and reports the same fault.
        from trimgui.report.figures.rendering import draw_figure

        names, kind = orders.recv()
        analysis = orders.recv()
        for name in names:
            ready.put(pickle.dumps(draw_figure(name, analysis, kind), pickle.HIGHEST_PROTOCOL))


def _send_all(ready: "queue.SimpleQueue[bytes]", figures: Connection) -> None:
    """In a thread of its own, since the pipe blocks until the parent reads."""
    with suppress(OSError):
        while True:
            figures.send_bytes(ready.get())
