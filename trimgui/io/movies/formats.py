"""A file's format, told by its first bytes, since names are often wrong."""

import re
from pathlib import Path

from trimgui.data.errors import TrimError
from trimgui.data.progress import Progress
from trimgui.io.movies.stack import Stack

_SIGNATURES = {
    "tiff": rb"II[*+]\0|MM\0[*+]",
    "png": rb"\x89PNG\r\n\x1a\n",
    "nd2": rb"\xda\xce\xbe\x0a|\0\0\0\x0cjP  ",
    "czi": rb"ZISRAWFILE",
    "dv": rb".{3}\0.{3}\0.{88}\xa0\xc0|\0.{3}\0.{91}\xc0\xa0",  # before LIF, which a width of 112 begins like
    "lif": rb"\x70\0\0\0",
    "gif": rb"GIF8[79]a",
    "avi": rb"RIFF....AVI ",
    "mov": rb"\0...(ftyp|moov|wide|free|skip|pnot)|....mdat",
    "ims": rb"\x89HDF\r\n\x1a\n",
    "nd": rb'(\xef\xbb\xbf)?"NDInfoFile"',
}
_BY_NAME_TOO = {"oib": rb"\xd0\xcf\x11\xe0", "oif": rb"\xff\xfe\[\0|\["}
"""An Excel workbook begins like an OIB, and any settings file like an OIF."""


def format_of(path: Path) -> str | None:
    if path.exists() and not path.is_file():  # Reading a pipe or a device would consume it, or wait for ever.
        return None
    with path.open("rb") as file:
        start = file.read(98)
    named = {name: signature for name, signature in _BY_NAME_TOO.items() if path.suffix.lower() == f".{name}"}
    return next((name for name, first in (_SIGNATURES | named).items() if re.match(first, start, re.DOTALL)), None)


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
        case "ims":
            from trimgui.io.movies.imaris import open_ims

            return [open_ims(path)]
        case "dv":
            from trimgui.io.movies.deltavision import open_dv

            return [open_dv(path)]
        case "oib" | "oif" as kind:
            from trimgui.io.movies.olympus import open_oib, open_oif

            return [open_oib(path) if kind == "oib" else open_oif(path)]
        case "nd":
            from trimgui.io.movies.metamorph import open_nd

            return [open_nd(path)]
    raise not_an_image(path)


def not_an_image(path: Path) -> TrimError:
    if path.stat().st_size == 0:
        return TrimError(f"{path.name} is empty; copy it again, or export it anew from its source.")
    return TrimError(
        f"{path.name} is not a TIFF or another movie that TRIM reads, or is damaged; save it as TIFF in Fiji."
    )
