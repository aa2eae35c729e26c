"""Whether a project's movie is still the one that was tracked."""

import hashlib

import numpy as np

from trimgui.data.movie import Movie
from trimgui.data.project import Project

CHANGED_NOTE = "The movie's file has changed since it was tracked, so the tracks may not fit it; track it again."


def movie_digest(movie: Movie) -> str:
    """The channel and position, then a hash of the size and of the first, middle and last frame."""
    digest = hashlib.sha256(f"{movie.frame_count} {movie.height} {movie.width}".encode())
    for frame in sorted({0, movie.frame_count // 2, movie.frame_count - 1}):
        digest.update(np.ascontiguousarray(movie.read_frame(frame), "<f4").tobytes())
    return f"{movie.channel}:{movie.position}:{digest.hexdigest()}"


def has_changed(project: Project) -> bool:
    movie = project.movie
    known = project.movie_digest
    if movie is None or known is None or not known.startswith(f"{movie.channel}:{movie.position}:"):
        return False
    return movie_digest(movie) != known


def movie_warnings(project: Project) -> tuple[str, ...]:
    """For a project that is about to be tracked again."""
    name = project.source.name
    if project.movie is None and project.source.movie_path and project.spot_search:
        return (
            f"{name} is missing, or is no longer the movie that was tracked, so the spots that were saved were linked "
            "again; locate the movie to search it afresh.",
        )
    if has_changed(project):
        corrections = "; check that your corrections still fit" if project.edits else ""
        return (f"{name} has changed since it was last tracked, and these are the new file's tracks{corrections}.",)
    return ()
