"""The bounded part of a movie from which its settings are learned."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trimgui.data.arrays import Flags, Ints
from trimgui.data.movie import Image, Movie
from trimgui.data.progress import Progress, portion
from trimgui.data.region import Region
from trimgui.detection.cleaning import Levels, clean, measure_levels, rescale
from trimgui.detection.filters import Stack, block_means, blur
from trimgui.detection.noise import block_step
from trimgui.detection.overlays import Box, find_overlays

STAGE = "Measuring the spots"

_PIXELS = 1_100_000
_FRAMES = (5, 64)
_SIDE = 640
_EDGE_VIEW = 700
_LARGEST_VIEW = 2304
_REGION_MARGIN = 32


@dataclass(frozen=True, eq=False)
class Sample:
    """Clean frames, cut to their busiest part. `wanted` marks the pixels that hold data and lie in the region.

    `block_step` is the usual jump between the blocks of a strong compression, or 0.
    """

    stack: Stack
    wanted: Flags
    levels: Levels
    overlays: tuple[Box, ...]
    block_step: float

    def thinned(self, stride: int) -> "Sample":
        frames = slice(min(stride, len(self.stack)) // 2, None, stride)
        return replace(self, stack=self.stack[frames], wanted=self.wanted[frames])


def take_sample(movie: Movie, region: Region | None, progress: Progress) -> Sample:
    top, bottom, left, right = whole = bounds(region, movie.height, movie.width)
    count = min(movie.frame_count, int(np.clip(_PIXELS // ((bottom - top) * (right - left)), *_FRAMES)))
    chosen = np.linspace(0, movie.frame_count - 1, count).round().astype(np.int64)
    rows, columns = _ends(top, bottom), _ends(left, right)
    frames = _read(movie, chosen, rows, columns, portion(progress, 0, 0.4))
    levels = measure_levels(frames)
    boxes = find_overlays(rescale(frames, levels))
    progress(STAGE, 0.6)
    overlays = tuple(
        (int(rows[a]), int(rows[b - 1]) + 1, int(columns[c]), int(columns[d - 1]) + 1) for a, b, c, d in boxes
    )
    if max(frames.shape[1:]) > _SIDE:
        top, left = _busiest(movie.read_frame(int(chosen[count // 2])), whole, levels, overlays)
        rows, columns = np.arange(top, min(top + _SIDE, bottom)), np.arange(left, min(left + _SIDE, right))
        frames = _read(movie, chosen, rows, columns, portion(progress, 0.6, 1))
    # White ink may lie far above everything that was filmed.
    levels = measure_levels(frames[:, ~_covered(overlays, (top, left), frames.shape)])
    stack, holes = prepare(frames, (top, left), levels, overlays)
    return Sample(stack, ~holes & _inside(region, top, left, stack.shape), levels, overlays, block_step(stack))


def prepare(
    frames: NDArray[Any], corner: tuple[int, int], levels: Levels, overlays: Sequence[Box]
) -> tuple[Stack, Flags]:
    """Clean pixels and their holes, for the part of some frames that starts at row and column `corner`."""
    stack = rescale(frames, levels)
    if overlays:
        stack[:, _covered(overlays, corner, stack.shape)] = np.nan
    return clean(stack, levels.step)


def bounds(region: Region | None, height: int, width: int) -> Box:
    """The part of a frame that holds the region and enough of its surroundings; never empty."""
    corners = [] if region is None else [corner for outline in region.outlines for corner in outline]
    if not corners:
        return 0, height, 0, width
    left, top = np.clip(np.min(corners, axis=0) - _REGION_MARGIN, 0, [width - 1, height - 1]).astype(int).tolist()
    right, bottom = np.clip(np.max(corners, axis=0) + _REGION_MARGIN, 1, [width, height]).astype(int).tolist()
    return top, bottom, left, right


def _ends(start: int, end: int) -> Ints:
    """The rows or columns to search for overlays: all, or those near the edges of a very large frame."""
    index = np.arange(start, end)
    return np.asarray(index[(index < start + _EDGE_VIEW) | (index >= end - _EDGE_VIEW)])


def _read(movie: Movie, frames: Ints, rows: Ints, columns: Ints, progress: Progress) -> NDArray[Any]:
    parts: list[Image] = []
    for frame in frames:
        progress(STAGE, len(parts) / len(frames))
        parts.append(movie.read_frame(int(frame))[rows].take(columns, axis=1))
    return np.stack(parts)


def _covered(overlays: Sequence[Box], corner: tuple[int, int], shape: tuple[int, ...]) -> Flags:
    covered = np.zeros(shape[1:], bool)
    for box in overlays:
        top, bottom, left, right = np.maximum(np.subtract(box, np.repeat(corner, 2)), 0)
        covered[top:bottom, left:right] = True
    return covered


def _busiest(image: Image, whole: Box, levels: Levels, overlays: Sequence[Box]) -> tuple[int, int]:
    """The corner of the window with the most structure, for a cell may fill little of the image."""
    top, bottom, left, right = whole
    stride = -(-max(bottom - top, right - left) // _LARGEST_VIEW)
    boxes = [(a // stride, b // stride + 1, c // stride, d // stride + 1) for a, b, c, d in overlays]
    view, _ = prepare(image[None, top:bottom:stride, left:right:stride], (top // stride, left // stride), levels, boxes)
    coarse, block = block_means(view, 4), 32 * stride
    activity = block_means((coarse - blur(coarse, 3.0)) ** 2, 8)
    # Weighting the middle of the window most puts a small cell there, and not at its edge.
    peak = np.unravel_index(np.argmax(blur(activity, _SIDE / block / 5)), activity.shape)[1:]
    corner = np.minimum(block * np.array(peak) + (block - _SIDE) // 2, [bottom - top - _SIDE, right - left - _SIDE])
    return top + max(int(corner[0]), 0), left + max(int(corner[1]), 0)


def _inside(region: Region | None, top: int, left: int, shape: tuple[int, ...]) -> Flags:
    """The region as a mask, to the nearest few pixels."""
    if region is None:
        return np.ones(shape[1:], bool)
    y, x = np.mgrid[top : top + shape[1] : 4, left : left + shape[2] : 4] + 1.5
    inside = region.contains(np.column_stack([x.ravel(), y.ravel()])).reshape(x.shape)
    return inside.repeat(4, axis=0).repeat(4, axis=1)[: shape[1], : shape[2]]
