"""Masks from another program, which take the place of the search for objects. `Settings.masks` names them."""

import os
import re
from dataclasses import replace
from pathlib import Path

from trimgui.data.errors import TrimError
from trimgui.data.movie import Movie
from trimgui.data.progress import Progress, no_progress
from trimgui.data.project import Project
from trimgui.data.settings import ReadOptions
from trimgui.data.wording import counted
from trimgui.io.movies import read_movie


def masks_path(name: str, movie_path: Path | None) -> Path:
    """The file that `Settings.masks` names for this movie."""
    if movie_path is None:
        return Path(name).absolute()
    return Path(os.path.normpath(movie_path.parent / name.replace("*", _stem(movie_path))))


def with_masks(project: Project, path: Path, progress: Progress = no_progress) -> Project:
    """With these masks in place of earlier spots, points and tracks. A * in the path stands for the movie's name."""
    if project.movie is None:
        raise TrimError(f"Masks belong to a movie; open the movie first, or open {path.name} alone.")
    movie_path = project.source.movie_path
    if "*" in str(path):
        path = masks_path(str(path), movie_path)
    path = Path(os.path.normpath(path.absolute()))
    masks = _read(path, project.movie, progress)
    return replace(
        project,
        source=replace(project.source, masks_path=path, table_path=None),
        settings=replace(project.settings, masks=_setting_for(path, movie_path)),
        masks=masks,
        spots=None,
        spot_search=None,
        result=None,
    )


def with_its_masks(project: Project, progress: Progress = no_progress) -> Project:
    """With the masks that its settings name, or none, if it has a movie to search."""
    name = project.settings.masks
    source = project.source
    if project.movie is None or not project.is_searched:
        return project
    if name is None:
        return replace(project, masks=None, source=replace(source, masks_path=None)) if source.masks_path else project
    path = masks_path(name, source.movie_path)
    known = source.masks_path
    if known is not None and known.name == path.name and not path.exists():  # They were moved with the project.
        path = known
    if path == known and project.masks is not None:
        return project
    return replace(project, masks=_read(path, project.movie, progress), source=replace(source, masks_path=path))


def _read(path: Path, movie: Movie, progress: Progress) -> Movie:
    if not path.exists():
        raise TrimError(f"The masks {path.name} are not in {path.parent}; put them there, or choose others.")
    masks = read_movie(path, ReadOptions(), progress)
    if len(masks.position_names) > 1:
        masks = read_movie(path, ReadOptions(position=movie.position), progress)
    same_planes = (masks.frame_count, masks.height, masks.width) == (movie.frame_count, movie.height, movie.width)
    if not same_planes or masks.slices not in (1, movie.slices):
        raise TrimError(
            f"{path.name} has {_size(masks)}, and the movie {_size(movie)}; choose the masks of this movie."
        )
    return masks


def _size(movie: Movie) -> str:
    slices = f" in {movie.slices} slices" if movie.slices > 1 else ""
    return f"{counted(movie.frame_count, 'frame')} of {movie.width} × {movie.height} pixels{slices}"


def _setting_for(path: Path, movie_path: Path | None) -> str:
    """With a * for the movie's name, so that the same settings find each movie's own masks in a batch."""
    if movie_path is None or not path.is_relative_to(movie_path.parent):
        return path.as_posix()
    relative = path.relative_to(movie_path.parent)
    whole_word = rf"(?<![^\W_]){re.escape(_stem(movie_path))}(?![^\W_])"
    return relative.with_name(re.sub(whole_word, "*", relative.name, count=1)).as_posix()


def _stem(movie_path: Path) -> str:
    return movie_path.name if movie_path.is_dir() else re.sub(r"(?i)\.ome$", "", movie_path.stem)
