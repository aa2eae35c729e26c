"""The bounded part of a movie from which its settings are learned."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trimgui.data.arrays import Flags, Ints
from trimgui.data.movie import Movie
from trimgui.data.progress import Progress, portion
from trimgui.data.region import Region
from trimgui.detection.image.cleaning import Levels, clean, measure_levels, rescale
from trimgui.detection.image.filters import Stack, block_means, blur, enlarge
from trimgui.detection.image.margins import Margins, find_margins
from trimgui.detection.image.marks import Box, covered, find_marks
from trimgui.detection.image.noise import TILE
from trimgui.detection.repeats import MOST_COPIES, changes, is_copy, thumbnails

STAGE = "Measuring the spots"

_PIXELS = 1_600_000
_RUN = 3  # successive frames
_RUNS = (2, 24)
_SIDE = 640
_EDGE_VIEW = 700
_MARGIN = 32
_WINDOW_SIGMA = 1 / 5  # of its side


@dataclass(frozen=True, eq=False)
class Sample:
    """Clean frames in short runs from all over a movie, cut to its busiest part, the `box`.

    `followed` marks the frames whose successor in the movie comes next. `wanted` marks the pixels that hold data
    and lie in the region.
    """

    stack: Stack
    followed: Flags
    wanted: Flags
    levels: Levels
    marks: tuple[Box, ...]
    box: Box
    margins: Margins | None

    def thinned(self, stride: int) -> "Sample":
        """Every nth run of frames."""
        run = np.r_[0, np.cumsum(~self.followed[:-1])]
        kept = run % stride == min(stride - 1, run[-1]) // 2
        return replace(self, stack=self.stack[kept], followed=self.followed[kept], wanted=self.wanted[kept])


def read_stack(movie: Movie, frame: int, volumes: bool) -> NDArray[Any]:
    """(slices, rows, columns): the frame's volume, or its projection as one slice."""
    return movie.read(frame) if volumes else movie.read_frame(frame)[None]


def spread_frames(movie: Movie) -> list[int]:
    """A few from first to last."""
    return list(np.unique(np.linspace(0, movie.frame_count - 1, 2 * _RUN - 1).round().astype(np.int64)).tolist())


