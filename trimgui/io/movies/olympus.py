"""Olympus FluoView: a TIFF and a settings file for each plane, in a folder (OIF) or in one compound file (OIB)."""

import io
import itertools
import re
import struct
import threading
import weakref
from collections import defaultdict
from collections.abc import Callable, Generator, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from oiffile import CompoundFile, SettingsFile
from tifffile import TiffFile

from trimgui.data.errors import TrimError
from trimgui.data.movie import Image
from trimgui.io.movies.refusals import check_image_size, check_plane_count, damaged
from trimgui.io.movies.stack import AXIS_OF_LETTER, CHANNEL, DEPTH, TIME, Index, Stack
from trimgui.io.movies.units import micrometres, seconds, seconds_per

_PLANE = re.compile(r"s_((?:[A-Z]\d+)+)\.tif", re.IGNORECASE)
"""As s_C001Z002T003.tif. Reference images have a dash in their names."""
_AXES = AXIS_OF_LETTER | {"L": "wavelength"}
_Z_AXIS = 3
_T_AXIS = 4

Reader = Callable[[str], bytes]


class _CompoundFile(CompoundFile):
    """oiffile would follow a chain of sectors that leads in a circle until memory runs out."""

    def _sec_chain(self, secid: int, /) -> Generator[bytes]:
        yield from _at_most(super()._sec_chain(secid), len(self._fat))

    def _mini_sec_chain(self, secid: int, /) -> Generator[bytes]:
        yield from _at_most(super()._mini_sec_chain(secid), len(self._minifat))


def _at_most(sectors: Iterator[bytes], count: int) -> Iterator[bytes]:
    yield from itertools.islice(sectors, count)
    if next(sectors, None) is not None:
        raise ValueError("The sectors lead in a circle.")


def open_oib(path: Path) -> Stack:
    with path.open("rb") as start:
        shift, table_sectors, more_sectors = struct.unpack("<30xH12xI24xI", start.read(76))
    if (table_sectors + more_sectors) << min(shift, 32) > path.stat().st_size or path.stat().st_size % 512:
        raise damaged(path)
    file = _CompoundFile(path)
    lock = threading.Lock()
    weakref.finalize(lock, file.close)
    if "OibInfo.txt" not in file.files():
        raise TrimError(f"{path.name} is no Olympus OIB, or is damaged; open it in Fiji and save it as TIFF.")
    info = _settings(file.open_file("OibInfo.txt").read())["OibSaveInfo"]
    streams = {stream.rpartition("/")[2]: stream for stream in file.files()}
    stream_of = {str(name).rpartition("/")[2]: streams[key] for key, name in info.items() if key.startswith("Stream")}

    def read(name: str) -> bytes:
        with lock:
            data = file.open_file(stream_of[name]).read()
        if len(data) < file.direntry(stream_of[name]).stream_size:
            raise damaged(path)
        return data

    return _stack(path, _settings(read(info[info["MainFileName"]].rpartition("/")[2])), set(stream_of), read)


def open_oif(path: Path) -> Stack:
    folder = path.with_name(f"{path.name}.files")
    if not folder.is_dir():
        raise TrimError(
            f"The folder {folder.name}, which holds the images of {path.name}, is missing; put it beside it."
        )
    names = {child.name for child in folder.iterdir()}
    return _stack(path, _settings(path.read_bytes()), names, lambda name: (folder / name).read_bytes())


def _settings(data: bytes) -> dict[str, dict[str, Any]]:
    return SettingsFile(io.BytesIO(data))


