"""PNG images. Their resolution is meant for printing, so it is never a calibration."""

import os
import struct
from pathlib import Path

import imagecodecs

from trimgui.data.errors import TrimError
from trimgui.data.movie import Image
from trimgui.io.movies.refusals import check_image_size, damaged
from trimgui.io.movies.stack import RGB, Index, Stack

_HEADER = struct.Struct(">16xIIBB")
_IS_COLOUR = 2
_LOOK = 256


def open_png(path: Path) -> Stack:
    height, width, in_colour = png_header(path)

    def read_plane(_: Index) -> Image:
        image: Image = imagecodecs.png_decode(path.read_bytes())
        return image if image.ndim == 2 else image[..., :3] if in_colour else image[..., 0]

    return Stack({}, height, width, read_plane, colours=RGB if in_colour else ())


def png_header(path: Path) -> tuple[int, int, bool]:
    """Height, width and whether it is in colour, from a file that is checked to be whole."""
    with path.open("rb") as file:
        start = file.read(_LOOK)
        file.seek(max(0, file.seek(0, os.SEEK_END) - _LOOK))
        if b"IEND" not in file.read():
            raise damaged(path)
    if b"acTL" in start.partition(b"IDAT")[0]:
        raise TrimError(f"{path.name} is an animated PNG; open it in Fiji and save it as TIFF.")
    width, height, bits, kind = _HEADER.unpack_from(start)
    in_colour = bool(kind & _IS_COLOUR)
    check_image_size(path, height, width, (4 if in_colour else 1) * max(1, bits // 8))
    return height, width, in_colour
