"""The list of what TRIM wrote into a report's folder, by which a later report removes the files that it outdates."""

import hashlib
import json
import os
from collections.abc import Collection, Iterable
from pathlib import Path

from trimgui.data.errors import TrimError
from trimgui.io.atomic import atomic_path, refuse_to_overwrite

INVENTORY_FILE = ".report-files.json"
"""Each file's name, seen from the folder, and its SHA-256."""


def remove_outdated(folder: Path, written: Iterable[str], results: Collection[str], inputs: Collection[Path]) -> None:
    """Call when the `written` files are in place. `results` are those among them that tell two analyses apart.

    Earlier files of the same analysis stay, such as its figures in another format. So does any file that is one of
    the `inputs`, or is no longer as TRIM wrote it.
    """
    earlier = _read(folder / INVENTORY_FILE)
    own = {name: digest for name in written if (digest := _digest(folder / name))}
    left = {name: digest for name, digest in earlier.items() if name not in own and _is_own(folder, name, digest)}
    if all(earlier.get(name) == own.get(name) for name in results):
        _write(folder / INVENTORY_FILE, own | left)
        return
    locked = [name for name in left if not _is_input(folder / name, inputs) and not _removed(folder / name)]
    if locked:
        # With the earlier results' digests, the next report takes these files for outdated too, and tries again.
        own |= {name: earlier.get(name, "") for name in (*locked, *results)}
    _write(folder / INVENTORY_FILE, own)
    if locked:
        raise TrimError(
            f"The report was written, but {locked[0]} of an earlier one could not be removed; close it and delete it."
        )


def _is_own(folder: Path, name: str, digest: str) -> bool:
    """A link, or a name that leads out of the folder, is never TRIM's."""
    path = Path(os.path.realpath(folder)) / name
    return Path(os.path.realpath(path)) == path and not Path(name).anchor and _digest(path) == digest


def _is_input(path: Path, inputs: Iterable[Path]) -> bool:
    try:
        refuse_to_overwrite(path, inputs)
    except TrimError:
        return True
    return False


def _removed(path: Path) -> bool:
    try:
        path.unlink(missing_ok=True)
    except OSError:
        return False
    return True


def _digest(path: Path) -> str | None:
    """None for what is no readable file."""
    try:
        if not path.is_file():
            return None
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def _read(path: Path) -> dict[str, str]:
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return {name: str(digest) for name, digest in content.items()} if isinstance(content, dict) else {}


def _write(path: Path, digests: dict[str, str]) -> None:
    with atomic_path(path) as temporary:
        temporary.write_text(json.dumps(digests, indent=1, sort_keys=True) + "\n", encoding="utf-8", newline="\n")
