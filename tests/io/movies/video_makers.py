"""AVI files, made from the format's description."""

import struct

import imagecodecs
import numpy as np


def _chunk(name, *parts):
    data = b"".join(parts)
    return struct.pack("<4sI", name, len(data)) + data + bytes(len(data) % 2)


def write_avi(path, packets, height, width, codec=bytes(4), bits=24, palette=b"", indexed=True):
    main = struct.pack("<10I16x", 40_000, 0, 0, 0x10 * indexed, len(packets), 0, 1, 0, width, height)
    stream = struct.pack("<4s4s12x4I20x", b"vids", codec, 1, 25, 0, len(packets))
    bitmap = struct.pack("<IiiHH4s12xI4x", 40, width, height, 1, bits, codec, len(palette) // 4) + palette
    header = _chunk(b"avih", main) + _chunk(b"LIST", b"strl", _chunk(b"strh", stream), _chunk(b"strf", bitmap))
    chunks = [_chunk(b"00dc", packet) for packet in packets]
    starts = np.cumsum([4, *map(len, chunks)])
    index = [struct.pack("<4s3I", b"00dc", 0x10, at, len(packet)) for at, packet in zip(starts, packets, strict=False)]
    lists = _chunk(b"LIST", b"hdrl", header) + _chunk(b"LIST", b"movi", *chunks)
    path.write_bytes(_chunk(b"RIFF", b"AVI ", lists, _chunk(b"idx1", *index) * indexed))


def bitmap(image):
    """From the bottom row up, blue first, each row padded to four bytes."""
    rows = (image[::-1, :, ::-1] if image.ndim == 3 else image[::-1]).reshape(len(image), -1)
    return np.pad(rows, [(0, 0), (0, -rows.shape[1] % 4)]).tobytes()


def cinepak(blocks):
    """One grey strip, in which each block of 4 x 4 pixels has one value."""

    def part(kind, data):
        return struct.pack(">HH", kind, len(data) + 4) + data

    height, width = (4 * side for side in blocks.shape)
    codebook = part(0x2600, np.arange(256, dtype=np.uint8).repeat(4).tobytes())
    strip = part(0x1000, struct.pack(">4H", 0, 0, height, width) + codebook + part(0x3200, blocks.tobytes()))
    return struct.pack(">IHHH", len(strip) + 10, width, height, 1) + strip


def write_stills(path, frames, kind):
    pack, codec = {
        "raw": (bitmap, bytes(4)),
        "png": (imagecodecs.png_encode, b"png "),
        "jpeg": (lambda frame: imagecodecs.jpeg8_encode(frame, level=100, subsampling="444"), b"MJPG"),
    }[kind]
    write_avi(path, [bytes(pack(frame)) for frame in frames], *frames.shape[1:3], codec)
