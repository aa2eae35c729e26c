"""Micro-Manager stacks, read by their index of planes, which is there even when an acquisition was aborted."""

import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from tifffile import read_micromanager_metadata

from trimgui.data.progress import Progress
from trimgui.io.movies.refusals import check_plane_count, damaged, refusing
from trimgui.io.movies.stack import CHANNEL, DEPTH, POSITION, READING, TIME, Index, Stack, plane_number
from trimgui.io.movies.tiff.pages import Pages
from trimgui.io.movies.units import micrometres, seconds

_PLANE_TAG = 51123
_SUFFIX = ".ome.tif"


def micromanager_stack(pages: Pages, progress: Progress) -> Stack | None:
    """The positions in this file and in those that continue it; a position with a file of its own is opened there."""
    header = _header(pages) if pages.first.is_micromanager else {}
    if not len(header.get("IndexMap", ())):
        return None
    summary = header.get("Summary", {})
    files = [pages]
    maps = [_index_map(pages, header)]
    for path in continuations(pages.path):
        progress(READING, 0.0)
        with refusing(path):
            files.append(Pages(path))
            maps.append(_index_map(files[-1], _header(files[-1])))
    channel, depth, time, position, offset = np.concatenate(maps).T
    file_number = np.repeat(np.arange(len(files)), [len(rows) for rows in maps])
    positions, position = np.unique(position, return_inverse=True)
    planned = int(summary.get("Frames", 1)) - int(time.min())
    time = time - time.min()
    sizes = {POSITION: len(positions), TIME: int(time.max()) + 1, DEPTH: int(depth.max()) + 1}
    sizes[CHANNEL] = int(channel.max()) + 1
    check_plane_count(pages.path, sizes)
    row_of = np.full(tuple(sizes.values()), -1)
    row_of[position, time, depth, channel] = np.arange(len(offset))

    def locate(index: Index) -> tuple[Pages, int]:
        row = row_of.flat[plane_number(sizes, index)]
        return files[file_number[row]], int(offset[row])

    def time_of(index: Index) -> float | None:
        elapsed = _plane_fields(*locate(index)).get("ElapsedTime-ms")
        return 0.0 if elapsed in (0, "0") else seconds(elapsed, "ms")

    first = _plane_fields(pages, pages.first.offset)
    size = micrometres(first.get("PixelSizeUm", first.get("PixelSize_um", summary.get("PixelSize_um"))), "um")
    firsts = [int(np.argmax(position == k)) for k in range(len(positions))]
    stopped = f"The recording stopped after {sizes[TIME]} of the {planned} time points that were planned."
    return pages.stack(
        sizes,
        lambda index: Pages.read(*locate(index)),
        pixel_um=(size, size),
        z_step_um=micrometres(str(summary.get("z-step_um")).lstrip("-"), "um"),
        interval_s=seconds(summary.get("Interval_ms", summary.get("WaitInterval")), "ms"),
        time_of=time_of,
        files=tuple(file.path for file in files),
        recorded=row_of >= 0,
        channel_names=tuple(map(str, summary.get("ChNames", ()))),
        position_names=tuple(
            str(_plane_fields(files[file_number[row]], int(offset[row])).get("PositionName") or "") for row in firsts
        ),
        notes=(stopped,) if planned > sizes[TIME] else (),
    )


def _header(pages: Pages) -> dict[str, Any]:
    return read_micromanager_metadata(pages.file.filehandle, {"Summary", "IndexMap"})


def _index_map(pages: Pages, header: dict[str, Any]) -> Any:
    """Rows of channel, depth, time, position and the page's offset. Room for unrecorded planes is left as zeros."""
    rows = np.asarray(header["IndexMap"], np.int64)
    rows = rows[rows[:, 4] > 0]
    # A plane's description follows its pixels, so where the last one can be read, all pixels are there.
    if not _plane_fields(pages, int(rows[:, 4].max())):
        raise damaged(pages.path, f"it should hold {len(rows)} images")
    return rows


def continuations(path: Path) -> Iterator[Path]:
    """Micro-Manager goes on in NAME_1.ome.tif and so on when a file reaches 4 GB."""
    if "_MMStack" not in path.name or not path.name.endswith(_SUFFIX):
        return iter(())
    parts = (path.with_name(f"{path.name.removesuffix(_SUFFIX)}_{k}{_SUFFIX}") for k in itertools.count(1))
    return itertools.takewhile(Path.exists, parts)


def _plane_fields(pages: Pages, offset: int) -> dict[str, Any]:
    with pages.file.filehandle.lock:
        fields = pages.page(offset).tags.valueof(_PLANE_TAG)
    return fields if isinstance(fields, dict) else {}
