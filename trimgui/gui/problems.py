"""The log file, and the net under exceptions that nobody expected."""

import contextlib
import logging
import platform
import sys
from collections.abc import Callable, Iterator
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

from trimgui.data.errors import TrimError
from trimgui.data.version import VERSION
from trimgui.gui.worker import plain_error

LOG_NAME = "trim.log"
LOG_BYTES = 2**20


@contextlib.contextmanager
def logging_to(home: Path) -> Iterator[None]:
    """A home folder that cannot be written is no reason not to start."""
    logger = logging.getLogger("trimgui")
    handler: logging.Handler = logging.NullHandler()
    with contextlib.suppress(OSError):
        home.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(home / LOG_NAME, maxBytes=LOG_BYTES, backupCount=1, encoding="utf-8")
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s"))
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    logger.info("TRIM %s starts on %s %s", VERSION, platform.system(), platform.release())
    try:
        yield
    finally:
        logger.removeHandler(handler)
        handler.close()


@contextlib.contextmanager
def catching_exceptions(show: Callable[[TrimError], object]) -> Iterator[None]:
    """Qt hands an exception in a slot to `sys.excepthook` and goes on; this logs it and shows a plain sentence."""

    def hook(_kind: type[BaseException], error: BaseException, _traceback: TracebackType | None) -> None:
        show(plain_error(error))

    earlier, sys.excepthook = sys.excepthook, hook
    try:
        yield
    finally:
        sys.excepthook = earlier