def _stack(path: Path, main: dict[str, dict[str, Any]], names: set[str], read: Reader) -> Stack:
    if not str(main["Axis Parameter Common"]["AxisOrder"]).startswith("XY"):
        raise TrimError(f"{path.name} holds a line or point scan, not images; choose another file.")
    axes, name_at = _planes(names)
    values = [sorted({place[k] for place in name_at}) for k in range(len(axes))]
    planned = int(main.get(f"Axis {_T_AXIS} Parameters Common", {}).get("MaxSize", 1))
    # Channels keep their detectors' numbers, so only theirs may have gaps.
    numbers = [own if axis == CHANNEL else range(own[0], own[-1] + 1) for axis, own in zip(axes, values, strict=True)]
    sizes = {axis: max(len(own), planned if axis == TIME else 1) for axis, own in zip(axes, numbers, strict=True)}
    check_plane_count(path, sizes)
    name_of = {tuple(own.index(k) for own, k in zip(numbers, place, strict=True)): n for place, n in name_at.items()}
    recorded = np.zeros(tuple(sizes.values()), bool)
    recorded[tuple(np.array(list(name_of)).T)] = True

    def name(index: Index) -> str:
        return name_of[tuple(index.get(axis, 0) for axis in axes)]

    def time_of(index: Index) -> float | None:
        about = name(index)[: -len("tif")] + "pty"
        fields = _settings(read(about)).get(f"Axis {_T_AXIS} Parameters", {}) if about in names else {}
        factor = seconds_per(fields.get("AbsPositionUnitName", "ms"))
        return _number(fields["AbsPositionValue"]) * factor if factor and "AbsPositionValue" in fields else None

    first = _image(path, read(next(iter(name_of.values()))))
    scale = main.get("Reference Image Parameter", {})
    wide, high = (
        micrometres(_number(scale.get(f"{s}ConvertValue")), scale.get(f"{s}Unit")) for s in ("Width", "Height")
    )
    depth, time = (main.get(f"Axis {axis} Parameters Common", {}) for axis in (_Z_AXIS, _T_AXIS))
    channels = numbers[axes.index(CHANNEL)] if CHANNEL in axes else ()
    dyes = (str(main.get(f"Channel {k} Parameters", {}).get("DyeName", "")) for k in range(1, len(channels) + 1))
    return Stack(
        sizes,
        first.shape[0],
        first.shape[1],
        lambda index: _image(path, read(name(index))),
        pixel_um=(wide, high),
        z_step_um=micrometres(abs(_number(depth.get("Interval"))), depth.get("PixUnit", "nm"))
        if DEPTH in axes
        else None,
        interval_s=seconds(_number(time.get("Interval")), time.get("PixUnit", "ms")) if TIME in axes else None,
        time_of=time_of if TIME in axes else lambda index: None,
        recorded=recorded,
        channel_names=tuple("" if dye in ("None", "(null)") else dye for dye in dyes),
    )


def _planes(names: set[str]) -> tuple[list[str], dict[tuple[int, ...], str]]:
    """The axes of the largest series of planes, and each plane's name by its numbers."""
    series: dict[str, dict[tuple[int, ...], str]] = defaultdict(dict)
    for name in sorted(names):
        if found := _PLANE.fullmatch(name):
            series[re.sub(r"\d", "", found[1]).upper()][tuple(map(int, re.findall(r"\d+", found[1])))] = name
    letters = max(series, key=lambda letters: len(series[letters]))
    return [_AXES.get(letter, f"axis {letter}") for letter in letters], series[letters]


def _number(value: object) -> float:
    """With a decimal comma, FluoView writes 0.207 as "0,207.0"."""
    text = str(value)
    try:
        return float(text.removesuffix(".0").replace(",", ".") if "," in text else text)
    except ValueError:
        return float("nan")


def _image(path: Path, data: bytes) -> Image:
    with TiffFile(io.BytesIO(data)) as file:
        page = file.pages.first
        check_image_size(
            path, page.imagelength, page.imagewidth, page.nbytes // max(1, page.imagelength * page.imagewidth)
        )
        if max(map(sum, zip(page.dataoffsets, page.databytecounts, strict=True))) > len(data):
            raise damaged(path, "an image is incomplete")
        return page.asarray(maxworkers=1)
