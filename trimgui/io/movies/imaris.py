"""Imaris 5.5 and later: HDF5, with an array for each time point and channel, padded to whole chunks."""

import itertools
import math
import weakref
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

import h5py
import imagecodecs
import numpy as np

from trimgui.data.errors import TrimError
from trimgui.data.movie import Image
from trimgui.io.movies.chunks import Block, Slabs
from trimgui.io.movies.refusals import check_image_size, check_plane_count, damaged
from trimgui.io.movies.stack import CHANNEL, DEPTH, TIME, Index, Stack
from trimgui.io.movies.units import micrometres

_FULL_SIZE = "DataSet/ResolutionLevel 0"
_LZ4 = 32004
"""The filter of Imaris 9.6 and later, which h5py lacks."""
_UNNAMED = "(name not specified)"


def open_ims(path: Path) -> Stack:
    file = h5py.File(path, "r", locking=False)
    slabs = Slabs()
    weakref.finalize(slabs, file.close)
    if _FULL_SIZE not in file:
        raise TrimError(f"{path.name} is an HDF5 file but no Imaris image; save its movie as TIFF.")
    image, stamps = (_member(file, f"DataSetInfo/{name}") for name in ("Image", "TimeInfo"))
    first = _member(file, f"{_FULL_SIZE}/TimePoint 0/Channel 0")
    width, height, slices = (int(_text(first, f"ImageSize{axis}") or _text(image, axis)) for axis in "XYZ")
    sizes = {TIME: len(file[_FULL_SIZE]), CHANNEL: len(first.parent), DEPTH: slices}
    check_plane_count(path, sizes)
    check_image_size(path, height, width, _member(first, "Data").dtype.itemsize)

    def read_plane(index: Index) -> Image:
        name = f"{_FULL_SIZE}/TimePoint {index.get(TIME, 0)}/Channel {index.get(CHANNEL, 0)}/Data"
        data = _member(file, name)
        if data.external or data.is_virtual or not data.id.get_storage_size():
            raise damaged(path, "an image is missing")
        chunk = data.chunks or (1, height, width)
        check_image_size(path, chunk[1], chunk[2], chunk[0] * data.dtype.itemsize)
        nbytes = height * width * data.dtype.itemsize
        return slabs.plane(name, [index.get(DEPTH, 0)], chunk[:1], nbytes, lambda z: _read(data, z, height, width))

    def time_of(index: Index) -> float | None:
        try:
            taken = datetime.fromisoformat(_text(stamps, f"TimePoint{index.get(TIME, 0) + 1}"))
        except ValueError:
            return None
        return (taken.replace(tzinfo=None) - datetime(2000, 1, 1)).total_seconds()

    wide, high, deep = _voxel(image, (width, height, slices))
    names = (_text(file.get(f"DataSetInfo/Channel {k}"), "Name") for k in range(sizes[CHANNEL]))
    return Stack(
        sizes,
        height,
        width,
        read_plane,
        pixel_um=(wide, high),
        z_step_um=deep,
        origin_um=_origin(image),
        time_of=time_of,
        channel_names=tuple("" if name == _UNNAMED else name for name in names),
        notes=("The pixel size is exactly 1 µm, which Imaris also writes when it knows none.",) * (wide == 1),
    )


def _member(group: Any, name: str) -> Any:
    """None if it is absent. Links to other files are not followed."""
    for part in name.split("/"):
        if not isinstance(group.get(part, getlink=True), h5py.HardLink):
            return None
        group = group[part]
    return group


def _text(group: Any, name: str) -> str:
    """Imaris stores every attribute as an array of single characters."""
    value = b"" if group is None else group.attrs.get(name, b"")
    value = value.tobytes() if isinstance(value, np.ndarray) and value.dtype.kind == "S" else value
    return (value.decode(errors="replace") if isinstance(value, bytes) else str(value)).strip("\0 ")


def _voxel(image: Any, counts: tuple[int, int, int]) -> Iterator[float | None]:
    """The extents run from the first voxel's outer edge to the last one's."""
    for axis, count in enumerate(counts):
        low, high = (float(_text(image, f"Ext{end}{axis}") or "nan") for end in ("Min", "Max"))
        yield micrometres(abs(high - low) / count, _text(image, "Unit") or "um")


def _origin(image: Any) -> tuple[float, ...]:
    unit = micrometres(1, _text(image, "Unit") or "um") or 0
    return tuple(float(np.nan_to_num(float(_text(image, f"ExtMin{axis}") or 0))) * unit for axis in range(3))


def _read(data: Any, block: Block, height: int, width: int) -> Image:
    creation = data.id.get_create_plist()
    filters = [creation.get_filter(k)[0] for k in range(creation.get_nfilters())]
    if _LZ4 not in filters:
        return np.asarray(data[block[0], :height, :width])
    depth, rows, columns = data.chunks
    start = block[0].start
    stop = min(block[0].stop, len(data))
    slab = np.zeros((stop - start, -(-height // rows) * rows, -(-width // columns) * columns), data.dtype)
    corners = itertools.product(
        range(start - start % depth, stop, depth), range(0, height, rows), range(0, width, columns)
    )
    for z, y, x in corners:
        chunk = _lz4_chunk(data, (z, y, x), filters)[max(start - z, 0) : stop - z]
        slab[max(z - start, 0) :][: len(chunk), y : y + rows, x : x + columns] = chunk
    return slab[:, :height, :width]


def _lz4_chunk(data: Any, corner: tuple[int, int, int], filters: list[int]) -> Image:
    skipped, packed = data.id.read_direct_chunk(corner)
    size = data.dtype.itemsize
    for place, code in reversed(list(enumerate(filters))):
        if skipped >> place & 1:
            continue
        if code == _LZ4:
            packed = imagecodecs.lz4h5_decode(packed, out=bytearray(math.prod(data.chunks) * size))
        elif code == h5py.h5z.FILTER_SHUFFLE:
            packed = np.frombuffer(packed, np.uint8).reshape(size, -1).T.tobytes()
        else:
            raise ValueError(f"Filter {code} is unknown.")
    return np.frombuffer(packed, data.dtype).reshape(data.chunks)
