"""Any frame of a video, although most can only be decoded from those before them."""

import threading
import weakref
from collections import OrderedDict
from collections.abc import Iterator
from itertools import dropwhile
from pathlib import Path
from typing import BinaryIO

import numpy as np

from trimgui.data.movie import Image
from trimgui.io.movies.video.decoder import Picture
from trimgui.io.movies.video.packets import MOST_REORDERING, Packets

_KEPT_BYTES = 128 * 2**20
"""The latest pictures are kept, so that stepping back does not start again from a key frame."""


class Player:
    def __init__(self, path: Path, packets: Packets) -> None:
        self._packets = packets
        self._lock = threading.Lock()
        self._file = path.open("rb")
        weakref.finalize(self, self._file.close)
        self._kept: OrderedDict[int, Picture] = OrderedDict()
        self._kept_bytes = _KEPT_BYTES if len(packets.keys) < len(packets.start) else 0
        self._playing: Iterator[tuple[int, Picture]] | None = None
        self._next = 0

    def read(self, frame: int) -> Image:
        wanted = int(self._packets.shown[frame])
        with self._lock:
            return self._packets.decoder.pixels(self._kept.get(wanted) or self._play_to(wanted))

    def _play_to(self, wanted: int) -> Picture:
        packets = self._packets
        key = int(np.searchsorted(packets.key_pictures, wanted, "right")) - 1
        playing, self._playing = self._playing, None  # After an error the decoder must start afresh.
        if playing is None or not packets.key_pictures[key] <= self._next <= wanted:
            playing = _play(self._file, packets, key)
        for number, picture in playing:
            self._kept[number] = picture
            self._kept.move_to_end(number)
            while len(self._kept) * picture.nbytes > self._kept_bytes:
                self._kept.popitem(last=False)
            if number == wanted:
                self._playing = playing
                self._next = number + 1
                return picture
        raise ValueError("The video ends early.")


def _play(file: BinaryIO, packets: Packets, key: int) -> Iterator[tuple[int, Picture]]:
    """Numbered pictures from a key frame on. Those shown before it depend on earlier packets, and are left out."""
    first = int(packets.keys[key])
    pictures = dropwhile(lambda picture: picture.packet != first, _decode(file, packets, first))
    for number, picture in enumerate(pictures, int(packets.key_pictures[key])):
        if (at := _key_at(packets, picture.packet)) is not None and packets.key_pictures[at] != number:
            raise ValueError("A frame was lost.")
        yield number, picture


def _decode(file: BinaryIO, packets: Packets, first: int) -> Iterator[Picture]:
    packets.decoder.reset()
    # Pictures may refer back across a key frame, so a decoder that starts there misses some that it does not need.
    settled = first + (2 * MOST_REORDERING if packets.is_reordered and (first or packets.shown[0]) else 0)
    for number in range(first, len(packets.start)):
        packets.decoder.be_strict(number >= settled)
        file.seek(packets.start[number])
        data = file.read(packets.size[number])
        if not data or len(data) < packets.size[number]:
            raise ValueError("A frame is cut short.")
        yield from packets.decoder.decode(data, number, _key_at(packets, number) is not None, packets.palette)
    yield from packets.decoder.drain()


def _key_at(packets: Packets, packet: int) -> int | None:
    at = int(np.searchsorted(packets.keys, packet))
    return at if at < len(packets.keys) and packets.keys[at] == packet else None
