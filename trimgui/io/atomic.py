"""Writing that either completes or leaves the old file whole."""

import errno
import os
import shutil
import signal
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from trimgui.data.errors import TrimError
from trimgui.io.leftovers import clear_leftovers, discard, temporary_beside

_FULL = "the disk is full; free some space or choose another folder"
_LOCKED = "it is open in another program or protected; close it there (in Excel, say) or choose another name or folder"
_NO_FOLDER = "its folder does not exist; create the folder or choose another"
_REASONS = {
    errno.ENOSPC: _FULL,
    errno.EDQUOT: _FULL,
    errno.EFBIG: "it would be larger than this disk allows; choose another disk",
    errno.EACCES: _LOCKED,
    errno.EPERM: _LOCKED,
    errno.EBUSY: _LOCKED,
    errno.EROFS: "the disk is read-only; choose another folder",
    errno.ENOENT: _NO_FOLDER,
    errno.ENOTDIR: _NO_FOLDER,
    errno.ENAMETOOLONG: "the name is too long; choose a shorter one",
}
_FOLDER_REASONS = {
    FileExistsError: "a file has that name; choose another",
    NotADirectoryError: "part of its path is a file; choose another place",
    PermissionError: "that place is protected; choose another",
}


_waiting: ContextVar[list[tuple[Path, Path]] | None] = ContextVar("waiting", default=None)
"""Within `together`, the finished temporary files and their places."""


@contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """Yield a temporary path beside `path`, with the same suffix, which replaces `path` if the block succeeds."""
    with _staging(path) as (temporary, target):
        _check_replaceable(target)
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())  # network drives report a full disk only now
        with suppress(OSError):
            shutil.copymode(target, temporary)


@contextmanager
def atomic_folder(path: Path) -> Iterator[Path]:
    """The same for a folder, which replaces the old one with all that it holds."""
    with _staging(path) as (temporary, _):
        temporary.mkdir()
        yield temporary


@contextmanager
def together() -> Iterator[None]:
    """What this thread writes within the block takes its place only when the whole block has succeeded."""
    if _waiting.get() is not None:
        yield
        return
    finished: list[tuple[Path, Path]] = []
    token = _waiting.set(finished)
    try:
        yield
        with _uninterrupted():
            for temporary, target in finished:
                with _saving(target):
                    _put_in_place(temporary, target)
    finally:
        _waiting.reset(token)
        for temporary, _ in finished:
            discard(temporary)


@contextmanager
def _staging(path: Path) -> Iterator[tuple[Path, Path]]:
    target = Path(os.path.realpath(path))  # a symbolic link stays a link
    temporary = temporary_beside(target, path.suffix)
    clear_leftovers(target.parent)
    try:
        with _saving(path):
            yield temporary, target
            if (waiting := _waiting.get()) is None:
                _put_in_place(temporary, target)
            else:
                waiting.append((temporary, target))
    except BaseException:
        discard(temporary)
        raise


def _put_in_place(temporary: Path, target: Path) -> None:
    if not (temporary.is_dir() and target.is_dir()):
        temporary.replace(target)
        return
    old = target.replace(temporary_beside(target, ""))
    try:
        temporary.replace(target)
    except OSError:
        old.replace(target)
        raise
    discard(old)


@contextmanager
def _saving(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise TrimError(f"{path.name} could not be saved because {_reason(error)}.") from error


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ctrl+C takes effect after the block. Only the main thread ever gets it."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
        return
    pressed: list[int] = []
    signal.signal(signal.SIGINT, lambda number, _: pressed.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
    if pressed:
        handler(signal.SIGINT, None)


def make_folder(path: Path) -> None:
    """Create a folder and those above it, unless it is there."""
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        reason = _FOLDER_REASONS.get(type(error)) or _reason(error)
        raise TrimError(f"The folder {path.name} could not be made because {reason}.") from error


def refuse_to_overwrite(path: Path, inputs: Iterable[Path]) -> None:
    """Refuse a destination that is one of the inputs, under whatever name or link."""
    for source in inputs:
        with suppress(OSError):  # a file that does not exist yet is no input
            if path.samefile(source):
                raise TrimError(f"{path.name} is the input, which TRIM never overwrites; choose another name.")


def _reason(error: OSError) -> str:
    return _REASONS.get(error.errno or 0) or f"the system reports “{error.strerror or error}”; try another folder"


def _check_replaceable(target: Path) -> None:
    """Renaming needs only the folder's permission, so it would also replace a device or a read-only file."""
    if not target.exists():
        return
    if not target.is_file():
        raise TrimError(f"{target.name or target} is a folder or a device, not a file; choose another name.")
    if not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "read-only")
    if sys.platform == "win32":  # Learn now that Excel holds it, and not when other files have been replaced.
        target.open("rb+").close()
