"""Ctrl+C while TRIM starts. This imports next to nothing, since until it has run Ctrl+C prints a traceback."""

import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress

INTERRUPTED = 130


@contextmanager
def starting() -> Iterator[None]:
    """Nothing needs tidying yet, and a library that is being imported may turn the interrupt into an error."""
    replaced = False
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        with suppress(ValueError):  # not the main thread
            replaced = bool(signal.signal(signal.SIGINT, _leave))
    try:
        yield
    finally:
        if replaced:
            signal.signal(signal.SIGINT, signal.default_int_handler)


def was_interrupted(error: BaseException | None) -> bool:
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__cause__ or error.__context__
    return error is not None


def _leave(*_: object) -> None:
    with suppress(OSError):
        os.write(2, b"Cancelled.\n")
    os._exit(INTERRUPTED)
