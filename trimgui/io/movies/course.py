"""One position and channel over time: which planes make each frame, and which were never recorded."""

from dataclasses import dataclass, field
from functools import reduce
from pathlib import Path

import numpy as np

from trimgui.data.arrays import Flags
from trimgui.data.errors import TrimError
from trimgui.data.movie import Image
from trimgui.io.movies.refusals import damaged, refusing
from trimgui.io.movies.stack import DEPTH, Index, Stack


@dataclass(frozen=True, eq=False)
class Course:
    """The planes of one position and channel over time. `recorded` is frames by depths."""

    path: Path
    stack: Stack
    index: Index
    time_axis: str
    step: int
    recorded: Flags
    _number_type: dict[str, np.dtype] = field(default_factory=dict)

    def index_of(self, frame: int, depth: int = 0) -> Index:
        return {DEPTH: depth, **self.index, self.time_axis: frame * self.step}

    def sample_frames(self) -> list[int]:
        """The first, middle and last; reading them on opening also finds most damage at once."""
        frames = np.flatnonzero(self.recorded.any(axis=1))
        return sorted({int(frames[k]) for k in (0, len(frames) // 2, -1)})

    def project(self, frame: int) -> Image:
        """The maximum over depth, with one plane in memory at a time. A frame that was never taken is blank."""
        depths = np.flatnonzero(self.recorded[frame])
        if not len(depths):
            return np.zeros_like(self.project(self.sample_frames()[0]))
        with refusing(self.path, f"frame {frame} cannot be read"):
            return reduce(np.fmax, (self._plane(frame, int(depth)) for depth in depths))

    def volume(self, frame: int) -> Image:
        """Every depth. A slice that was never taken is blank."""
        depths = np.flatnonzero(self.recorded[frame])
        if not len(depths):
            return np.zeros_like(self.volume(self.sample_frames()[0]))
        with refusing(self.path, f"frame {frame} cannot be read"):
            first = self._plane(frame, int(depths[0]))
            volume = np.zeros((self.recorded.shape[1], *first.shape), first.dtype)
            for depth in depths:
                volume[depth] = first if depth == depths[0] else self._plane(frame, int(depth))
        return volume

    def time_of(self, frame: int) -> float | None:
        depths = np.flatnonzero(self.recorded[frame])
        return self.stack.time_of(self.index_of(frame, int(depths[0]))) if len(depths) else None

    def _plane(self, frame: int, depth: int) -> Image:
        stack = self.stack
        plane = stack.read_plane(self.index_of(frame, depth))
        if plane.shape != (stack.height, stack.width, len(stack.colours))[: 3 if stack.colours else 2]:
            raise damaged(self.path, f"frame {frame} differs in size or colour from the first")
        if self._number_type.setdefault("first", plane.dtype.newbyteorder("=")) != plane.dtype.newbyteorder("="):
            raise damaged(self.path, f"frame {frame} differs in bit depth or number type from the others")
        if plane.dtype.kind not in "buif":
            raise TrimError(f"{self.path.name} holds complex numbers, not brightness; save it as a 32-bit image.")
        return plane


def course_of(path: Path, stack: Stack, index: Index, axis: str) -> Course:
    shape = (stack.size(axis), 1 if axis == DEPTH else stack.size(DEPTH))
    if stack.recorded is None:
        return Course(path, stack, index, axis, 1, np.ones(shape, bool))
    kept = [name for name in stack.sizes if name in (axis, DEPTH)]
    recorded = stack.recorded[tuple(slice(None) if name in kept else index.get(name, 0) for name in stack.sizes)]
    recorded = (recorded.T if kept[:1] != [axis] else recorded).reshape(shape)
    depths = recorded.sum(axis=1)
    if not depths.any():
        raise TrimError(f"{path.name} holds no images of this channel and position; choose another.")
    # The projection of a last, unfinished Z stack would not be comparable with the others.
    recorded = recorded[: np.flatnonzero(depths == depths.max())[-1] + 1]
    if stack.size(DEPTH) > 1 and axis != DEPTH and recorded.any(axis=0).sum() == 1:  # a channel without z
        index = {**index, DEPTH: int(recorded.any(axis=0).argmax())}
        recorded = recorded.max(axis=1, keepdims=True)
    step = int(np.gcd.reduce(np.flatnonzero(recorded.any(axis=1)))) or 1
    return Course(path, stack, index, axis, step, recorded[::step])


def course_notes(course: Course) -> list[str]:
    frames = len(course.recorded)
    planned = -(-course.stack.size(course.time_axis) // course.step)
    blank = int((~course.recorded.any(axis=1)).sum())
    possible = (
        (course.step > 1, f"This channel was recorded at one time point in {course.step}; only those are read."),
        (frames < planned, f"The recording stopped after {frames} of the {planned} frames that were planned."),
        (blank > 0, f"The file lacks {blank} of its {frames} frames; they are shown blank."),
        (frames == 1, "This is a single image, so there is nothing to follow over time."),
    )
    return [note for applies, note in possible if applies]
