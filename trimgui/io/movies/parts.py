"""Which other files belong to a movie, so that a batch counts it once and notices a change in any of them."""

from contextlib import suppress
from pathlib import Path

from trimgui.data.errors import TrimError
from trimgui.data.progress import no_progress
from trimgui.io.movies.formats import format_of
from trimgui.io.movies.refusals import refusing, silence_libraries
from trimgui.io.zarr_stores import store_of


def parts_of(path: Path) -> list[Path]:
    """The files, other than `path`, that are read along with it; none where that cannot be told."""
    silence_libraries()
    with suppress(TrimError), refusing(path):
        return sorted(part for part in set(_parts(path)) if part != path and part.is_file())
    return []


def _parts(path: Path) -> list[Path]:
    if store := store_of(path):
        return [part for part in store.rglob("*") if part.name not in (".DS_Store", "Thumbs.db")]
    if path.is_dir():
        return _parts(path.with_suffix("")) if path.suffix == ".files" else _visible(path)
    from trimgui.io.movies.tiff.micromanager import continuations

    if further := list(continuations(path)):
        return further
    match format_of(path):
        case "tiff":
            from trimgui.io.movies.tiff import linked_stacks
            from trimgui.io.movies.tiff.pages import Pages

            stacks = linked_stacks(Pages(path), no_progress)
            own = [stack for stack in stacks if stack.home is not None] or stacks
            return [part for stack in own for part in stack.files]
        case "nd":
            from trimgui.io.movies.metamorph import files_of_nd

            return files_of_nd(path)
        case "oif":
            return _visible(path.with_name(f"{path.name}.files"))
    return []


def _visible(folder: Path) -> list[Path]:
    return [part for part in folder.iterdir() if not part.name.startswith(".")]
