"""Writing a movie as a TIFF that ImageJ opens with its calibration."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from trimgui.data.calibration import Calibration
from trimgui.data.errors import TrimError
from trimgui.data.movie import Image, Movie
from trimgui.data.progress import Progress, no_progress
from trimgui.io.atomic import atomic_path
from trimgui.io.movies.formats import format_of
from trimgui.io.movies.refusals import refusing, silence_libraries
from trimgui.io.movies.units import micrometres

_IMAGEJ_TYPES = (np.uint8, np.uint16, np.float32)
_IMAGEJ_COMPRESSIONS = (1, 5, 8, 32773, 32946)
"""None, LZW, PackBits and Deflate."""


def opens_alike_in_imagej(path: Path, movie: Movie, calibration: Calibration) -> bool:
    """Whether plain ImageJ shows this file with the movie's axes, and with these lengths in µm or with none."""
    from trimgui.io.movies.tiff.pages import Pages

    with suppress(TrimError), refusing(path):
        if path.is_file() and format_of(path) == "tiff" and (stated := (pages := Pages(path)).file.imagej_metadata):
            own = movie.calibration
            unit = stated.get("unit")
            shape = (stated.get("frames"), stated.get("slices", 1), pages.first.imagelength)
            return (
                shape == (movie.frame_count, movie.slices, movie.height)
                and pages.first.compression in _IMAGEJ_COMPRESSIONS
                and not pages.file.is_bigtiff
                and (own.pixel_size_um, own.z_step_um) == (calibration.pixel_size_um, calibration.z_step_um)
                and (micrometres(1, unit) == 1 if own.pixel_size_um else unit in (None, "pixel", "pixels"))
            )
    return False


def write_movie(path: Path, movie: Movie, progress: Progress = no_progress) -> None:
    """Frames are written one by one. A number type that ImageJ lacks becomes 32-bit float."""
    import tifffile

    silence_libraries()
    dtype = movie.read_frame(0).dtype
    dtype = dtype if dtype in _IMAGEJ_TYPES else np.dtype(np.float32)

    def frames() -> Iterator[Image]:
        for frame in range(movie.frame_count):
            progress("Writing the movie", frame / movie.frame_count)
            yield from movie.read(frame).astype(dtype, copy=False)

    size = movie.calibration.pixel_size_um
    interval = movie.calibration.interval_s
    metadata: dict[str, Any] = {"axes": "TZYX"}
    metadata |= {"unit": "um"} if size else {}
    metadata |= {"finterval": interval} if interval else {}
    metadata |= {"spacing": z_step} if size and (z_step := movie.calibration.z_step_um) else {}
    with atomic_path(path) as temporary:
        tifffile.imwrite(
            temporary,
            frames(),
            shape=(movie.frame_count, movie.slices, movie.height, movie.width),
            dtype=dtype,
            imagej=True,
            resolution=(1 / size, 1 / size) if size else None,
            metadata=metadata,
        )
