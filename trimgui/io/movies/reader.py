"""Which reader a path needs. Each format's library is imported only when a file of that format is opened."""

import os
from pathlib import Path
from typing import Any

from trimgui.data.calibration import Calibration
from trimgui.data.movie import Movie
from trimgui.data.progress import Progress, no_progress
from trimgui.data.settings import ReadOptions
from trimgui.io.movies.assemble import assemble
from trimgui.io.movies.folder import open_folder
from trimgui.io.movies.formats import format_of, open_file
from trimgui.io.movies.refusals import refusing, silence_libraries
from trimgui.io.movies.stack import Stack
from trimgui.io.zarr_stores import is_geff, store_of

MOVIE_SUFFIXES = (
    *(".tif", ".tiff", ".btf", ".tf8", ".stk", ".lsm", ".png"),
    *(".nd2", ".czi", ".lif", ".ims", ".dv", ".r3d", ".oib", ".oif", ".nd"),
    *(".avi", ".mp4", ".m4v", ".mov", ".gif"),
)


def is_movie(path: Path) -> bool:
    """Whether `read_movie` is the one to read or refuse this path: a folder, a movie's suffix, or its first bytes."""
    if store := store_of(path):
        return not is_geff(store)
    if path.suffix.lower() in MOVIE_SUFFIXES or os.path.isdir(path):  # noqa: PTH112 (never raises)
        return True
    try:
        return format_of(path) is not None
    except OSError:
        return False


def read_movie(path: Path, options: ReadOptions | None = None, progress: Progress = no_progress) -> Movie:
    silence_libraries()
    path = store_of(path) or path
    with refusing(path):
        return assemble(path, _stacks(path, progress), options or ReadOptions())


def _stacks(path: Path, progress: Progress) -> list[Stack]:
    if store := store_of(path):
        from trimgui.io.movies.ome_zarr import open_zarr

        return open_zarr(store, progress)
    return open_folder(path, progress) if path.is_dir() else open_file(path, progress)


def describe_movie(movie: Movie, calibration: Calibration) -> dict[str, Any]:
    """What `trim info` says. `calibration` is the one in force, which the user may have corrected."""
    return {
        "frames": movie.frame_count,
        "height": movie.height,
        "width": movie.width,
        "slices": movie.slices,
        "channels": len(movie.channel_names),
        "channel": movie.channel,
        "channel_names": list(movie.channel_names),
        "positions": len(movie.position_names),
        "position": movie.position,
        "position_names": list(movie.position_names),
        "pixel_size_um": calibration.pixel_size_um,
        "z_step_um": calibration.z_step_um,
        "interval_s": calibration.interval_s,
        "notes": list(movie.notes),
    }
