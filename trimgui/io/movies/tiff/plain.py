"""TIFFs that say nothing about their axes, and those that Python's tifffile gave a shape."""

import json
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from tifffile import TiffPage

from trimgui.data.errors import TrimError
from trimgui.data.movie import Image
from trimgui.data.progress import Progress
from trimgui.io.limits import MAX_FRAMES
from trimgui.io.movies.refusals import check_plane_count, damaged
from trimgui.io.movies.stack import (
    AXIS_OF_LETTER,
    CHANNEL,
    DEPTH,
    MOST_LIKELY_CHANNELS,
    TIME,
    Index,
    Stack,
    numbered_channels,
    plane_number,
)
from trimgui.io.movies.tiff.chain import read_chain
from trimgui.io.movies.tiff.pages import Pages

_UNNAMED = "QI"


def plain_stack(
    pages: Pages,
    progress: Progress,
    notes: tuple[str, ...] = (),
    stamp: Callable[[TiffPage], float | None] | None = None,
    **known: Any,
) -> Stack:
    """Each page is a frame. `stamp` tells from a page when it was taken, in seconds."""
    chain = read_chain(pages.path, progress, MAX_FRAMES)
    offsets = chain.like_images(pages.path)
    if len(offsets) > 1:
        notes += (f"The file does not say what its {len(offsets)} pages are; they are read as time.",)
    if len(offsets) < len(chain.offsets):
        notes += ("Pages that are only thumbnails or masks were left out.",)
    if stamp is not None:
        known["time_of"] = lambda index: stamp(pages.page(offsets[index.get(TIME, 0)]))
    return pages.stack(
        {TIME: len(offsets)},
        lambda index: pages.read(offsets[index.get(TIME, 0)]),
        pages.page(offsets[0]),
        notes=notes,
        **known,
    )


def shaped_stack(pages: Pages, progress: Progress) -> Stack | None:
    """None where the stated shape covers only some of the pages, as when frames were appended one by one."""
    description = pages.first.shaped_description
    if description is None or not description.startswith("{"):
        return None
    fields = json.loads(description)
    shape = [int(size) for size in fields["shape"]]
    letters = fields.get("axes") or "Q" * len(shape)
    if len(shape) > 2 and pages.first.shape == tuple(shape[-2:]) and _ends_in_channels(shape, letters):
        return _stack_of_rows(pages, shape, letters, progress)
    sizes, notes = name_axes(pages, shape, letters)
    stated = math.prod(sizes.values())
    if stated == 1:
        return None
    chain = read_chain(pages.path, progress)
    offsets = chain.offsets
    if len(offsets) == stated:
        chain.like_images(pages.path)
        return pages.stack(sizes, lambda index: pages.read(offsets[plane_number(sizes, index)]), notes=notes)
    if len(offsets) == 1 and pages.planes_that_fit() >= stated:
        return pages.stack(sizes, lambda index: pages.read_following(plane_number(sizes, index)), notes=notes)
    if len(offsets) < stated and (len(offsets) > 1 or fields.get("truncated")):
        raise damaged(pages.path, f"it should hold {stated} images")
    return None


def _ends_in_channels(shape: list[int], letters: str) -> bool:
    return letters.upper().endswith("YXC") or (letters[-1] in _UNNAMED and 1 < shape[-1] <= MOST_LIKELY_CHANNELS)


def _stack_of_rows(pages: Pages, shape: list[int], letters: str, progress: Progress) -> Stack:
    """tifffile takes an array's last two axes for the image, so with channels last each page is one row of pixels."""
    height, width, channels = shape[-3:]
    sizes, notes = name_axes(pages, shape[:-3] + shape[-2:], letters[:-3] + "YX")
    offsets = read_chain(pages.path, progress).offsets
    if len(offsets) != math.prod(shape[:-2]):
        raise damaged(pages.path, f"it should hold {math.prod(shape[:-3])} images")

    def read_plane(index: Index) -> Image:
        start = plane_number(sizes, index) * height
        return np.array([pages.read(offset) for offset in offsets[start : start + height]])

    return Stack(sizes, height, width, read_plane, colours=numbered_channels(channels), notes=notes)


def name_axes(pages: Pages, shape: list[int], letters: str) -> tuple[dict[str, int], tuple[str, ...]]:
    """The axes that run across pages, from tifffile's letters, with a note for each that had to be guessed."""
    across = []
    left = math.prod(shape)
    for letter, size in zip(letters.upper(), shape, strict=True):
        if left > pages.first.size and size > 1:
            across.append((letter, size))
            left //= size
    if any(letter in "YX" for letter, _ in across):
        raise TrimError(f"{pages.path.name} stores its axes in an unusual order; save it with Y and X last.")
    taken = {AXIS_OF_LETTER.get(letter) for letter, _ in across}
    sizes = dict[str, int]()
    notes = []
    for letter, size in across:
        axis = AXIS_OF_LETTER.get(letter)
        if axis is None and letter in _UNNAMED:
            guesses = (TIME, CHANNEL, DEPTH) if size <= MOST_LIKELY_CHANNELS else (TIME, DEPTH)
            axis = next((guess for guess in guesses if guess not in taken), None)
            taken.add(axis)
            notes.append(f"The file does not name its axis of {size} images; it is read as {axis or 'position'}.")
        sizes[axis or f"position {chr(ord('A') + len(sizes))}"] = size
    check_plane_count(pages.path, sizes)
    return sizes, tuple(notes)
