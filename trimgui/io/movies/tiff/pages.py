"""One open TIFF file, whose pages are read on demand and never kept."""

import weakref
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from tifffile import PHOTOMETRIC, TIFF, TiffFile, TiffPage

from trimgui.data.errors import TrimError
from trimgui.data.movie import Image
from trimgui.io.movies.refusals import check_image_size, damaged
from trimgui.io.movies.stack import RGB, Index, Stack, numbered_channels
from trimgui.io.movies.tiff.resolution import tagged_pixel_size

_ALPHA = (1, 2)
_JPEG = (6, 7, 33007, 34892)


class Pages:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.file = TiffFile(path)
        weakref.finalize(self, self.file.close)
        self.file.filehandle.set_lock(True)
        self.first = self.file.pages.first
        self._check(self.first)
        # In files from scientific programs a lookup table only says how to show the measured values.
        self._as_stored = self.first.is_imagej or self.first.is_ome or self.first.is_lsm

    def page(self, offset: int) -> TiffPage:
        with self.file.filehandle.lock:
            self.file.filehandle.seek(offset)
            return TiffPage(self.file, index=0 if offset == self.first.offset else 1)

    def read(self, offset: int) -> Image:
        """The image of the page that starts at `offset`."""
        page = self.page(offset)
        self._check(page)
        ends = [start + count for start, count in zip(page.dataoffsets, page.databytecounts, strict=True)]
        if max(ends) > self.file.filehandle.size or not any(page.databytecounts):
            raise damaged(self.path, "an image is incomplete")
        return self.as_image(page.asarray(squeeze=False, maxworkers=1), page)

    def planes_that_fit(self) -> int:
        """How many planes there is room for if they follow the first back to back, with no pages of their own."""
        if not self.first.is_final:
            return 1
        return (self.file.filehandle.size - self.first.dataoffsets[0]) // self.first.nbytes

    def read_following(self, number: int) -> Image:
        first = self.first
        handle = self.file.filehandle
        assert first.dtype is not None
        with handle.lock:
            handle.seek(first.dataoffsets[0] + number * first.nbytes)
            values = handle.read_array(self.file.byteorder + first.dtype.char, first.size)
        return self.as_image(values, first)

    def as_image(self, values: Image, page: TiffPage) -> Image:
        """Rows by columns, by colours if there are several, with black as the least value."""
        separate, _, height, width, interleaved = page.shaped
        image = np.moveaxis(values.reshape(separate, height, width, interleaved), 0, 2).reshape(height, width, -1)
        if (palette := self._palette(page)) is not None:
            return np.take(palette, image[..., 0], axis=0)
        if self._is_inverted(page):
            image = ~image if image.dtype.kind == "b" else (2**page.bitspersample - 1) - image
        count = len(self._colours(page))
        return image[..., :count] if count else image[..., 0]

    def stack(
        self, sizes: Mapping[str, int], read: Callable[[Index], Image], page: TiffPage | None = None, **known: Any
    ) -> Stack:
        """A stack of planes like `page`, with the pixel size of its tags unless a better one is `known`."""
        page = self.first if page is None else page
        self._check(page)
        if not any(known.get("pixel_um", ())):
            known["pixel_um"] = tagged_pixel_size(page)
        if self._is_inverted(page):
            known["notes"] = (*known.get("notes", ()), "The file stores white as zero, so its values are inverted.")
        return Stack(sizes, page.imagelength, page.imagewidth, read, colours=self._colours(page), **known)

    def _colours(self, page: TiffPage) -> tuple[str, ...]:
        if self.first.is_lsm:  # Its detectors' channels are tagged as colours.
            return numbered_channels(page.samplesperpixel) if page.samplesperpixel > 1 else ()
        if self._palette(page) is not None or (_is_rgb(page) and page.samplesperpixel >= len(RGB)):
            return RGB
        count = page.samplesperpixel - sum(extra in _ALPHA for extra in page.extrasamples)
        return numbered_channels(count) if count > 1 else ()

    def _palette(self, page: TiffPage) -> Image | None:
        """The colours, unless they rise with the stored values, which are then the brightness itself."""
        if page.photometric != PHOTOMETRIC.PALETTE or self._as_stored or page.colormap is None:
            return None
        rising = (np.diff(page.colormap.sum(axis=0, dtype=np.int64)) >= 0).all()
        return None if rising else page.colormap.T

    def _is_inverted(self, page: TiffPage) -> bool:
        whole_numbers = page.dtype is not None and page.dtype.kind in "bu"
        return page.tags.valueof(262) == PHOTOMETRIC.MINISWHITE and whole_numbers and not self._as_stored

    def _check(self, page: TiffPage) -> None:
        if page.dtype is None:
            raise damaged(self.path, "its number type is unknown")
        depth = page.samplesperpixel * page.dtype.itemsize
        check_image_size(self.path, page.imagelength, page.imagewidth, depth)
        if page.is_tiled:
            check_image_size(self.path, page.tilelength, page.tilewidth, depth * page.tiledepth)
        other_colours = page.photometric > PHOTOMETRIC.MASK and page.samplesperpixel > 1 and not _is_rgb(page)
        if other_colours or page.imagedepth > 1 or page.compression not in TIFF.DECOMPRESSORS:
            raise TrimError(
                f"{self.path.name} uses a compression or colour model that TRIM cannot read; "
                "open it in Fiji and save it as TIFF."
            )


def _is_rgb(page: TiffPage) -> bool:
    """The JPEG decoder turns YCbCr into RGB."""
    return page.photometric == PHOTOMETRIC.RGB or (page.photometric == PHOTOMETRIC.YCBCR and page.compression in _JPEG)
