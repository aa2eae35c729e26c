"""From a file's stacks to one movie: one position, one channel, depth projected, and a note for each assumption."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from trimgui.data.calibration import Calibration
from trimgui.data.movie import Movie
from trimgui.data.settings import ReadOptions
from trimgui.io.movies import pixels
from trimgui.io.movies.channels import choose_channel
from trimgui.io.movies.choosing import choice_notes, choose_position, time_axis
from trimgui.io.movies.course import course_notes
from trimgui.io.movies.refusals import check_image_size, check_plane_count
from trimgui.io.movies.stack import Stack
from trimgui.io.movies.timing import frame_interval


def assemble(path: Path, stacks: Sequence[Stack], options: ReadOptions) -> Movie:
    position = choose_position(path, stacks, options.position)
    stack = position.stack
    check_plane_count(path, stack.sizes)
    check_image_size(path, stack.height, stack.width)
    axis, axis_notes = time_axis(stack)
    channel = choose_channel(path, stack, position.index, axis, options.channel)
    course, frame_count = channel.course, len(channel.course.recorded)
    interval, time_notes = frame_interval(
        stack.interval_s and stack.interval_s * course.step, course.time_of, frame_count
    )
    movie = Movie(
        frame_count,
        stack.height,
        stack.width,
        read_frame=channel.read_frame,
        calibration=Calibration(interval_s=interval),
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
