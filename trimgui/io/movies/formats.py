"""A file's format, told by its first bytes, since names are often wrong."""

import re
from pathlib import Path

from trimgui.data.errors import TrimError
from trimgui.data.progress import Progress
from trimgui.io.movies.stack import Stack

_SIGNATURES = {
    "tiff": (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"),
    "png": (b"\x89PNG\r\n\x1a\n",),
    "nd2": (b"\xda\xce\xbe\x0a", b"\0\0\0\x0cjP  "),
    "czi": (b"ZISRAWFILE",),
    "lif": (b"\x70\0\0\0",),
    "gif": (b"GIF87a", b"GIF89a"),
}
_AVI = re.compile(rb"RIFF....AVI ", re.DOTALL)
_MOV = re.compile(rb"\0...(ftyp|moov|wide|free|skip|pnot)|....mdat", re.DOTALL)


def format_of(path: Path) -> str | None:
    if path.exists() and not path.is_file():  # Reading a pipe or a device would consume it, or wait for ever.
        return None
    with path.open("rb") as file:
        start = file.read(16)
    if _AVI.match(start) or _MOV.match(start):
        return "avi" if _AVI.match(start) else "mov"
    return next((name for name, signatures in _SIGNATURES.items() if start.startswith(signatures)), None)


def open_file(path: Path, progress: Progress) -> list[Stack]:
    match format_of(path):
        case "tiff":
            from trimgui.io.movies.tiff import open_tiff

            return open_tiff(path, progress)
        case "png":
            from trimgui.io.movies.png import open_png

            return [open_png(path)]
        case "nd2":
            from trimgui.io.movies.nikon import open_nd2

            return [open_nd2(path)]
        case "czi":
            from trimgui.io.movies.zeiss import open_czi

            return open_czi(path, progress)
        case "lif":
            from trimgui.io.movies.leica import open_lif

            return open_lif(path)
        case "avi" | "mov" | "gif" as container:
            from trimgui.io.movies.video import open_video

            return [open_video(path, container, progress)]
    raise not_an_image(path)


def not_an_image(path: Path) -> TrimError:
    if path.stat().st_size == 0:
        return TrimError(f"{path.name} is empty; copy it again, or export it anew from its source.")
    return TrimError(
        f"{path.name} is not a TIFF or another movie that TRIM reads; open it in Fiji and save it as TIFF."
    )
