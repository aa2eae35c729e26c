"""From a file's stacks to one movie: one position, one channel, depth projected, and a note for each assumption."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from pathlib import Path

import numpy as np

from trimgui.data.arrays import Flags
from trimgui.data.calibration import Calibration
from trimgui.data.errors import TrimError
from trimgui.data.movie import Image, Movie
from trimgui.data.settings import ReadOptions
from trimgui.io.movies import pixels
from trimgui.io.movies.choosing import check_choice, choice_notes, choose_position, time_axis
from trimgui.io.movies.refusals import check_image_size, check_plane_count, damaged, refusing
from trimgui.io.movies.stack import CHANNEL, DEPTH, RGB, Index, Stack
from trimgui.io.movies.timing import frame_interval


@dataclass(frozen=True, eq=False)
class _Course:
    """The planes of one position and channel over time. `recorded` is frames by depths."""

    path: Path
    stack: Stack
    index: Index
    time_axis: str
    step: int
    recorded: Flags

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

    def time_of(self, frame: int) -> float | None:
        depths = np.flatnonzero(self.recorded[frame])
        return self.stack.time_of(self.index_of(frame, int(depths[0]))) if len(depths) else None

    def _plane(self, frame: int, depth: int) -> Image:
        stack = self.stack
        plane = stack.read_plane(self.index_of(frame, depth))
        if plane.shape != (stack.height, stack.width, len(stack.colours))[: 3 if stack.colours else 2]:
            raise damaged(self.path, f"frame {frame} differs in size or colour from the first")
        if plane.dtype.kind not in "buif":
            raise TrimError(f"{self.path.name} holds complex numbers, not brightness; save it as a 32-bit image.")
        return plane


def assemble(path: Path, stacks: Sequence[Stack], options: ReadOptions) -> Movie:
    position = choose_position(path, stacks, options.position)
    stack = position.stack
    check_plane_count(path, stack.sizes)
    check_image_size(path, stack.height, stack.width)
    axis, axis_notes = time_axis(stack)
    course, colour, channel, names, channel_notes = _choose_channel(path, stack, position.index, axis, options.channel)
    frame_count = len(course.recorded)
    interval, time_notes = frame_interval(
        stack.interval_s and stack.interval_s * course.step, course.time_of, frame_count
    )
    movie = Movie(
        frame_count,
        stack.height,
        stack.width,
        read_frame=lambda frame: _one_colour(course.project(frame), colour),
        calibration=Calibration(interval_s=interval),
        channel_names=names,
        channel=channel,
        position_names=position.names,
        position=position.number,
        notes=(
            *stack.notes,
            *choice_notes("Position", position.number, position.names),
            *channel_notes,
            *axis_notes,
            *_course_notes(course),
            *time_notes,
        ),
    )
    return _with_square_pixels(path, _without_holes(movie, course.sample_frames()), stack)


def _choose_channel(
    path: Path, stack: Stack, index: Index, axis: str, wanted: int | None
) -> tuple[_Course, int | None, int, tuple[str, ...], list[str]]:
    """The colours of a colour image are offered as channels, unless they are all alike."""
    count = 1 if axis == CHANNEL else stack.size(CHANNEL)
    given = stack.channel_names if len(stack.channel_names) == count else ("",) * count
    names = tuple(name or f"Channel {number}" for number, name in enumerate(given, 1))
    home = 0 if axis == CHANNEL else (stack.home or {}).get(CHANNEL, 0)
    colours, best, notes = _colours(_course(path, stack, {**index, CHANNEL: home}, axis)) if stack.colours else _GREY
    if colours:
        names = colours if count == 1 else tuple(f"{name}, {colour}" for name in names for colour in colours)
    per_channel = len(colours) or 1
    number = home * per_channel + best + 1 if wanted is None else wanted
    check_choice(path, "channel", number, len(names))
    channel, colour = divmod(number - 1, per_channel)
    course = _course(path, stack, {**index, CHANNEL: channel}, axis)
    notes = [*([] if wanted and colours else notes), *choice_notes("Channel", number, names)]
    return course, colour if colours else None, number, names, notes


_GREY: tuple[tuple[str, ...], int, list[str]] = ((), 0, [])


def _colours(course: _Course) -> tuple[tuple[str, ...], int, list[str]]:
    """The colours to choose from, the one to use unless told, and notes."""
    if course.stack.colours != RGB:
        return course.stack.colours, 0, []
    grey, contrast = True, np.zeros(len(RGB))
    for frame in course.sample_frames():
        image = course.project(frame)
        grey &= bool((image == image[..., :1]).all())
        contrast += [pixels.fill_holes(image[..., k]).std(dtype=np.float32) for k in range(len(RGB))]
    if grey:
        return (), 0, ["The images are stored in colour but are grey, so they are read as one channel."]
    return RGB, int(contrast.argmax()), ["The images are in colour; the colour with the most contrast was chosen."]


def _one_colour(image: Image, colour: int | None) -> Image:
    if image.ndim == 3:
        image = reduce(np.fmax, np.moveaxis(image, 2, 0)) if colour is None else image[..., colour]
    return pixels.plain_numbers(image)


def _course(path: Path, stack: Stack, index: Index, axis: str) -> _Course:
    shape = (stack.size(axis), 1 if axis == DEPTH else stack.size(DEPTH))
    if stack.recorded is None:
        return _Course(path, stack, index, axis, 1, np.ones(shape, bool))
    kept = [name for name in stack.sizes if name in (axis, DEPTH)]
    recorded = stack.recorded[tuple(slice(None) if name in kept else index.get(name, 0) for name in stack.sizes)]
    recorded = (recorded.T if kept[:1] != [axis] else recorded).reshape(shape)
    depths = recorded.sum(axis=1)
    if not depths.any():
        raise TrimError(f"{path.name} holds no images of this channel and position; choose another.")
    # The projection of a last, unfinished Z stack would not be comparable with the others.
    recorded = recorded[: np.flatnonzero(depths == depths.max())[-1] + 1]
    step = int(np.gcd.reduce(np.flatnonzero(recorded.any(axis=1)))) or 1
    return _Course(path, stack, index, axis, step, recorded[::step])


def _course_notes(course: _Course) -> list[str]:
    (frames, depths), planned = course.recorded.shape, -(-course.stack.size(course.time_axis) // course.step)
    blank = int((~course.recorded.any(axis=1)).sum())
    possible = (
        (depths > 1, f"The {depths} Z slices of each time point are projected by maximum."),
        (course.step > 1, f"This channel was recorded at one time point in {course.step}; only those are read."),
        (frames < planned, f"The recording stopped after {frames} of the {planned} frames that were planned."),
        (blank > 0, f"The file lacks {blank} of its {frames} frames; they are shown blank."),
        (frames == 1, "This is a single image, so there is nothing to follow over time."),
    )
    return [note for applies, note in possible if applies]


def _without_holes(movie: Movie, sample_frames: list[int]) -> Movie:
    holes = [pixels.has_holes(movie.read_frame(frame)) for frame in sample_frames]
    notes = ("Pixels that are no number (NaN) are given the value of the background.",) if any(holes) else ()
    return replace(
        movie, read_frame=lambda frame: pixels.fill_holes(movie.read_frame(frame)), notes=movie.notes + notes
    )


def _with_square_pixels(path: Path, movie: Movie, stack: Stack) -> Movie:
    size, rows, notes = pixels.square_pixels(stack.pixel_um, movie.height)
    calibrated = replace(
        movie, calibration=replace(movie.calibration, pixel_size_um=size), notes=(*movie.notes, *notes)
    )
    wide, high = stack.pixel_um
    if not (size and notes and wide and high):
        return calibrated
    check_image_size(path, rows, movie.width, np.dtype(np.float32).itemsize)
    return replace(
        calibrated,
        height=rows,
        read_frame=lambda frame: pixels.resample_rows(movie.read_frame(frame), rows, wide / high),
    )
