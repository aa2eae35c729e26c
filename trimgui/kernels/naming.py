"""Where the library of kernels lies. The build runs this file before anything is installed, so it imports little."""

import sys
import zlib
from pathlib import Path

FOLDER = Path(__file__).parent
PATTERN = "kernels-*"
_SUFFIXES = {"win32": ".dll", "darwin": ".dylib"}


def sources() -> list[Path]:
    return sorted(FOLDER.glob("*.[ch]"), key=lambda path: path.name)


def library_path(system: str = sys.platform) -> Path:
    """Named after its sources, so that a library from before a change to them is never loaded."""
    digest = zlib.crc32(b"".join(b"".join(path.read_bytes().split()) for path in sources()))
    return FOLDER / f"kernels-{digest:08x}{_SUFFIXES.get(system, '.so')}"
