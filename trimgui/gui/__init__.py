"""The window. This is the only package that imports Qt, and only once the window is asked for."""

import gc
import multiprocessing
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from trimgui.data.interrupts import starting
from trimgui.data.process import tune_process


def main(argv: Sequence[str] | None = None) -> int:
    """`trimgui [FILE]`: show the window, and return the exit status when it has closed."""
    multiprocessing.freeze_support()
    tune_process()
    _provide_streams()
    # Importing makes many objects and no garbage; the window then collects on a timer of its own.
    gc.disable()
    with starting():
        from trimgui.gui.application import run

        return run(list(sys.argv[1:] if argv is None else argv))


def _provide_streams() -> None:
    """A windowed build has no console, and a library that prints would fail on None."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
