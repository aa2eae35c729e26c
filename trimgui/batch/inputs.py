"""From the files and folders that a user names to the movies in them, each with its condition."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from trimgui.batch.layout import MARKER_FILE, POOLED_FILES, RECORD_FILE
from trimgui.data.errors import TrimError
from trimgui.data.progress import Progress
from trimgui.io.movies import MOVIE_SUFFIXES, frame_files, parts_of, read_movie
from trimgui.io.tables import TABLE_SUFFIXES
from trimgui.io.zarr_stores import store_of

# These are listed too, and then fail with advice: a movie must not drop out of an experiment unnoticed.
_UNREADABLE_MOVIES = (".mkv", ".wmv", ".mpg", ".oir", ".vsi", ".zvi")
_MOVIES = {*MOVIE_SUFFIXES, *_UNREADABLE_MOVIES} - {".png"}
_DESCRIPTIONS = (".nd", ".oif")
_LOOKING = "Looking for movies"


@dataclass(frozen=True)
class BatchInput:
    path: Path
    condition: str


def find_inputs(paths: Sequence[Path], progress: Progress) -> list[BatchInput]:
    """In the order given, and within a folder in natural order. What is reached twice counts once."""
    found: dict[str, BatchInput] = {}
    for given in (Path(os.path.normpath(path.absolute())) for path in paths):
        inside = list(_search(given, set(), progress)) if os.path.isdir(given) else [given]  # noqa: PTH112
        # Text files are mostly notes, so they count only where there is nothing else.
        for path in [path for path in inside if path.suffix.lower() != ".txt"] or inside:
            found.setdefault(os.path.realpath(path), BatchInput(path, _condition(path, given)))
    found = _without_parts(found, progress)
    if not found:
        raise TrimError("No movies or coordinate files were found; choose the folders that hold them.")
    return list(found.values())


def _without_parts(found: dict[str, BatchInput], progress: Progress) -> dict[str, BatchInput]:
    """A movie in several files counts once: under the file that describes it, or else under its first."""
    parts: set[str] = set()
    kept: set[str] = set()
    for key in sorted(found, key=lambda key: found[key].path.suffix.lower() not in _DESCRIPTIONS):
        progress(_LOOKING, 0.0)
        if key not in parts:
            own = set() if found[key].path.is_dir() else {os.path.realpath(part) for part in parts_of(found[key].path)}
            kept -= own
            kept.add(key)
            parts |= own
    return {key: item for key, item in found.items() if key in kept}


def _condition(path: Path, given: Path) -> str:
    """The subfolder of the given folder that it lies in, or else the folder that holds it."""
    # Micro-Manager puts each movie in a folder of its own name, which is no condition.
    movie = path.parent if path.name.startswith(f"{path.parent.name}_MMStack") else path
    below = movie.relative_to(given).parts if movie.is_relative_to(given) else ()
    return (below[0] if len(below) > 1 else movie.parent.name) or "movies"


def _search(folder: Path, visited: set[Path], progress: Progress) -> Iterator[Path]:
    progress(_LOOKING, 0.0)
    if folder.resolve() in visited:  # A link may lead back to a folder above.
        return
    visited.add(folder.resolve())
    if store_of(folder):
        yield folder
        return
    try:
        with os.scandir(folder) as listing:
            is_folder = {entry.name: entry.is_dir() for entry in listing}
        # The images of a MetaMorph set are numbered too, but are read through their .nd file.
        frames = set() if any(name.lower().endswith(".nd") for name in is_folder) else frame_files(folder)
    except OSError:
        yield folder  # Its job will say why it cannot be read.
        return
    if RECORD_FILE in is_folder:
        return
    passed_over = frames | set(POOLED_FILES if MARKER_FILE in is_folder else ())
    names = sorted((n for n in is_folder if not n.startswith((".", "~$")) and n not in passed_over), key=_natural)
    files = [folder / name for name in names if not is_folder[name]]
    if frames:
        yield folder
        yield from (path for path in files if path.suffix.lower() in _MOVIES and not _is_snapshot(path))
    else:
        yield from _inputs_among(files)
    for name in names:
        if is_folder[name] and not (name.lower().endswith(".oif.files") and name[: -len(".files")] in is_folder):
            yield from _search(folder / name, visited, progress)


def _inputs_among(files: list[Path]) -> Iterator[Path]:
    """A table that is named after a movie beside it holds that movie's notes or earlier results."""
    stems = [re.escape(stem_of(path)) for path in files if path.suffix.lower() in _MOVIES]
    after_a_movie = re.compile(rf"({'|'.join(stems)})[\W_]")
    for path in files:
        suffix = path.suffix.lower()
        if suffix in _MOVIES or (suffix in TABLE_SUFFIXES and not (stems and after_a_movie.match(path.name))):
            yield path


def _is_snapshot(path: Path) -> bool:
    try:
        return read_movie(path).frame_count == 1
    except TrimError:
        return False


def stem_of(path: Path) -> str:
    """A file's name without .tif or .ome.tif; a folder's whole name, unless it is a Zarr."""
    is_plain_folder = os.path.isdir(path) and path.suffix.lower() not in (".zarr", ".geff")  # noqa: PTH112
    return path.name if is_plain_folder else re.sub(r"(?i)\.ome$", "", path.stem)


def _natural(name: str) -> tuple[list[int | str], str]:
    parts = re.split(r"([0-9]+)", name.casefold())
    return [int(part) if k % 2 else part for k, part in enumerate(parts)], name
