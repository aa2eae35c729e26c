"""Writing a movie as a TIFF that ImageJ opens with its calibration."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from trimgui.data.movie import Image, Movie
from trimgui.data.progress import Progress, no_progress
from trimgui.io.atomic import atomic_path
from trimgui.io.movies.refusals import silence_libraries

_IMAGEJ_TYPES = (np.uint8, np.uint16, np.float32)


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

    size, interval = movie.calibration.pixel_size_um, movie.calibration.interval_s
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
