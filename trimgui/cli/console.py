"""What the command line says: progress and notes on standard error, and a plain sentence for any failure."""

import io
import os
import sys
import time
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from trimgui.data.errors import TrimError
from trimgui.data.interrupts import INTERRUPTED, was_interrupted
from trimgui.data.progress import Progress

FAILED = 1
REFUSED = 2
_QUIET_SECONDS = 3.0


def say(text: str) -> None:
    print(text, file=sys.stderr)


def say_notes(notes: Iterable[str], label: str = "Note") -> None:
    for note in notes:
        say(f"{label}: {note}")


@contextmanager
def showing_progress() -> Iterator[Progress]:
    """A bar on a terminal; elsewhere a line every few seconds, which suits a log."""
    if not sys.stderr.isatty():
        yield _occasional_lines()
        return
    from tqdm import tqdm

    with tqdm(total=1.0, leave=False, delay=0.3, miniters=0, bar_format="{desc} {percentage:3.0f}% |{bar}|") as bar:

        def show(stage: str, share: float) -> None:
            bar.set_description_str(stage, refresh=False)
            bar.update(min(share, 1.0) - bar.n)

        yield show


def guarded(run: Callable[[], int]) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # Not every console can show µ or a user's file name.
    try:
        status = run()
        sys.stdout.flush()
    except TrimError as error:
        say(str(error))
        return REFUSED
    except KeyboardInterrupt:
        say("Cancelled.")
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # The reader has left, as `head` does.
        return FAILED
    except MemoryError:
        say("This computer ran out of memory; close other programs, or track a shorter part of the movie.")
        return FAILED
    except Exception as error:
        if was_interrupted(error):
            say("Cancelled.")
            return INTERRUPTED
        say(f"TRIM failed unexpectedly ({type(error).__name__}); please report it with the file {_logged()}.")
        return FAILED
    return status


def _occasional_lines() -> Progress:
    last = time.monotonic()

    def show(stage: str, share: float) -> None:
        nonlocal last
        if time.monotonic() - last > _QUIET_SECONDS:
            last = time.monotonic()
            say(f"{stage} ({share:.0%})")

    return show


def _logged() -> Path:
    import platformdirs

    path = platformdirs.user_log_path("TRIM", appauthor=False) / "command.log"
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"{sys.argv}\n{traceback.format_exc()}", encoding="utf-8", errors="replace")
    return path
