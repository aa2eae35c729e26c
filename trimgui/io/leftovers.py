"""Names for files that are still being written, by which those that a killed program left behind are found again."""

import os
import re
import secrets
import shutil
import socket
import sys
import time
import zlib
from contextlib import suppress
from pathlib import Path

_NAME = re.compile(r"\.trim-(?:(?P<host>[0-9a-f]{8})-(?P<process>\d{1,9})-)?[0-9a-f]{12}(\.\w*)?")
_ABANDONED_S = 24 * 3600
"""For those of another computer, whose programs cannot be asked after."""


def temporary_beside(path: Path, suffix: str) -> Path:
    return path.parent / f".trim-{_host()}-{os.getpid()}-{secrets.token_hex(6)}{suffix}"


def clear_leftovers(folder: Path) -> None:
    with suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            if (name := _NAME.fullmatch(entry.name)) is None:
                continue
            if name["host"] == _host():
                is_left = not _is_running(int(name["process"]))
            else:
                is_left = time.time() - entry.stat(follow_symlinks=False).st_mtime > _ABANDONED_S
            if is_left:
                discard(Path(entry.path))


def discard(path: Path) -> None:
    with suppress(OSError):
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        else:
            path.unlink()


def _host() -> str:
    """Containers may share a name and a folder, but not their processes."""
    with suppress(OSError):
        return f"{zlib.crc32(os.fsencode(socket.gethostname() + str(Path('/proc/self/ns/pid').readlink()))):08x}"
    return f"{zlib.crc32(os.fsencode(socket.gethostname())):08x}"


def _is_running(process: int) -> bool:
    if sys.platform == "win32":  # There, os.kill would end it.
        import _winapi

        try:
            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, process)
        except OSError as error:
            return isinstance(error, PermissionError)
        try:
            return _winapi.WaitForSingleObject(handle, 0) == _winapi.WAIT_TIMEOUT
        finally:
            _winapi.CloseHandle(handle)
    try:
        os.kill(process, 0)
    except OSError as error:
        return not isinstance(error, ProcessLookupError)
    return True
