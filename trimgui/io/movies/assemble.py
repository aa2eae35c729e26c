"""From a file's stacks to one movie: one position, its channels, and a note for each assumption."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from trimgui.data.calibration import Calibration
from trimgui.data.movie import Image, Movie
from trimgui.data.settings import ReadOptions
from trimgui.io.movies import pixels
from trimgui.io.movies.channels import choose_channel
from trimgui.io.movies.choosing import choice_notes, choose_position, time_axis
from trimgui.io.movies.course import course_notes
from trimgui.io.movies.refusals import check_image_size, check_plane_count, refusing
from trimgui.io.movies.stack import CHANNEL, Stack
from trimgui.io.movies.timing import frame_times


def assemble(path: Path, stacks: Sequence[Stack], options: ReadOptions) -> Movie:
    @cache
    def open_channel(number: int) -> Movie:
        with refusing(path):
            return _one_channel(path, stacks, replace(options, channel=number))

    return replace(_one_channel(path, stacks, options), open_channel=open_channel)


def _one_channel(path: Path, stacks: Sequence[Stack], options: ReadOptions) -> Movie:
    position = choose_position(path, stacks, options.position)
    stack = position.stack
    check_plane_count(path, stack.sizes)
    check_image_size(path, stack.height, stack.width)
    axis, axis_notes = time_axis(stack)
    channel = choose_channel(path, stack, position.index, axis, options.channel)
    course = channel.course
    frame_count, slices = course.recorded.shape
    interval, clock, time_notes = frame_times(
        stack.interval_s and stack.interval_s * course.step, course.time_of, frame_count
    )
    movie = Movie(
        frame_count,
        stack.height,
        stack.width,
        read_frame=channel.read_frame,
        calibration=Calibration(None, interval, stack.z_step_um if slices > 1 else None, clock),
        slices=slices,
        origin_um=stack.origin_um,
        read_volume=channel.read_volume if slices > 1 else None,
        channel_was_given=options.channel is not None
        or len(channel.names) == 1
        or (stack.holds_one_channel and stack.size(CHANNEL) > 1),
        channel_names=channel.names,
        channel=channel.number,
        position_names=position.names,
        position=position.number,
        notes=(
            *stack.notes,
            *choice_notes("Position", position.number, position.names),
            *channel.notes,
            *axis_notes,
            *course_notes(course),
            *time_notes,
        ),
    )
    return _with_square_pixels(path, _without_holes(movie, course.sample_frames()), stack)


def _without_holes(movie: Movie, sample_frames: list[int]) -> Movie:
    holes = [pixels.has_holes(movie.read_frame(frame)) for frame in sample_frames]
    notes = ("Pixels that are no number (NaN) are given the value of the background.",) if any(holes) else ()
    return replace(_treated(movie, pixels.fill_holes), notes=movie.notes + notes)


def _treated(movie: Movie, treat: Callable[[Image], Image]) -> Movie:
    read_frame = movie.read_frame
    read_volume = movie.read_volume
    return replace(
        movie,
        read_frame=lambda frame: treat(read_frame(frame)),
        read_volume=None if read_volume is None else lambda frame: treat(read_volume(frame)),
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
    return replace(_treated(calibrated, lambda image: pixels.resample_rows(image, rows, wide / high)), height=rows)
