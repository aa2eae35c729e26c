"""Zeiss CZI. czifile reads the container; its blocks are put together here, a plane at a time."""

import itertools
import math
import threading
import weakref
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import imagecodecs
import numpy as np
from czifile import CziFile
from czifile.czifile import Segment
from defusedxml.ElementTree import fromstring

from trimgui.data.errors import TrimError
from trimgui.data.movie import Image
from trimgui.data.progress import Progress
from trimgui.io.movies.refusals import check_image_size, check_plane_count, damaged
from trimgui.io.movies.stack import AXIS_OF_LETTER, READING, RGB, TIME, Index, Stack
from trimgui.io.movies.units import micrometres, seconds

_AXES = AXIS_OF_LETTER | {"B": "block", "H": "phase", "I": "illumination", "R": "rotation", "V": "view"}
_RAW = 0
_JPEG = 1
_LZW = 2
_JPEG_XR = 4
_ZSTD = 5
_ZSTD_WITH_HEADER = 6
_IMAGE = "Metadata/Information/Image"

Block = Any
"""czifile's directory entry: a tile of one plane, or now and then of several."""


class _File:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock = threading.Lock()
        handle = path.open("rb")
        weakref.finalize(self, handle.close)
        self.czi = CziFile(handle)
        header = self.czi.header
        if header.file_part or any(block.file_part for block in self.czi.subblock_directory):
            raise TrimError(f"{path.name} is one part of a CZI in several files; save it as one file in ZEN.")
        starts = [header.directory_position, header.metadata_position, header.attachment_directory_position]
        last = Segment(handle, max(*starts, *(block.file_position for block in self.czi.subblock_directory)))
        if last.data_offset + last.used_size > path.stat().st_size:
            raise damaged(path)

    def read_block(self, block: Block) -> Image:
        with self._lock:
            data = block.data_segment().data(raw=True)
        dtype = np.dtype(block.dtype).base
        if block.compression in (_JPEG, _JPEG_XR):
            decode = imagecodecs.jpeg8_decode if block.compression == _JPEG else imagecodecs.jpegxr_decode
            return np.reshape(decode(data), block.shape)[..., :3]
        count = math.prod(block.shape)
        values = np.frombuffer(self._unpack(data, block.compression, count * dtype.itemsize), dtype, count)
        return values.reshape(block.shape)[..., 2::-1]  # Colours are stored blue first, and alpha last.

    def _unpack(self, data: bytes, compression: int, size: int) -> Any:
        if compression == _RAW:
            return data
        if compression == _LZW:
            return imagecodecs.lzw_decode(data, out=size)
        if compression == _ZSTD:
            return imagecodecs.zstd_decode(data, out=size)
        if compression == _ZSTD_WITH_HEADER:
            # The header gives its own length, then may flag that all low bytes come before all high bytes.
            unpacked = imagecodecs.zstd_decode(data[data[0] :], out=size)
            split = data[:2] == b"\x03\x01" and data[2] & 1
            return np.frombuffer(unpacked, np.uint8).reshape(2, -1).T.tobytes() if split else unpacked
        raise TrimError(f"{self.path.name} uses a compression that TRIM cannot read; save it uncompressed in ZEN.")


def open_czi(path: Path, progress: Progress) -> list[Stack]:
    """A stack for each scene, with its tiles stitched. The reduced copies of a pyramid are passed over."""
    file = _File(path)
    scenes: dict[int, list[Block]] = defaultdict(list)
    for done, block in enumerate(file.czi.subblock_directory):
        progress(READING, done / len(file.czi.subblock_directory))
        if block.stored_shape == block.shape and not block.pyramid_type:
            scenes[_extent(block, "S").start].append(block)
    metadata = fromstring(file.czi.metadata() or "<ImageDocument/>")
    stamps = _time_stamps(file, metadata)
    return [_scene(file, number, scenes[number], metadata, stamps) for number in sorted(scenes)]


def _extent(block: Block, letter: str) -> range:
    at = block.axes.find(letter)
    return range(1) if at < 0 else range(block.start[at], block.start[at] + block.shape[at])


