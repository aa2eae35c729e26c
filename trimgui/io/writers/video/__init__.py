"""Pictures as a video for a talk: an MP4 that PowerPoint and browsers play, or a GIF."""

from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

from trimgui.data.errors import TrimError
from trimgui.data.movie import Image
from trimgui.io.atomic import atomic_path

VIDEO_SUFFIXES = (".mp4", ".gif")


def write_video(path: Path, frames: Iterable[Image], frames_per_second: float) -> None:
    """`frames` are rows by columns by RGB in 8 bits, all of one size. Each is written before the next is asked for."""
    from trimgui.io.writers.video.gif import write_gif
    from trimgui.io.writers.video.mp4 import write_mp4

    if path.suffix.lower() not in VIDEO_SUFFIXES:
        raise TrimError(f"TRIM cannot write a video to {path.name}; end the name in .mp4 or .gif.")
    write = write_mp4 if path.suffix.lower() == ".mp4" else write_gif
    with atomic_path(path) as temporary, temporary.open("wb") as file:
        write(file, _alike(iter(frames)), frames_per_second)


def _alike(frames: Iterator[Image]) -> Iterator[Image]:
    first = next(frames, None)
    if first is None:
        raise TrimError("There are no frames to write; choose at least one.")
    for frame in chain([first], frames):
        if frame.shape != (*first.shape[:2], 3):
            raise ValueError(f"A frame of shape {frame.shape} follows one of {first.shape}.")
        yield frame
