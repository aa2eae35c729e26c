"""The bounded part of a movie from which its settings are learned."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trimgui.data.arrays import Flags
from trimgui.data.movie import Image, Movie
from trimgui.data.progress import Progress
from trimgui.data.region import Region
from trimgui.detection.cleaning import Levels, clean, measure_levels, rescale
from trimgui.detection.filters import Stack, block_means, blur
from trimgui.detection.noise import block_step
from trimgui.detection.overlays import Box, find_overlays

STAGE = "Measuring the spots"

_PIXELS = 1_100_000
_FRAMES = (5, 64)
_SIDE = 640
_LARGEST_VIEW = 2304  # of a larger frame only the middle is surveyed
_REGION_MARGIN = 32


@dataclass(frozen=True, eq=False)
class Sample:
    """Clean frames, cut to their busiest part. `wanted` marks the pixels that hold data and lie in the region."""

    stack: Stack
    wanted: Flags
    levels: Levels
    overlays: tuple[Box, ...]
    block_step: float

    def thinned(self, stride: int) -> "Sample":
        frames = slice(min(stride, len(self.stack)) // 2, None, stride)
        return replace(self, stack=self.stack[frames], wanted=self.wanted[frames])


def take_sample(movie: Movie, region: Region | None, progress: Progress) -> Sample:
    top, bottom, left, right = bounds(region, movie.height, movie.width)
    top, left = top + max(0, bottom - top - _LARGEST_VIEW) // 2, left + max(0, right - left - _LARGEST_VIEW) // 2
    bottom, right = min(bottom, top + _LARGEST_VIEW), min(right, left + _LARGEST_VIEW)
    count = min(movie.frame_count, int(np.clip(_PIXELS // ((bottom - top) * (right - left)), *_FRAMES)))
    parts: list[Image] = []
    for frame in np.linspace(0, movie.frame_count - 1, count).round().astype(int):
        progress(STAGE, len(parts) / count)
        parts.append(movie.read_frame(int(frame))[top:bottom, left:right].copy())
    frames = np.stack(parts)
    levels = measure_levels(frames)
    progress(STAGE, 1)
    boxes = find_overlays(rescale(frames, levels))
    overlays = tuple((a + top, b + top, c + left, d + left) for a, b, c, d in boxes)
    progress(STAGE, 1)
    row, column = _busiest(frames[count // 2 :][:1], levels, boxes)
    top, left = top + row, left + column
    stack, holes = prepare(frames[:, row : row + _SIDE, column : column + _SIDE], (top, left), levels, overlays)
    return Sample(stack, ~holes & _inside(region, top, left, stack.shape), levels, overlays, block_step(stack))


def prepare(
    frames: NDArray[Any], corner: tuple[int, int], levels: Levels, overlays: Sequence[Box]
) -> tuple[Stack, Flags]:
    """Clean pixels and their holes, for the part of some frames that starts at row and column `corner`."""
    stack = rescale(frames, levels)
    for box in overlays:
        top, bottom, left, right = np.maximum(np.subtract(box, np.repeat(corner, 2)), 0)
        stack[:, top:bottom, left:right] = np.nan
    return clean(stack, levels.step)


def bounds(region: Region | None, height: int, width: int) -> Box:
    """The part of a frame that holds the region and enough of its surroundings; never empty."""
    corners = [] if region is None else [corner for outline in region.outlines for corner in outline]
    if not corners:
        return 0, height, 0, width
    left, top = np.clip(np.min(corners, axis=0) - _REGION_MARGIN, 0, [width - 1, height - 1]).astype(int).tolist()
    right, bottom = np.clip(np.max(corners, axis=0) + _REGION_MARGIN, 1, [width, height]).astype(int).tolist()
    return top, bottom, left, right


def _busiest(frame: NDArray[Any], levels: Levels, overlays: Sequence[Box]) -> tuple[int, int]:
    """The corner of the window with the most structure, for a cell may fill little of the image."""
    height, width = frame.shape[1:]
    if max(height, width) <= _SIDE:
        return 0, 0
    coarse = block_means(prepare(frame, (0, 0), levels, overlays)[0], 4)
    activity = block_means((coarse - blur(coarse, 3.0)) ** 2, 8)
    # Weighting the middle of the window most puts a small cell there, and not at its edge.
    row, column = np.unravel_index(np.argmax(blur(activity, _SIDE / 32 / 5)), activity.shape)[1:]
    corner = np.minimum(32 * np.array([row, column]) + 16 - _SIDE // 2, [height - _SIDE, width - _SIDE])
    return max(int(corner[0]), 0), max(int(corner[1]), 0)


def _inside(region: Region | None, top: int, left: int, shape: tuple[int, ...]) -> Flags:
    """The region as a mask, to the nearest few pixels."""
    if region is None:
        return np.ones(shape[1:], bool)
    y, x = np.mgrid[top : top + shape[1] : 4, left : left + shape[2] : 4] + 1.5
    inside = region.contains(np.column_stack([x.ravel(), y.ravel()])).reshape(x.shape)
    return inside.repeat(4, axis=0).repeat(4, axis=1)[: shape[1], : shape[2]]
