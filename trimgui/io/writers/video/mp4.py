"""The MP4 container (ISO/IEC 14496-12 and -15) round one H.264 track."""

import struct
from collections.abc import Iterable
from typing import BinaryIO

from trimgui.data.movie import Image
from trimgui.io.writers.video.h264 import encode_picture, parameter_sets

_TICKS_A_SECOND = 9000
_IDENTITY = struct.pack(">9I", 0x10000, 0, 0, 0, 0x10000, 0, 0, 0, 0x40000000)
_UNDETERMINED_LANGUAGE = 0x55C4
_ENABLED_IN_MOVIE = 3
_IN_THIS_FILE = 1


def write_mp4(file: BinaryIO, frames: Iterable[Image], frames_per_second: float) -> None:
    """An odd side gains a copy of its last row or column, since colour is stored for pairs."""
    start = file.write(_box(b"ftyp", b"isom", struct.pack(">I", 512), b"isomiso2avc1mp41"))
    first = start + file.write(bytes(16))
    sizes = []
    height = 0
    width = 0
    for number, frame in enumerate(frames):
        height, width = (side + side % 2 for side in frame.shape[:2])
        unit = encode_picture(frame, number)
        sizes.append(file.write(struct.pack(">I", len(unit)) + unit))
    ticks = max(1, round(_TICKS_A_SECOND / frames_per_second))
    file.write(_movie(height, width, ticks * len(sizes), _samples(height, width, ticks, sizes, first)))
    file.seek(start)
    file.write(struct.pack(">I4sQ", 1, b"mdat", first - start + sum(sizes)))


def _box(kind: bytes, *parts: bytes) -> bytes:
    return struct.pack(">I4s", 8 + sum(map(len, parts)), kind) + b"".join(parts)


def _full_box(kind: bytes, layout: str, *values: object, flags: int = 0) -> bytes:
    return _box(kind, struct.pack(">I" + layout, flags, *values))


def _movie(height: int, width: int, duration: int, samples: bytes) -> bytes:
    data_here = _full_box(b"dref", "I12s", 1, _full_box(b"url ", "", flags=_IN_THIS_FILE))
    media = _box(
        b"mdia",
        _full_box(b"mdhd", "8xIIH2x", _TICKS_A_SECOND, duration, _UNDETERMINED_LANGUAGE),
        _full_box(b"hdlr", "4x4s13x", b"vide"),
        _box(b"minf", _full_box(b"vmhd", "8x", flags=1), _box(b"dinf", data_here), samples),
    )
    size = (width << 16, height << 16)
    track = _full_box(b"tkhd", "8xI4xI16x36sII", 1, duration, _IDENTITY, *size, flags=_ENABLED_IN_MOVIE)
    header = _full_box(b"mvhd", "8xIIIH10x36s24xI", _TICKS_A_SECOND, duration, 0x10000, 0x100, _IDENTITY, 2)
    return _box(b"moov", header, _box(b"trak", track, media))


def _samples(height: int, width: int, ticks: int, sizes: list[int], first: int) -> bytes:
    """All in one chunk. With no table of key frames, every frame is one."""
    sequence, picture = parameter_sets(height, width)
    decoding = _box(
        b"avcC",
        struct.pack(">B3sBBH", 1, sequence[1:4], 0xFF, 0xE1, len(sequence)),
        sequence,
        struct.pack(">BH", 1, len(picture)),
        picture,
    )
    entry = _box(b"avc1", struct.pack(">6xH16xHHII4xH32xHh", 1, width, height, 72 << 16, 72 << 16, 1, 24, -1), decoding)
    return _box(
        b"stbl",
        _full_box(b"stsd", f"I{len(entry)}s", 1, entry),
        _full_box(b"stts", "III", 1, len(sizes), ticks),
        _full_box(b"stsc", "IIII", 1, 1, len(sizes), 1),
        _full_box(b"stsz", f"II{len(sizes)}I", 0, len(sizes), *sizes),
        _full_box(b"stco", "II", 1, first),
    )
