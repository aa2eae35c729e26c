"""OME-TIFF: XML that says which page of which file is each plane."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
from defusedxml.ElementTree import fromstring

from trimgui.data.arrays import Ints
from trimgui.data.errors import TrimError
from trimgui.data.movie import Image
from trimgui.data.progress import Progress
from trimgui.io.movies.refusals import check_plane_count, damaged, refusing
from trimgui.io.movies.stack import AXIS_OF_LETTER, CHANNEL, READING, Index, Stack, index_of, plane_number
from trimgui.io.movies.tiff.chain import read_chain
from trimgui.io.movies.tiff.pages import Pages
from trimgui.io.movies.tiff.plain import plain_stack
from trimgui.io.movies.units import micrometres, seconds, seconds_per

_OME_START = re.compile(r"<(\w+:)?OME[\s>]")
_OPEN_FILES = 8
_UNRECORDED = -1


class _Dataset:
    """The files that the XML names, numbered from the one that was opened. Only a few are open at a time."""

    def __init__(self, pages: Pages, root: Element, own_uuid: str | None, progress: Progress) -> None:
        self.paths = [pages.path]
        self._numbers = {pages.path.name: 0}
        named = {uuid.get("FileName") for uuid in root.iterfind(".//{*}TiffData/{*}UUID")}
        # A file that was renamed still calls itself by its old name.
        self._own_uuid = own_uuid
        self._alone = len(named) == 1
        paths = self.paths
        own = (pages, read_chain(pages.path, progress).offsets)

        @lru_cache(_OPEN_FILES)
        def open_file(number: int) -> tuple[Pages, list[int]]:
            with refusing(paths[number]):
                return (Pages(paths[number]), read_chain(paths[number]).offsets) if number else own

        self.open = open_file

    def number_of(self, uuid: Element | None) -> int:
        if uuid is None or self._alone or (uuid.text or "").strip() == self._own_uuid or not uuid.get("FileName"):
            return 0
        path = _beside(self.paths[0], uuid.attrib["FileName"])
        if path.name not in self._numbers:
            self._numbers[path.name] = len(self.paths)
            self.paths.append(path)
        return self._numbers[path.name]

    def read(self, file: int, page: int) -> Image:
        pages, offsets = self.open(file)
        return pages.read(offsets[page])


def ome_stacks(pages: Pages, progress: Progress) -> list[Stack]:
    """A stack for each image whose files are there; none if this is no OME-TIFF."""
    if not _OME_START.search(pages.first.description[:4096]):
        return []
    root = fromstring(pages.first.description)
    own_uuid = root.get("UUID")
    if (pointer := root.find("{*}BinaryOnly")) is not None:
        companion = _beside(pages.path, pointer.attrib["MetadataFile"])
        if not companion.is_file():
            note = f"{companion.name}, which describes this file's axes and calibration, is not beside it."
            return [plain_stack(pages, progress, notes=(note,))]
        root = _companion_xml(companion)
    dataset = _Dataset(pages, root, own_uuid, progress)
    stacks = []
    for image in root.iterfind("{*}Image"):
        progress(READING, 1.0)
        for pixels in image.iterfind("{*}Pixels"):
            if stack := _stack(dataset, pixels):
                stacks.append(replace(stack, name=image.get("Name", "")))
    return stacks


def _beside(path: Path, name: str) -> Path:
    """Only the name counts: a file cannot send TRIM to another folder."""
    return path.with_name(re.split(r"[/\\]", name)[-1])


def _companion_xml(path: Path) -> Element:
    with refusing(path):
        in_tiff = path.suffix.lower() in (".tif", ".tiff", ".btf")
        root: Element = fromstring(Pages(path).first.description if in_tiff else path.read_bytes())
        return root


def _stack(dataset: _Dataset, pixels: Element) -> Stack | None:
    channels = pixels.findall("{*}Channel")
    sizes = {AXIS_OF_LETTER[a]: int(pixels.attrib[f"Size{a}"]) for a in reversed(pixels.attrib["DimensionOrder"][2:])}
    # SizeC counts each colour of a colour image.
    colours = channels[0].get("SamplesPerPixel", 1) if channels else dataset.open(0)[0].first.samplesperpixel
    sizes[CHANNEL] = max(1, sizes[CHANNEL] // int(colours))
    check_plane_count(dataset.paths[0], sizes)
    file_of, page_of = _locate_planes(dataset, pixels, sizes)
    if not _drop_absent_files(dataset, file_of, sizes):
        return None
    own = np.flatnonzero(file_of == 0)
    first = int(own[0] if len(own) else np.argmax(file_of != _UNRECORDED))
    pages, offsets = dataset.open(int(file_of[first]))
    if len(own) and page_of[own].max() >= len(offsets):
        raise damaged(pages.path, f"it should hold {page_of[own].max() + 1} images")
    times = dict(_plane_times(pixels, sizes))

    def read_plane(index: Index) -> Image:
        number = plane_number(sizes, index)
        return dataset.read(int(file_of[number]), int(page_of[number]))

    return pages.stack(
        sizes,
        read_plane,
        pages.page(offsets[page_of[first]]),
        pixel_um=tuple(
            micrometres(pixels.get(f"PhysicalSize{a}"), pixels.get(f"PhysicalSize{a}Unit", "um")) for a in "XY"
        ),
        z_step_um=micrometres(pixels.get("PhysicalSizeZ"), pixels.get("PhysicalSizeZUnit", "um")),
        interval_s=seconds(pixels.get("TimeIncrement"), pixels.get("TimeIncrementUnit", "s")),
        time_of=lambda index: times.get(plane_number(sizes, index)),
        recorded=(file_of != _UNRECORDED).reshape(tuple(sizes.values())),
        channel_names=tuple(channel.get("Name", "") for channel in channels),
        home=index_of(sizes, first) if len(own) else None,
        holds_one_channel=len(np.unique(np.unravel_index(own, tuple(sizes.values()))[list(sizes).index(CHANNEL)])) == 1,
        files=tuple(dataset.paths[file] for file in np.unique(file_of[file_of != _UNRECORDED])),
    )


def _place(element: Element, prefix: str, sizes: dict[str, int]) -> int | None:
    """None for a plane outside the image, as programs leave behind when they crop one."""
    index = {axis: int(element.get(prefix + letter, 0)) for letter, axis in AXIS_OF_LETTER.items()}
    return plane_number(sizes, index) if all(0 <= index[axis] < sizes[axis] for axis in index) else None


def _locate_planes(dataset: _Dataset, pixels: Element, sizes: dict[str, int]) -> tuple[Ints, Ints]:
    """The file and page of each plane. With neither IFD nor PlaneCount, an entry stands for all pages of its file."""
    total = math.prod(sizes.values())
    file_of = np.full(total, _UNRECORDED)
    page_of = np.zeros(total, np.int64)
    entries = pixels.findall("{*}TiffData") or [Element("TiffData")]
    for entry in entries:
        if (start := _place(entry, "First", sizes)) is None:
            continue
        file = dataset.number_of(entry.find("{*}UUID"))
        page = int(entry.get("IFD", 0))
        count = int(entry.get("PlaneCount", entry.get("NumPlanes", 1 if "IFD" in entry.attrib else 0)))
        if count == 0:
            count = len(dataset.open(file)[1]) if len(entries) > 1 and dataset.paths[file].exists() else total
        count = min(count, total - start)
        file_of[start : start + count], page_of[start : start + count] = file, np.arange(page, page + count)
    return file_of, page_of


def _drop_absent_files(dataset: _Dataset, file_of: Ints, sizes: dict[str, int]) -> bool:
    """Do without whole channels and images whose files are absent, but never part of one. True if any are left."""
    absent = [number for number in np.unique(file_of) if number > 0 and not dataset.paths[number].exists()]
    by_channel = np.moveaxis(file_of.reshape(tuple(sizes.values())), list(sizes).index(CHANNEL), 0)
    for files in by_channel if absent else ():
        lost = np.isin(files, absent)
        if lost.any() and (files[~lost] != _UNRECORDED).any():
            name = dataset.paths[files[lost][0]].name
            raise TrimError(f"{name}, a part of {dataset.paths[0].name}, is missing; put all its files in one folder.")
        files[lost] = _UNRECORDED
    return bool((file_of != _UNRECORDED).any())


def _plane_times(pixels: Element, sizes: dict[str, int]) -> Iterator[tuple[int | None, float]]:
    factor_of = lru_cache(seconds_per)
    for plane in pixels.iterfind("{*}Plane[@DeltaT]"):
        if factor := factor_of(plane.get("DeltaTUnit", "s")):
            yield _place(plane, "The", sizes), float(plane.attrib["DeltaT"]) * factor
