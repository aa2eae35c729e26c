"""The movie with its tracks drawn in, as an RGB TIFF stack or a video that is written one frame at a time."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from trimgui.analysis.steps import lengths
from trimgui.data.arrays import Floats, Ints, expand_ranges
from trimgui.data.calibration import Calibration
from trimgui.data.movie import Image, Movie
from trimgui.data.progress import Progress, no_progress
from trimgui.data.tracks import GAP, RUN, Tracks
from trimgui.io.atomic import atomic_path
from trimgui.io.writers import VIDEO_SUFFIXES, write_video

RUN_COLOUR = (230, 159, 0)
PAUSE_COLOUR = (86, 180, 233)
GAP_COLOUR = (138, 146, 155)
TRAIL_FRAMES = 15
FADING_FRAMES = TRAIL_FRAMES + 3
"""A step would be gone at this age, so a trail's end is still faintly seen."""
CONTRAST_FRAMES = 5
CONTRAST_PERCENTILES = (0.5, 99.98)
"""Organelles cover few pixels, so only very few may saturate."""
VIDEO_SIDE = 1280
VIDEO_FRAMES_A_SECOND = 10
CLASSIC_TIFF_BYTES = 2**32 - 2**28

Picture = NDArray[np.uint8]


def write_overlay(
    path: Path,
    movie: Movie,
    tracks: Tracks,
    calibration: Calibration,
    radius: float,
    progress: Progress = no_progress,
    distinct: Sequence[int] | None = None,
) -> None:
    """`tracks` and the `radius` of the ring round each organelle are in the movie's pixels.

    `distinct` are the frames that were tracked, where the movie stores some twice.
    """
    if path.suffix.lower() in VIDEO_SUFFIXES:
        # Players smooth a small picture, and a video stores colour for pairs of pixels.
        zoom = max(1, VIDEO_SIDE // max(movie.height, movie.width))
        pictures = _pictures(movie, tracks, radius, distinct, progress)
        write_video(path, (picture.repeat(zoom, 0).repeat(zoom, 1) for picture in pictures), VIDEO_FRAMES_A_SECOND)
        return
    import imagecodecs
    import tifffile

    shape = (movie.frame_count, movie.height, movie.width, 3)
    big = np.prod(shape, dtype=float) > CLASSIC_TIFF_BYTES  # ImageJ's own format ends at 4 GB
    metadata: dict[str, object] = {"axes": "TYXS"}
    resolution = None
    if calibration.pixel_size_um:
        metadata["unit"] = "um"
        resolution = (1 / calibration.pixel_size_um,) * 2
    if calibration.interval_s:
        metadata["finterval"] = calibration.interval_s
    with atomic_path(path) as temporary, tifffile.TiffWriter(temporary, bigtiff=bool(big), imagej=not big) as file:
        pictures = _pictures(movie, tracks, radius, distinct, progress)
        # Far quicker than tifffile's zlib.
        strips = (bytes(imagecodecs.zlibng_encode(picture.tobytes(), level=1)) for picture in pictures)
        file.write(
            strips,
            shape=shape,
            dtype=np.uint8,
            photometric="rgb",
            compression="zlib",
            rowsperstrip=movie.height,
            resolution=resolution,
            metadata=metadata,
        )


def _pictures(
    movie: Movie, tracks: Tracks, radius: float, distinct: Sequence[int] | None, progress: Progress
) -> Iterator[Picture]:
    low, high = _contrast(movie, progress)
    order = np.argsort(tracks.frame, kind="stable")
    frames = tracks.frame[order]
    previous = np.arange(len(tracks)) - 1
    previous[tracks.bounds[:-1]] += 1
    colours = np.where((tracks.state == RUN)[:, None], RUN_COLOUR, PAUSE_COLOUR)
    colours[tracks.state == GAP] = GAP_COLOUR
    angle = np.linspace(0, 2 * np.pi, int(8 * radius) + 8, endpoint=False)
    ring = radius * np.column_stack([np.cos(angle), np.sin(angle)])
    for frame in range(movie.frame_count):
        progress("Drawing the movie", frame / movie.frame_count)
        picture = _grey(movie.read_frame(frame), low, high)
        oldest, stop = np.searchsorted(frames, [frame - TRAIL_FRAMES + 1, frame + 1])
        rows = order[oldest:stop]
        step, points = _along(tracks.xy[previous[rows]], tracks.xy[rows], movie.width + movie.height)
        _paint(picture, points, colours[rows[step]], 1 - (frame - tracks.frame[rows[step]]) / FADING_FRAMES)
        rows = order[np.searchsorted(frames, _shown_at(frame, distinct)) : stop]
        points = (tracks.xy[rows, None] + ring).reshape(-1, 2)
        _paint(picture, points, np.repeat(colours[rows], len(ring), axis=0), np.ones(len(points)))
        yield picture


def _shown_at(frame: int, distinct: Sequence[int] | None) -> int:
    """A repeated frame keeps the rings of the one that it repeats."""
    return distinct[max(bisect_right(distinct, frame) - 1, 0)] if distinct else frame


def _contrast(movie: Movie, progress: Progress) -> tuple[float, float]:
    """One range for the whole movie, so that it does not flicker."""
    ranges = []
    for frame in np.unique(np.linspace(0, movie.frame_count - 1, CONTRAST_FRAMES).astype(int)):
        progress("Drawing the movie", 0)
        image = movie.read_frame(int(frame))
        if len(values := image[np.isfinite(image)].astype(np.float32)):
            low, high = np.percentile(values, CONTRAST_PERCENTILES)
            ranges.append((low, high if high > low else values.max()))
    low, high = (np.min(ranges), np.max(ranges)) if ranges else (0, 1)
    return float(low), float(high if high > low else low + 1)


def _grey(image: Image, low: float, high: float) -> Picture:
    level = image.astype(np.float32, order="C")
    np.clip(level, low, high, out=level)
    if image.dtype.kind == "f":
        level[np.isnan(level)] = low
    level -= low
    level /= (high - low) / 255
    return np.stack([np.rint(level, out=level).astype(np.uint8)] * 3, axis=2)


def _along(start: Floats, end: Floats, longest: int) -> tuple[Ints, Floats]:
    """Points under a pixel apart along each line, and the line of each."""
    counts = np.ceil(np.minimum(lengths(end - start), longest)).astype(np.int64) + 2
    line, place = expand_ranges(np.zeros_like(counts), counts)
    return line, start[line] + (end - start)[line] * (place / (counts[line] - 1))[:, None]


def _paint(picture: Picture, points: Floats, colours: Ints, opacity: Floats) -> None:
    """`points` is (n, 2), `colours` (n, 3) and `opacity` (n,)."""
    height, width, _ = picture.shape
    x, y = np.rint(points).astype(np.int64).T
    inside = np.flatnonzero((x >= 0) & (x < width) & (y >= 0) & (y < height))
    pixels = picture.reshape(-1, 3)
    place = (y * width + x)[inside]
    share = opacity[inside, None]
    pixels[place] = np.rint(share * colours.take(inside, axis=0) + (1 - share) * pixels.take(place, axis=0))