def _span(blocks: Sequence[Block], letter: str) -> range:
    extents = [_extent(block, letter) for block in blocks]
    return range(min(extent.start for extent in extents), max(extent.stop for extent in extents))


def _scene(file: _File, number: int, blocks: list[Block], metadata: Element, stamps: Sequence[float]) -> Stack:
    spans = {letter: _span(blocks, letter) for letter in _AXES if letter in blocks[0].axes}
    rows = _span(blocks, "Y")
    columns = _span(blocks, "X")
    sizes = {_AXES[letter]: len(span) for letter, span in spans.items()}
    check_plane_count(file.path, sizes)
    tiles: dict[tuple[int, ...], list[Block]] = defaultdict(list)
    recorded = np.zeros(tuple(sizes.values()), bool)
    for block in sorted(blocks, key=lambda block: block.mosaic_index or 0):
        for place in itertools.product(*(_extent(block, letter) for letter in spans)):
            tiles[place].append(block)
            recorded[tuple(at - span.start for at, span in zip(place, spans.values(), strict=True))] = True
    in_colour = blocks[0].shape[-1] > 1

    def read_plane(index: Index) -> Image:
        place = {letter: span[index.get(_AXES[letter], 0)] for letter, span in spans.items()}
        plane = _stitch(file, tiles[tuple(place.values())], place, rows, columns)
        return plane if in_colour else plane[..., 0]

    def time_of(index: Index) -> float | None:
        at = spans["T"][index.get(TIME, 0)] if "T" in spans else 0
        return float(stamps[at]) if 0 <= at < len(stamps) else None

    scene = metadata.find(f"{_IMAGE}/Dimensions/S/Scenes/Scene[@Index='{number}']")
    channels = [channel.get("Name", "") for channel in metadata.iterfind(f"{_IMAGE}/Dimensions/Channels/Channel")]
    wide, high, deep = (metadata.findtext(f"Metadata/Scaling/Items/Distance[@Id='{axis}']/Value") for axis in "XYZ")
    most_tiles = max(map(len, tiles.values()))
    return Stack(
        sizes,
        len(rows),
        len(columns),
        read_plane,
        name="" if scene is None else scene.get("Name", ""),
        colours=RGB if in_colour else (),
        pixel_um=(micrometres(wide, "m"), micrometres(high, "m")),
        z_step_um=micrometres(deep, "m"),
        interval_s=seconds(metadata.findtext(f"{_IMAGE}/Dimensions/T/Positions/Interval/Increment"), "s"),
        time_of=time_of,
        recorded=recorded,
        channel_names=tuple(channels),
        notes=(f"The {most_tiles} tiles are joined at their recorded places.",) if most_tiles > 1 else (),
    )


def _stitch(file: _File, blocks: list[Block], place: dict[str, int], rows: range, columns: range) -> Image:
    dtype = np.dtype(blocks[0].dtype)
    check_image_size(file.path, len(rows), len(columns), dtype.itemsize)
    plane = np.zeros((len(rows), len(columns), min(blocks[0].shape[-1], len(RGB))), dtype.base)
    for block in blocks:
        within = tuple(
            slice(None) if letter in "YX0" else place.get(letter, start) - start
            for letter, start in zip(block.axes, block.start, strict=True)
        )
        tile = file.read_block(block)[within]
        tile = tile if block.axes.index("Y") < block.axes.index("X") else tile.swapaxes(0, 1)
        top = _extent(block, "Y").start - rows.start
        left = _extent(block, "X").start - columns.start
        plane[top : top + tile.shape[0], left : left + tile.shape[1]] = tile
    return plane


def _time_stamps(file: _File, metadata: Element) -> Sequence[float]:
    """One for each time point, in seconds."""
    attachments = file.czi.attachment_directory if file.czi.header.attachment_directory_position else ()
    for attachment in attachments:
        if attachment.content_file_type == "CZTIMS":
            data = attachment.data_segment().data(raw=True)
            return list(np.frombuffer(data, "<f8", int.from_bytes(data[4:8], "little"), offset=8))
    return [float(offset) for offset in metadata.findtext(f"{_IMAGE}/Dimensions/T/Positions/List/Offsets", "").split()]
