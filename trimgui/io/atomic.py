"""Writing that either completes or leaves the old file whole."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from trimgui.data.errors import TrimError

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


@contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """Yield a temporary path beside `path`, with the same suffix, which replaces `path` if the block succeeds."""
    target = Path(os.path.realpath(path))  # a symbolic link stays a link
    temporary = target.parent / f".trim-{secrets.token_hex(6)}{path.suffix}"
    try:
        _check_replaceable(target)
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())  # network drives report a full disk only now
        with suppress(OSError):
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise TrimError(f"{path.name} could not be saved because {_reason(error)}.") from error
    finally:
        with suppress(OSError):
            temporary.unlink()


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
