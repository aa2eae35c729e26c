"""DeltaVision: a header of 1,024 bytes, a record for each plane, and then the planes, bottom row first."""

import math
import struct
import threading
import weakref
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from trimgui.data.arrays import Floats
from trimgui.data.errors import TrimError
from trimgui.data.movie import Image
from trimgui.io.movies.refusals import check_image_size, check_plane_count, damaged
from trimgui.io.movies.stack import CHANNEL, DEPTH, POSITION, TIME, Index, Stack, plane_number
from trimgui.io.movies.units import micrometres

_HEADER_BYTES = 1024
_NUMBER_TYPES = {0: "u1", 1: "i2", 2: "f4", 5: "i2", 6: "u2", 7: "i4", 8: "f8"}
_AXES = {"Z": DEPTH, "W": CHANNEL, "T": TIME, "P": POSITION}
_SEQUENCES = "ZTWP WZTP ZWTP ZPWT ZWPT WZPT WPTZ PWTZ PTWZ PZWT PWZT WPZT WTPZ TWPZ TPWZ"
"""The orders that the header's number stands for, fastest axis first."""
_WITH_PANELS = 100
_SECONDS, _STAGE = 1, slice(2, 4)
"""Places among the floating-point numbers of a plane's record."""
_MOST_NAMED_CHANNELS = 5


@dataclass(frozen=True)
class _Header:
    data: bytes

    @property
    def order(self) -> str:
        return "<" if self.data[96:98] == b"\xa0\xc0" else ">"

    def at(self, offset: int, layout: str) -> tuple[Any, ...]:
        return struct.unpack_from(self.order + layout, self.data, offset)


def open_dv(path: Path) -> Stack:
    file = path.open("rb")
    lock = threading.Lock()
    weakref.finalize(lock, file.close)
    header = _Header(file.read(_HEADER_BYTES))
    width, height, count, kind = header.at(0, "4i")
    if kind not in _NUMBER_TYPES:
        raise TrimError(f"{path.name} holds numbers that are no brightness, or is damaged; save it as TIFF in Fiji.")
    dtype = np.dtype(header.order + _NUMBER_TYPES[kind])
    check_image_size(path, height, width, dtype.itemsize)
    sizes = _sizes(path, header, count)
    start = _HEADER_BYTES + header.at(92, "i")[0]
    plane_bytes = height * width * dtype.itemsize
    # Reduced copies of the images may follow; without them, a longer file means a wrong header.
    spare = path.stat().st_size - start - count * plane_bytes
    if start < _HEADER_BYTES or spare < 0 or (spare >= plane_bytes and header.at(132, "h")[0] <= 1):
        raise damaged(path, f"it should hold {count} images")
    records = _records(header, file.read(min(start - _HEADER_BYTES, count * _record_bytes(header))), count)
    wide, high, deep = (micrometres(f"{size:.7g}", "um") for size in header.at(40, "3f"))
    if records is not None and wide and sizes[POSITION] == 1:
        sizes = _with_visits(sizes, records[:, _STAGE], min(width, height) * wide)

    def read_plane(index: Index) -> Image:
        with lock:
            file.seek(start + plane_number(sizes, index) * plane_bytes)
            return np.frombuffer(file.read(plane_bytes), dtype).reshape(height, width)[::-1]

    return Stack(
        sizes,
        height,
        width,
        read_plane,
        pixel_um=(wide, high),
        z_step_um=deep,
        time_of=lambda index: None if records is None else float(records[plane_number(sizes, index), _SECONDS]),
        channel_names=tuple(
            f"{nm} nm" if nm > 0 else "" for nm in header.at(198, f"{_MOST_NAMED_CHANNELS}h")[: sizes[CHANNEL]]
        ),
    )


def _sizes(path: Path, header: _Header, count: int) -> dict[str, int]:
    times, sequence = header.at(180, "HH")
    counts = {TIME: times or 1, CHANNEL: header.at(196, "h")[0] or 1, POSITION: 1}
    if header.at(160, "h")[0] == _WITH_PANELS and 0 <= (panels := header.at(880, "i")[0]) <= count:
        counts[POSITION] = panels or 1
        if times in (0, 0xFFFF):
            counts[TIME] = header.at(852, "i")[0] or counts[TIME]
    counts[DEPTH], left = divmod(count, math.prod(counts.values()))
    if left:
        raise damaged(path, "its images do not fill its time points and channels")
    check_plane_count(path, counts)
    return {_AXES[letter]: counts[_AXES[letter]] for letter in reversed(_SEQUENCES.split()[sequence])}


def _record_bytes(header: _Header) -> int:
    return 4 * int(sum(header.at(128, "2H")))


def _records(header: _Header, data: bytes, count: int) -> Floats | None:
    """Planes by floating-point numbers; programs that process a file often drop them."""
    integers, floats = header.at(128, "2H")
    if floats < _STAGE.stop or len(data) < count * _record_bytes(header):
        return None
    return (
        np.frombuffer(data, header.order + "f4").reshape(count, -1)[:, integers : integers + _STAGE.stop].astype(float)
    )


def _with_visits(sizes: dict[str, int], stage: Floats, field_um: float) -> dict[str, int]:
    """Older files count each visit to a stage position as a time point. The stage's round gives them away."""
    places = stage[[plane_number(sizes, {TIME: time}) for time in range(sizes[TIME])]]
    back = np.abs(places - places[0]).max(axis=1) < field_um / 4
    positions = 1 + int(back[1:].argmax()) if len(places) > 1 else 1
    rounds, left = divmod(len(places), positions)
    if (
        positions == 1
        or left
        or not np.allclose(places.reshape(rounds, positions, 2), places[:positions], 0, field_um / 4)
    ):
        return sizes
    parts = [
        {TIME: rounds, POSITION: positions} if axis == TIME else {axis: sizes[axis]}
        for axis in sizes
        if axis != POSITION
    ]
    return {axis: size for part in parts for axis, size in part.items()}
