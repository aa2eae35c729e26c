"""Leica LIF. liffile reads the container; a series' XML gives the distance in bytes along each axis."""

import math
import threading
import weakref
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
from liffile import LifFile, LifImage

from trimgui.data.movie import Image
from trimgui.io.movies.refusals import check_image_size, check_plane_count, damaged
from trimgui.io.movies.stack import CHANNEL, DEPTH, RGB, TIME, Index, Stack
from trimgui.io.movies.units import micrometres, seconds

_X = "x"
_Y = "y"
_AXES = {1: _X, 2: _Y, 3: DEPTH, 4: TIME, 5: "emission", 6: "rotation", 9: "excitation", 10: "tile", 11: "loop"}
_DESCRIPTION = "Data/Image/ImageDescription"
_COLOUR_OF_TAG = dict(zip("123", RGB, strict=True))


@dataclass(frozen=True)
class _Axis:
    """`step` is in `unit`: the file gives the length from the first element's centre to the last one's."""

    size: int
    stride: int
    step: float
    unit: str


class _File:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock = threading.Lock()
        self._handle = path.open("rb")
        weakref.finalize(self, self._handle.close)
        self.lif = LifFile(self._handle)
        if any(block.offset + block.size > path.stat().st_size for block in self.lif.memory_blocks.values()):
            raise damaged(path)

    def read(self, offset: int, size: int) -> bytes:
        with self._lock:
            self._handle.seek(offset)
            return self._handle.read(size)


def open_lif(path: Path) -> list[Stack]:
    """A stack for each series of images; line scans, spectra and lifetime data are passed over."""
    file = _File(path)
    series = [(image, _axes(image.xml_element)) for image in file.lif.images if isinstance(image, LifImage)]
    return [
        _stack(file, image, axes) for image, axes in series if _X in axes and _Y in axes and image.memory_block.size
    ]


def _axes(element: Element) -> dict[str, _Axis]:
    axes = {}
    for axis in element.iterfind(f"{_DESCRIPTION}/Dimensions/DimensionDescription"):
        number = int(axis.attrib["DimID"])
        size = int(axis.attrib["NumberOfElements"])
        if size > 1:
            step = abs(float(axis.attrib["Length"])) / (size - 1)
            axes[_AXES.get(number, f"axis {number}")] = _Axis(
                size, int(axis.attrib["BytesInc"]), step, axis.get("Unit", "")
            )
    return axes


def _stack(file: _File, image: LifImage, axes: dict[str, _Axis]) -> Stack:
    x = axes.pop(_X)
    y = axes.pop(_Y)
    block = image.memory_block
    channels = image.xml_element.findall(f"{_DESCRIPTION}/Channels/ChannelDescription")
    starts = [int(channel.attrib["BytesInc"]) for channel in channels]
    in_colour = sorted(channel.get("ChannelTag", "") for channel in channels) == sorted(_COLOUR_OF_TAG)
    sizes = {name: axis.size for name, axis in axes.items()} | {CHANNEL: 1 if in_colour else len(channels)}
    check_plane_count(file.path, sizes)
    last_pixel = (y.size - 1) * y.stride + (x.size - 1) * x.stride

    def start_of(index: Index, channel: int) -> int:
        return starts[channel] + sum(index.get(name, 0) * axis.stride for name, axis in axes.items())

    def read_channel(index: Index, channel: int) -> Image:
        dtype = _number_type(channels[channel])
        check_image_size(file.path, y.size, x.size, math.ceil(last_pixel / (x.size * y.size)))
        data = file.read(block.offset + start_of(index, channel), last_pixel + dtype.itemsize)
        return np.ndarray((y.size, x.size), dtype, data, strides=(y.stride, x.stride))

    def read_plane(index: Index) -> Image:
        if not in_colour:
            return read_channel(index, index.get(CHANNEL, 0))
        red_first = sorted(range(len(RGB)), key=lambda channel: channels[channel].attrib["ChannelTag"])
        return np.stack([read_channel(index, channel) for channel in red_first], axis=2)

    @cache
    def stamps() -> Any:
        """One for each plane, in the order of storage; with any other number, which is which is unknown."""
        found = image.timestamps
        return (found - found[0]) / np.timedelta64(1, "s") if found is not None and len(found) == planes else None

    def time_of(index: Index) -> float | None:
        return None if stamps() is None else float(stamps()[start_of(index, 0) * planes // block.size])

    # A recording that was stopped early keeps its planned sizes, but its block holds only what was taken.
    offsets = [np.arange(axis.size) * axis.stride for axis in axes.values()] + [np.array(starts[: sizes[CHANNEL]])]
    recorded = np.asarray(sum(np.ix_(*offsets))) + last_pixel < block.size
    planes = int(recorded.sum())
    return Stack(
        sizes,
        y.size,
        x.size,
        read_plane,
        name=image.path,
        colours=RGB if in_colour else (),
        pixel_um=(micrometres(x.step, x.unit), micrometres(y.step, y.unit)),
        z_step_um=micrometres(axes[DEPTH].step, axes[DEPTH].unit) if DEPTH in axes else None,
        interval_s=seconds(axes[TIME].step, axes[TIME].unit) if TIME in axes else None,
        time_of=time_of,
        recorded=recorded,
        channel_names=tuple(channel.get("LUTName", "") for channel in channels),
    )


def _number_type(channel: Element) -> np.dtype[Any]:
    size = next(size for size in (1, 2, 4, 8) if int(channel.attrib["Resolution"]) <= 8 * size)
    return np.dtype(f"<{'f' if channel.get('DataType') == '1' else 'u'}{size}")