def take_sample(movie: Movie, region: Region | None, volumes: bool, progress: Progress) -> Sample:
    whole = top, bottom, left, right = bounds(region, movie.height, movie.width)
    rows = _ends(top, bottom)
    columns = _ends(left, right)
    spread = spread_frames(movie)
    planes: list[NDArray[Any]] = []
    for frame in spread:
        progress(STAGE, len(planes) / len(spread) / 2)
        planes.append(movie.read_frame(frame)[rows].take(columns, axis=1))
    levels = measure_levels(np.stack(planes))
    marks = tuple(
        (int(rows[a]), int(rows[b - 1]) + 1, int(columns[c]), int(columns[d - 1]) + 1)
        for a, b, c, d in find_marks(rescale(np.stack(planes), levels))
    )
    margins = find_margins(np.stack(planes), marks) if planes[0].shape == (movie.height, movie.width) else None
    whole = margins.box if margins else whole
    slices = movie.slices if volumes else 1
    side = min(_SIDE, int(np.sqrt(2 * _PIXELS / (slices * _RUN * _RUNS[0]))))
    top, bottom, left, right = _busiest(movie, spread[1:-1] or spread, whole, side, levels, marks)
    runs = int(np.clip(_PIXELS // (_RUN * slices * (bottom - top) * (right - left)), *_RUNS))
    frames, followed = _read_runs(movie, runs, (top, bottom, left, right), volumes, portion(progress, 1 / 2, 1))
    # White ink may lie far above everything that was filmed.
    levels = measure_levels(frames[..., ~covered(marks, (top, left), frames.shape)])
    stack, holes = prepare(frames, (top, left), levels, marks)
    return Sample(
        stack,
        followed,
        ~holes & _inside(region, top, left, stack.shape),
        levels,
        marks,
        (top, bottom, left, right),
        margins,
    )


def prepare(frames: NDArray[Any], corner: tuple[int, int], levels: Levels, marks: Sequence[Box]) -> tuple[Stack, Flags]:
    """Clean pixels and their holes, for the part of some frames that starts at row and column `corner`."""
    stack = rescale(frames, levels)
    if marks:
        stack[..., covered(marks, corner, stack.shape)] = np.nan
    return clean(stack, levels.step)


def bounds(region: Region | None, height: int, width: int) -> Box:
    """The part of a frame that holds the region and enough of its surroundings; never empty."""
    corners = [] if region is None else [corner for outline in region.outlines for corner in outline]
    if not corners:
        return 0, height, 0, width
    left, top = np.clip(np.min(corners, axis=0) - _MARGIN, 0, [width - 1, height - 1]).astype(int).tolist()
    right, bottom = np.clip(np.max(corners, axis=0) + _MARGIN, 1, [width, height]).astype(int).tolist()
    return top, bottom, left, right


def _ends(start: int, end: int) -> Ints:
    """The rows or columns to search for marks: all, or those near the edges of a very large frame."""
    index = np.arange(start, end)
    return np.asarray(index[(index < start + _EDGE_VIEW) | (index >= end - _EDGE_VIEW)])


def _read_runs(movie: Movie, runs: int, box: Box, volumes: bool, progress: Progress) -> tuple[NDArray[Any], Flags]:
    """Runs of distinct frames, and for each frame whether the next one follows it."""
    top, bottom, left, right = box

    def read(first: int, count: int) -> list[NDArray[Any]]:
        wanted = range(first, min(first + count, movie.frame_count))
        return [read_stack(movie, frame, volumes)[:, top:bottom, left:right].copy() for frame in wanted]

    # One stretch shows how many stored frames it takes to get a run of distinct ones.
    start = max(movie.frame_count // 2 - MOST_COPIES // 2, 0)
    copies = is_copy(changes(thumbnails(np.stack(read(start, MOST_COPIES + 2)))))
    length = int(np.ceil(_RUN * max(len(copies), 1) / max(int((~copies).sum()), 1)))
    if runs * length >= movie.frame_count:
        runs = 1
        length = movie.frame_count
    frames = []
    followed = []
    for done, first in enumerate(np.linspace(0, movie.frame_count - length, runs).round().astype(np.int64).tolist()):
        progress(STAGE, done / runs)
        run = np.stack(read(first, length))
        frames.append(run[np.r_[True, ~is_copy(changes(thumbnails(run)))]] if copies.any() else run)
        followed.append(np.arange(1, len(frames[-1]) + 1) < len(frames[-1]))
    return np.concatenate(frames), np.concatenate(followed)


def _busiest(movie: Movie, frames: list[int], whole: Box, side: int, levels: Levels, marks: Sequence[Box]) -> Box:
    """The window of at most `side` pixels with the most structure, for a cell may fill little of the image."""
    top, bottom, left, right = whole
    if max(bottom - top, right - left) <= side:
        return whole
    stride = -(-max(bottom - top, right - left) // (_RUN * _EDGE_VIEW))
    boxes = [(a // stride, b // stride + 1, c // stride, d // stride + 1) for a, b, c, d in marks]
    views = np.stack([movie.read_frame(frame)[top:bottom:stride, left:right:stride] for frame in frames])
    coarse = block_means(prepare(views, (top // stride, left // stride), levels, boxes)[0], _MARGIN // TILE)
    activity = block_means((coarse - blur(coarse, TILE / 2)) ** 2, TILE).sum(axis=0)
    block = _MARGIN * stride
    # Weighting the middle of the window most puts a small cell there, and not at its edge.
    peak = np.unravel_index(np.argmax(blur(activity, _WINDOW_SIGMA * side / block)), activity.shape)
    corner = np.minimum(block * np.array(peak) + (block - side) // 2, [bottom - top - side, right - left - side])
    top = top + max(int(corner[0]), 0)
    left = left + max(int(corner[1]), 0)
    return top, min(top + side, bottom), left, min(left + side, right)


def _inside(region: Region | None, top: int, left: int, shape: tuple[int, ...]) -> Flags:
    """The region as a mask, to the nearest few pixels."""
    if region is None:
        return np.ones(shape[-2:], bool)
    step = TILE // 2
    y, x = np.mgrid[top : top + shape[-2] : step, left : left + shape[-1] : step] + (step - 1) / 2
    return enlarge(region.contains(np.column_stack([x.ravel(), y.ravel()])).reshape(x.shape), step, shape)
