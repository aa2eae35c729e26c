"""Zarr folders, in versions 2 and 3: what OME-Zarr movies and GEFF tracks share."""

import json
import math
import os
import re
import warnings
from pathlib import Path
from typing import Any

from trimgui.data.errors import TrimError
from trimgui.io.limits import MAX_FRAME_BYTES
from trimgui.io.unreadable import read_small_file

METADATA_FILES = ("zarr.json", ".zattrs", ".zgroup", ".zarray")
_MOST_METADATA = 64 * 2**20
_CHUNK_KEY = re.compile(r"(c[./])?\d+([./]\d+)*")
_SAFE_CODECS = {"blosc", "zstd", "zlib", "gzip", "bz2", "lzma", "lz4", "delta", "shuffle", "crc32c", "fletcher32"}
_SAFE_CODECS |= {"bytes", "transpose", "sharding_indexed", "crc32", "adler32", "bitround", "fixedscaleoffset"}
"""numcodecs also has one that unpickles, which would run code from the file."""


def store_of(path: Path) -> Path | None:
    """The Zarr folder that `path` is, or whose metadata file it is; a file dialog can choose only that."""
    folder = path.parent if path.name in METADATA_FILES else path
    # These two never raise. Some programs describe only the groups within.
    named = folder.suffix.lower() in (".zarr", ".geff") and os.path.isdir(folder)  # noqa: PTH112
    return folder if named or any(os.path.isfile(folder / name) for name in METADATA_FILES) else None  # noqa: PTH113


def graph_in(store: Path) -> Path | None:
    """The GEFF group that the store is or holds. A store that is an image too counts as the image."""
    groups = [store, *groups_in(store)]
    described = [attributes(group) for group in groups]
    if "geff" not in described[0] and any("multiscales" in found.get("ome", found) for found in described):
        return None
    return next((group for group, found in zip(groups, described, strict=True) if "geff" in found), None)


def is_geff(store: Path) -> bool:
    try:
        return store.suffix.lower() == ".geff" or graph_in(store) is not None
    except (OSError, ValueError, TypeError, RecursionError, TrimError):
        return False


def holds_only_a_graph(folder: Path) -> bool:
    """Whether nothing but GEFF tracks would be lost with it."""
    names = {*METADATA_FILES, "nodes", "edges", ".DS_Store"}
    try:
        held = {child.name for child in folder.iterdir()}
        return not held or (held <= names and "geff" in attributes(folder))
    except (OSError, ValueError, TypeError, TrimError):
        return False


def attributes(folder: Path) -> dict[str, Any]:
    """A group's attributes, without importing zarr. Raises `ValueError` where they are damaged."""
    found = _json(folder / "zarr.json").get("attributes", {}) or _json(folder / ".zattrs")
    return dict(found)


def groups_in(folder: Path) -> list[Path]:
    return sorted(child for child in folder.iterdir() if child.is_dir() and store_of(child))


def inside(folder: Path, relative: str) -> Path:
    """A file cannot send TRIM to another folder."""
    parts = [part for part in re.split(r"[/\\]", relative) if part not in ("", ".")]
    if any(part == ".." or ":" in part for part in parts):
        raise ValueError(f"{relative} leads outside the store.")
    return folder.joinpath(*parts)


def open_array(folder: Path, name: str) -> Any:
    """`name` is what a refusal calls the store."""
    import zarr

    from trimgui.io.zarr_chunks import BloscStore

    warnings.filterwarnings("ignore", module=r"(zarr|numcodecs)\b")
    metadata = _json(folder / "zarr.json") or _json(folder / ".zarray")
    if not metadata:
        raise ValueError(f"{folder.name} is no array.")
    if unknown := _codec_names(metadata) - _SAFE_CODECS:
        raise TrimError(f"{name} uses the codec {min(unknown)!r}, which TRIM cannot read; save it with Blosc or Zstd.")
    outermost = (metadata.get("codecs") or [metadata.get("compressor")])[-1] or {}
    is_blosc = str(outermost.get("name", outermost.get("id"))).endswith("blosc")
    array = zarr.open_array((BloscStore if is_blosc else zarr.storage.LocalStore)(folder, read_only=True), mode="r")
    if math.prod(array.chunks) * array.dtype.itemsize > MAX_FRAME_BYTES:
        raise TrimError(f"{name} is stored in chunks past TRIM's limit of {MAX_FRAME_BYTES // 2**20} MB; rechunk it.")
    return array


def absent_chunks(folder: Path, array: Any) -> tuple[int, int]:
    """How many chunks have no file, and how many there are. Zarr leaves out a blank one, so a lost one reads blank."""
    total = math.prod(-(-size // chunk) for size, chunk in zip(array.shape, array.shards or array.chunks, strict=True))
    stored = 0
    for place, _, names in os.walk(folder):
        prefix = Path(place).relative_to(folder).as_posix() + "/"
        stored += sum(bool(_CHUNK_KEY.fullmatch(prefix.removeprefix("./") + name)) for name in names)
    return max(0, total - stored), total


def _codec_names(metadata: dict[str, Any]) -> set[str]:
    names = set()
    for codec in (*metadata.get("codecs", ()), *(metadata.get("filters") or ()), metadata.get("compressor")):
        if codec:
            names.add(str(codec.get("name", codec.get("id"))).removeprefix("numcodecs."))
            inner = codec.get("configuration", {})
            names |= _codec_names({"codecs": [*inner.get("codecs", ()), *inner.get("index_codecs", ())]})
    return names


def _json(path: Path) -> dict[str, Any]:
    return dict(json.loads(read_small_file(path, _MOST_METADATA, "description of a Zarr"))) if path.is_file() else {}
