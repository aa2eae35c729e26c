"""From a movie's or a table's spots to its faults."""

from dataclasses import replace

import numpy as np

from trimgui.data.arrays import Ints, is_among
from trimgui.data.axes import Axes
from trimgui.data.frame_faults import NO_FAULTS, FrameFaults
from trimgui.data.movie import Image, Movie
from trimgui.data.progress import Progress, no_progress, portion
from trimgui.data.result import SpotSearch
from trimgui.data.spots import Spots
from trimgui.frame_quality.jumps import find_jumps
from trimgui.frame_quality.unusable import empty_frames, unusable_frames

MARGIN_IN_RADII = 4
"""Around the spots, of the part of the image that is judged."""


def find_faults(
    spots: Spots,
    axes: Axes,
    movie: Movie | None = None,
    search: SpotSearch | None = None,
    trusted: Ints | None = None,
    progress: Progress = no_progress,
) -> FrameFaults:
    """With the `movie` and the `search` that found the spots in it, the images are judged too.

    Otherwise only empty frames are unusable, since a table's points are the user's. `trusted` frames never are.
    """
    if not len(spots):
        return NO_FAULTS
    if movie is None or search is None:
        blank = _empty_in_table(spots, axes)
        blurred = np.zeros(0, np.int64)
    else:
        blank, blurred = _unusable_in_movie(spots, axes, movie, search.radius_px, portion(progress, 0, 0.5))
    if trusted is not None:
        blank = np.setdiff1d(blank, trusted)
        blurred = np.setdiff1d(blurred, trusted)
    faults = FrameFaults(tuple(blank.tolist()), tuple(blurred.tolist()))
    usable = ~is_among(spots.frame, faults.unusable)
    frame = spots.frame[usable]
    time = axes.clock.between(spots.frame.min(keepdims=True), frame) / axes.pace
    jump_frames, jumps = find_jumps(frame, spots.position[usable], time, portion(progress, 0.5, 1))
    return replace(faults, jump_frames=tuple(jump_frames.tolist()), jumps=tuple(map(tuple, jumps.tolist())))


def _empty_in_table(spots: Spots, axes: Axes) -> Ints:
    index = axes.index_of(spots.frame)
    # With more frames than points, an empty frame is nothing unusual, and counting them all could exhaust memory.
    if np.ptp(index) >= len(spots):
        return np.zeros(0, np.int64)
    return axes.frame_of(index.min() + empty_frames(np.bincount(index - index.min())))


def _unusable_in_movie(spots: Spots, axes: Axes, movie: Movie, radius: float, progress: Progress) -> tuple[Ints, Ints]:
    frames = np.arange(movie.frame_count) if axes.frames is None else axes.frames[axes.frames < movie.frame_count]
    index = axes.index_of(spots.frame)
    left, top = np.maximum(spots.xy.min(axis=0) - MARGIN_IN_RADII * radius, 0).astype(int)
    right, bottom = (spots.xy.max(axis=0) + MARGIN_IN_RADII * radius).astype(int) + 1

    def read(number: int) -> Image:
        return movie.read_frame(int(frames[number]))[top:bottom, left:right]

    counts = np.bincount(index, minlength=len(frames))
    sizes = np.bincount(index, np.nan_to_num(spots.features.get("radius", 0 * spots.xy[:, 0])), len(frames))
    blank, blurred = unusable_frames(counts, sizes / np.maximum(counts, 1), read, radius, progress)
    return frames[blank], frames[blurred]
