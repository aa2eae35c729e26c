"""A folder of numbered TIFF or PNG frames."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from trimgui.data.errors import TrimError
from trimgui.data.movie import Image
from trimgui.data.progress import Progress, no_progress
from trimgui.io.movies.formats import format_of, not_an_image, open_file
from trimgui.io.movies.frame_names import FrameFiles, find_sequences
from trimgui.io.movies.refusals import check_plane_count, refusing, silence_libraries
from trimgui.io.movies.stack import CHANNEL, DEPTH, MOST_LIKELY_CHANNELS, READING, TIME, Index, Stack

_FILES_TO_TRY = 3


def open_folder(folder: Path, progress: Progress) -> list[Stack]:
    if described_by := _description_of(folder):
        return open_file(described_by, progress)
    sequences, strays = find_sequences(folder)
    if not sequences:
        raise TrimError(
            f"{folder.name} holds no numbered TIFF or PNG frames; open a movie's file, or track the folder as a batch."
        )
    main = _open_sequence(folder, sequences[0], progress)
    stacks = [main]
    for sequence in sequences[1:]:
        try:
            stacks.append(_open_sequence(folder, sequence, progress))
        except TrimError:  # What else lies in the folder must not keep its movie from opening.
            strays += sequence.names.values()
    if strays:
        note = f"Images that are no part of the numbered frames were left out: {_some(strays)}."
        return [replace(stack, notes=(*stack.notes, note)) for stack in stacks]
    return stacks


def _description_of(folder: Path) -> Path | None:
    """The Olympus OIF whose images these are, or the folder's only MetaMorph .nd file."""
    if folder.name.lower().endswith(".oif.files") and folder.with_suffix("").is_file():
        return folder.with_suffix("")
    sets = [path for path in folder.iterdir() if path.suffix.lower() == ".nd" and not path.name.startswith(".")]
    if len(sets) > 1:
        raise TrimError(f"{folder.name} holds several MetaMorph sets; open one .nd file, or track it as a batch.")
    return sets[0] if sets else None


def frame_files(folder: Path) -> set[str]:
    """The names of the files that are frames of the folder's movie; none if it is no folder of frames."""
    silence_libraries()
    sequences, _ = find_sequences(folder)
    if not sequences or not _are_frames(folder, sequences[0]):
        return set()
    return {name for sequence in sequences if _are_frames(folder, sequence) for name in sequence.names.values()}


def _are_frames(folder: Path, sequence: FrameFiles) -> bool:
    """Judged by the first file that opens, so that one damaged file does not change what a folder is."""
    for name in list(sequence.names.values())[:_FILES_TO_TRY]:
        with suppress(TrimError):
            stack = _open_frame(folder / name)
            return _is_one_time_point(stack, sequence) or _spans_the_sequence(stack, sequence)
    return False


def _open_frame(path: Path) -> Stack:
    with refusing(path):
        stacks = open_file(path, no_progress)
        return next((stack for stack in stacks if stack.home is not None), stacks[0])


def _is_one_time_point(stack: Stack, sequence: FrameFiles) -> bool:
    """Slices may be time in disguise, so they count as depth only where the names say that the files are time."""
    inner = {axis for axis, size in stack.sizes.items() if size > 1}
    allowed = {CHANNEL, DEPTH} if sequence.says_time else {CHANNEL}
    return inner <= allowed - set(sequence.sizes) and stack.size(CHANNEL) <= MOST_LIKELY_CHANNELS


def _spans_the_sequence(stack: Stack, sequence: FrameFiles) -> bool:
    """An OME-TIFF series can be stored as a file per time point, each of which opens the whole of it."""
    return stack.home is not None and len(stack.files) >= len(sequence.names)


def _open_sequence(folder: Path, sequence: FrameFiles, progress: Progress) -> Stack:
    names = list(sequence.names.values())
    check_plane_count(folder, sequence.sizes)
    first = _open_frame(folder / names[0])
    if _spans_the_sequence(first, sequence):
        return first
    if not _is_one_time_point(first, sequence):
        raise TrimError(
            f"{folder.name} holds whole movies, not single frames; open one of them, or track the folder as a batch."
        )
    _check_sizes(folder, names, first, progress)
    sizes = {**sequence.sizes, **{axis: size for axis, size in first.sizes.items() if size > 1}}
    check_plane_count(folder, sizes)
    recorded = np.zeros(tuple(sizes.values()), bool)
    recorded[tuple(np.array(list(sequence.names)).T)] = True

    def locate(index: Index) -> tuple[Path, Index]:
        name = sequence.names[tuple(index.get(axis, 0) for axis in sequence.sizes)]
        return folder / name, {axis: place for axis, place in index.items() if axis not in sequence.sizes}

    def read_plane(index: Index) -> Image:
        path, inner = locate(index)
        stack = _open_frame(path)
        with refusing(path):
            return _with_colours_of(first, stack.read_plane(inner))

    def time_of(index: Index) -> float | None:
        path, inner = locate(index)
        with refusing(path):
            return _open_frame(path).time_of(inner)

    note = f"The {len(names)} files {sequence.pattern} are read in the order of their numbers."
    return Stack(
        sizes,
        first.height,
        first.width,
        read_plane,
        name=sequence.pattern,
        colours=first.colours,
        pixel_um=first.pixel_um,
        z_step_um=first.z_step_um,
        interval_s=first.interval_s if TIME in sizes else None,
        time_of=time_of if first.time_of({}) is not None else lambda index: None,
        recorded=recorded,
        channel_names=first.channel_names,
        notes=(note, *sequence.notes, *first.notes),
    )


def _with_colours_of(first: Stack, plane: Image) -> Image:
    """Programs that shrink PNG files store some frames of a movie as grey and others as colour."""
    if first.colours and plane.ndim == 2:
        return np.repeat(plane[..., None], len(first.colours), axis=2)
    return plane.max(axis=2) if plane.ndim == 3 and not first.colours else plane


def _check_sizes(folder: Path, names: list[str], first: Stack, progress: Progress) -> None:
    """Look at every file's header now, so that a bad one does not stop a run that is half done."""
    from trimgui.io.movies.png import png_header
    from trimgui.io.movies.tiff.chain import read_chain

    for done, name in enumerate(names):
        progress(READING, done / len(names))
        path = folder / name
        with refusing(path):
            kind = format_of(path)
            if kind not in ("png", "tiff"):
                raise not_an_image(path)
            height, width = png_header(path)[:2] if kind == "png" else read_chain(path).sizes[0]
        if (height, width) != (first.height, first.width):
            raise TrimError(
                f"{name} is {width} × {height} pixels but {names[0]} is {first.width} × {first.height}; "
                "move the images that are not frames of the movie out of the folder."
            )


def _some(names: list[str]) -> str:
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")
