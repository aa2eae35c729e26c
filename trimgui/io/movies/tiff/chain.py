"""A quick walk along a TIFF's linked list of pages, which proves that the file is whole."""

import os
import struct
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from trimgui.data.errors import TrimError
from trimgui.data.progress import Progress, no_progress
from trimgui.io.movies.refusals import MAX_PLANES, damaged, too_long
from trimgui.io.movies.stack import READING

_SUBFILE_TYPE = 254
_WIDTH = 256
_HEIGHT = 257
_BITS = 258
_DESCRIPTION = 270
_DATA_TAGS = ((273, 279), (324, 325))  # offsets and byte counts, of strips and of tiles
_INTEGER_TYPES = {1: "B", 2: "B", 3: "H", 4: "I", 16: "Q"}
_THUMBNAIL_OR_MASK = 0b101
_MOST_TAGS = 4096
_PAGES_PER_REPORT = 1000


@dataclass(frozen=True)
class Chain:
    """Where each page starts, its height, width and bit depth, and which pages are only thumbnails or masks."""

    offsets: list[int]
    sizes: list[tuple[int, int]]
    bits: list[int]
    minor: set[int]

    def like_images(self, path: Path) -> list[int]:
        """Where the pages start that are images in their own right. Refuses a file in which they are not all alike."""
        pages = range(len(self.offsets))
        images = [page for page in pages if page not in self.minor] or list(pages)
        for what, values in (("size", self.sizes), ("bit depth", self.bits)):
            if (odd := next((page for page in images if values[page] != values[images[0]]), None)) is not None:
                raise TrimError(
                    f"Page {odd + 1} of {path.name} differs in {what} from the first, so the file is damaged or not "
                    "one movie; save the frames alone as a stack."
                )
        return [self.offsets[page] for page in images]


class _Layout:
    """The widths and byte order of a file's numbers."""

    def __init__(self, file: BinaryIO) -> None:
        start = file.read(16)
        self.file = file
        self.order = "<" if start.startswith(b"II") else ">"
        big = b"+" in start[2:4]
        self.count = struct.Struct(self.order + ("Q" if big else "H"))
        self.offset = struct.Struct(self.order + ("Q" if big else "I"))
        self.entry = struct.Struct(self.order + ("HHQ8s" if big else "HHI4s"))
        self.first_page: int = self.offset.unpack_from(start, 8 if big else 4)[0]

    def last_values(self, entries: bytes, codes: tuple[int, ...]) -> list[int]:
        """The last value of each tag, or 0 if the page lacks it. Raises if that lies past the end of the file."""
        found = dict.fromkeys(codes, 0)
        for code, kind, count, inline in self.entry.iter_unpack(entries):
            if code in found and count and kind in _INTEGER_TYPES:
                value = struct.Struct(self.order + _INTEGER_TYPES[kind])
                if count * value.size <= len(inline):
                    found[code] = value.unpack_from(inline, (count - 1) * value.size)[0]
                else:
                    self.file.seek(self.offset.unpack(inline)[0] + (count - 1) * value.size)
                    found[code] = value.unpack(self.file.read(value.size))[0]
        return list(found.values())


def read_chain(path: Path, progress: Progress = no_progress, most: int = MAX_PLANES) -> Chain:
    chain = Chain([], [], [], set())
    with path.open("rb") as file:
        layout = _Layout(file)
        length = os.fstat(file.fileno()).st_size
        offset = layout.first_page
        furthest = 0
        seen = set()
        entries = b""
        known = b""
        while offset:
            page = len(chain.offsets)
            if page % _PAGES_PER_REPORT == 0:
                progress(READING, min(1.0, furthest / length))
            if page == most:
                raise too_long(path)
            if offset in seen or offset + layout.count.size > length:
                raise damaged(path, f"page {page + 1} is missing")
            seen.add(offset)
            chain.offsets.append(offset)
            furthest = max(furthest, offset)
            entries, offset = _read_page(path, layout, offset)
            if page == 0:  # The description is often written last, and without it channels would pass for frames.
                layout.last_values(entries, (_DESCRIPTION,))
            # Tags are sorted, so these four come first; they are parsed again only when their bytes change.
            if not (known and entries.startswith(known)):
                kind, width, height, bits = layout.last_values(entries, (_SUBFILE_TYPE, _WIDTH, _HEIGHT, _BITS))
                size = (height, width)
                known = entries[: 4 * layout.entry.size]
            chain.sizes.append(size)
            chain.bits.append(bits)
            if kind & _THUMBNAIL_OR_MASK:
                chain.minor.add(page)
        if not chain.offsets or any(sum(layout.last_values(entries, tags)) > length for tags in _DATA_TAGS):
            raise damaged(path, "its last image is incomplete")
    return chain


def _read_page(path: Path, layout: _Layout, offset: int) -> tuple[bytes, int]:
    """A page's tags, and where the next page starts."""
    layout.file.seek(offset)
    (count,) = layout.count.unpack(layout.file.read(layout.count.size))
    if not 0 < count <= _MOST_TAGS:
        raise damaged(path, "a page has no valid description")
    size = count * layout.entry.size
    data = layout.file.read(size + layout.offset.size)
    return data[:size], layout.offset.unpack_from(data, size)[0]
