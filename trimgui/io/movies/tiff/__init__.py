"""TIFF in its dialects.

tifffile parses tags and decodes pixels. Which page is which plane is worked out here, because tifffile's own series
load every page before the first can be shown, and make do with a shorter or zero-filled movie when a file is cut.
"""

from pathlib import Path

from trimgui.data.progress import Progress
from trimgui.io.movies.stack import Stack
from trimgui.io.movies.tiff.imagej import imagej_stack
from trimgui.io.movies.tiff.micromanager import micromanager_stack
from trimgui.io.movies.tiff.ome import ome_stacks
from trimgui.io.movies.tiff.pages import Pages
from trimgui.io.movies.tiff.plain import plain_stack, shaped_stack
from trimgui.io.movies.tiff.vendors import vendor_stack


def open_tiff(path: Path, progress: Progress) -> list[Stack]:
    pages = Pages(path)
    if stacks := linked_stacks(pages, progress):
        return stacks
    for dialect in (imagej_stack, shaped_stack, vendor_stack):
        if stack := dialect(pages, progress):
            return [stack]
    return [plain_stack(pages, progress)]


def linked_stacks(pages: Pages, progress: Progress) -> list[Stack]:
    """The stacks of the dialects that can span several files; none for another."""
    stack = micromanager_stack(pages, progress)
    return [stack] if stack else ome_stacks(pages, progress)
