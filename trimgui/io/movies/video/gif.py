"""GIF. A walk along its blocks finds the frames, and proves that the file is whole."""

import os
import struct
from pathlib import Path
from typing import BinaryIO

import numpy as np

from trimgui.data.progress import Progress
from trimgui.io.limits import MAX_FRAMES
from trimgui.io.movies.refusals import check_image_size, damaged, too_long
from trimgui.io.movies.stack import READING
from trimgui.io.movies.video.decoder import BYTES_PER_PIXEL, Decoder
from trimgui.io.movies.video.libraries import ffmpeg
from trimgui.io.movies.video.packets import Packets

_SCREEN = struct.Struct("<6xHHB2x")
_IMAGE = struct.Struct("<HHHHB")
_CONTROL = struct.Struct("<xBHx")
_HAS_PALETTE = 0x80
_IS_TRANSPARENT = 0x01
_RESTORE_PREVIOUS = 3


def gif_packets(path: Path, progress: Progress) -> Packets:
    ends = [0]
    keys = [0]
    durations = list[int]()
    with path.open("rb") as file:
        length = os.fstat(file.fileno()).st_size
        width, height, flags = _SCREEN.unpack(file.read(_SCREEN.size))
        check_image_size(path, height, width, BYTES_PER_PIXEL)
        _skip_palette(file, flags)
        control = 0
        delay = 0
        while (kind := file.read(1)) != b";":
            if kind == b"!":
                if file.read(1) == b"\xf9":
                    control, delay = _CONTROL.unpack(file.read(_CONTROL.size))
                _skip_data(file)
                continue
            if kind != b",":
                raise damaged(path)
            if len(durations) == MAX_FRAMES:
                raise too_long(path)
            progress(READING, ends[-1] / length)
            left, top, wide, high, flags = _IMAGE.unpack(file.read(_IMAGE.size))
            if left + wide > width or top + high > height:
                raise damaged(path, "a frame is larger than the image")
            _skip_palette(file, flags)
            file.seek(1, os.SEEK_CUR)
            _skip_data(file)
            stands_alone = not control & _IS_TRANSPARENT and control >> 2 & 7 != _RESTORE_PREVIOUS
            if durations and stands_alone and (wide, high) == (width, height):
                keys.append(len(durations))
            ends.append(file.tell())
            durations.append(delay)
            control = 0
            delay = 0
    decoder = Decoder(ffmpeg().avcodec_find_decoder_by_name(b"gif"))
    decoder.start(trans_color="0")
    start = np.array(ends[:-1])
    key = np.array(keys)
    return Packets(decoder, start, np.diff(ends), key, key, np.arange(len(start)), np.array(durations[:-1], np.int64))


def _skip_palette(file: BinaryIO, flags: int) -> None:
    if flags & _HAS_PALETTE:
        file.seek(3 * 2 ** ((flags & 7) + 1), os.SEEK_CUR)


def _skip_data(file: BinaryIO) -> None:
    """Raises at the file's end."""
    while size := file.read(1)[0]:
        file.seek(size, os.SEEK_CUR)
