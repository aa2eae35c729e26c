"""Nikon ND2, through the nd2 library."""

import io
import math
import threading
import weakref
from pathlib import Path
from typing import Any

import nd2
import numpy as np

from trimgui.data.movie import Image
from trimgui.io.movies.refusals import check_image_size, check_plane_count
from trimgui.io.movies.stack import AXIS_OF_LETTER, CHANNEL, POSITION, RGB, TIME, Index, Stack, plane_number
from trimgui.io.movies.units import micrometres, seconds

_AXES = AXIS_OF_LETTER | {"P": POSITION}


class _StrictFile(io.BufferedReader):
    """Heads off two habits of the library.

    It maps a file that has a descriptor into memory, where every frame that was read would stay. And it makes up a
    black frame for one that is cut off or not listed, which shows here as a short read or as no read at all.
    """

    def __init__(self, path: Path) -> None:
        super().__init__(io.FileIO(path))
        self._length = path.stat().st_size
        self.reads = 0

    def fileno(self) -> int:
        raise io.UnsupportedOperation("fileno")

    def read(self, size: int | None = -1, /) -> bytes:
        self.reads += 1
        if size is not None and self.tell() + size > self._length:
            raise EOFError
        return super().read(size)


class _File:
    """Reads the frames, each of which holds all channels of one time, depth and position."""

    def __init__(self, path: Path) -> None:
        self._handle = handle = _StrictFile(path)
        weakref.finalize(self, handle.close)
        self.nd2 = nd2.ND2File(handle)
        self._lock = threading.Lock()
        sizes = self.nd2.sizes
        attributes = self.nd2.attributes
        self.loops = {_AXES.get(letter, "loop"): size for letter, size in sizes.items() if letter not in "CYXS"}
        self.loops = self.loops or {TIME: max(1, attributes.sequenceCount)}
        self.shape = (sizes.get("C", 1), sizes.get("Y", 1), sizes.get("X", 1), sizes.get("S", 1))

    def read_plane(self, index: Index) -> Image:
        with self._lock:
            reads = self._handle.reads
            frame = self.nd2.read_frame(plane_number(self.loops, index))
            if self._handle.reads == reads:
                raise EOFError
        plane: Image = frame.reshape(self.shape)[index.get(CHANNEL, 0)]
        return plane[..., ::-1] if self.nd2.is_rgb else plane[..., 0]  # Colours are stored blue first.

    def time_of(self, index: Index) -> float | None:
        try:
            metadata: Any = self.nd2.frame_metadata(plane_number(self.loops, index))
            stamp = metadata["TimeMSec"] if self.nd2.is_legacy else metadata.channels[0].time.relativeTimeMs
        except (LookupError, TypeError):  # Files that were cropped or converted may have no time stamps.
            return None
        return float(stamp) / 1000


def open_nd2(path: Path) -> Stack:
    file = _File(path)
    channels, height, width, colours = file.shape
    sizes = {**file.loops, CHANNEL: channels}
    check_plane_count(path, sizes)
    check_image_size(path, height, width, channels * colours * file.nd2.dtype.itemsize)
    recorded = np.arange(math.prod(sizes.values())) < file.nd2.attributes.sequenceCount * channels
    described = file.nd2.metadata.channels or []
    size = file.nd2.voxel_size()
    # The library gives 1 for a file that has no calibration.
    calibrated = size.x != 1 if file.nd2.is_legacy else bool(described) and described[0].volume.axesCalibrated[0]
    return Stack(
        sizes,
        height,
        width,
        file.read_plane,
        colours=RGB if file.nd2.is_rgb else (),
        pixel_um=(micrometres(size.x, "um"), micrometres(size.y, "um")) if calibrated else (None, None),
        z_step_um=_z_step(file.nd2),
        interval_s=_planned_interval(file.nd2),
        time_of=file.time_of,
        recorded=recorded.reshape(tuple(sizes.values())),
        channel_names=tuple(channel.channel.name for channel in described),
        position_names=_position_names(file.nd2),
    )


def _z_step(file: nd2.ND2File) -> float | None:
    """From the plan, since the library gives a voxel depth of 1 where it knows none."""
    steps = (abs(loop.parameters.stepUm) for loop in file.experiment if loop.type == "ZStackLoop")
    return micrometres(next(steps, None), "um")


def _planned_interval(file: nd2.ND2File) -> float | None:
    for loop in file.experiment:
        if loop.type == "TimeLoop":
            return seconds(loop.parameters.periodMs, "ms")
        if loop.type == "NETimeLoop" and loop.parameters.periods:
            return seconds(loop.parameters.periods[0].periodMs, "ms")
    return None


def _position_names(file: nd2.ND2File) -> tuple[str, ...]:
    return tuple(
        point.name or "" for loop in file.experiment if loop.type == "XYPosLoop" for point in loop.parameters.points
    )
