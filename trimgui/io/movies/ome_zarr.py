"""OME-Zarr 0.1 to 0.5, at full resolution: one image, the series of a converted file, or the fields of a plate."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from trimgui.data.errors import TrimError
from trimgui.data.movie import Image
from trimgui.data.progress import Progress
from trimgui.io.movies.chunks import Slabs
from trimgui.io.movies.refusals import check_image_size, check_plane_count, damaged
from trimgui.io.movies.stack import AXIS_OF_LETTER, CHANNEL, DEPTH, READING, TIME, Index, Stack
from trimgui.io.movies.units import micrometres, seconds
from trimgui.io.zarr_stores import absent_chunks, attributes, groups_in, inside, open_array

_AXIS_OF_TYPE = {"time": TIME, "channel": CHANNEL, "space": DEPTH}
_DEEPEST = 3
"""A plate's rows, wells and fields."""
_FEW_CHUNKS, _NEARLY_ALL = 1000, 0.99
"""Blank chunks take time to read too, and a damaged size can call for millions."""


def open_zarr(store: Path, progress: Progress) -> list[Stack]:
    images = list(_images(store, _DEEPEST))
    if not images:
        raise TrimError(f"{store.name} is a Zarr that names no image's axes; save it as OME-Zarr or as TIFF.")
    stacks = []
    for done, folder in enumerate(images):
        progress(READING, done / len(images))
        stacks.append(replace(_stack(store, folder), name=folder.relative_to(store).as_posix()))
    return stacks


def _described(folder: Path) -> dict[str, Any]:
    found = attributes(folder)
    return dict(found.get("ome", found))


def _images(folder: Path, depth: int) -> Iterator[Path]:
    if "multiscales" in _described(folder):
        yield folder
    elif depth:
        for group in sorted(groups_in(folder), key=lambda group: (len(group.name), group.name)):
            yield from _images(group, depth - 1)


def _stack(store: Path, folder: Path) -> Stack:
    described = _described(folder)
    pyramid = described["multiscales"][0]
    level = pyramid["datasets"][0]
    array = open_array(inside(folder, level["path"]), store.name)
    axes = [{"name": axis} if isinstance(axis, str) else axis for axis in pyramid.get("axes", "tczyx")]
    if len(axes) != array.ndim:
        raise damaged(store, "its axes are not those of its images")
    # The format puts the two axes of the plane last, nearly always as y and x.
    transposed = [axis["name"].lower() for axis in axes[-2:]] == ["x", "y"]
    if any(axis["name"].lower() in ("c", "t", "z") for axis in axes[-2:]):
        raise TrimError(f"{store.name} stores its axes in an unusual order; save it with Y and X last.")
    kinds = [_kind(axis) for axis in axes[:-2]]
    sizes = dict(zip(kinds, array.shape[:-2], strict=True))
    plane = slice(None, None, -1 if transposed else 1)
    height, width = array.shape[-2:][plane]
    if len(sizes) < len(kinds):
        raise damaged(store, "it names an axis twice")
    check_plane_count(store, sizes)
    check_image_size(store, height, width, array.dtype.itemsize)
    scale = _scale(level, len(axes)) * _scale(pyramid, len(axes))
    steps = [(step, axis.get("unit")) for step, axis in zip(scale.tolist(), axes, strict=True)]
    step_of = dict(zip(kinds, steps, strict=False))
    high, wide = (micrometres(*step) for step in steps[-2:][plane])
    slabs = Slabs()
    nbytes = height * width * array.dtype.itemsize

    def read_plane(index: Index) -> Image:
        place = [index.get(kind, 0) for kind in kinds]
        image = slabs.plane(0, place, array.chunks[:-2], nbytes, lambda block: np.asarray(array[(*block, ...)]))
        return image.T if transposed else image

    absent, total = absent_chunks(inside(folder, level["path"]), array)
    if absent == total or absent > max(_FEW_CHUNKS, _NEARLY_ALL * total):
        raise damaged(store, "its images are missing" if absent == total else "nearly all of its images are missing")
    note = f"{absent:,} of its {total:,} chunks have no file and are blank; if it is a copy, check that it is whole."
    return Stack(
        sizes,
        height,
        width,
        read_plane,
        pixel_um=(wide, high),
        z_step_um=micrometres(*step_of[DEPTH]) if DEPTH in step_of else None,
        interval_s=seconds(*step_of[TIME]) if TIME in step_of else None,
        channel_names=tuple(str(one.get("label") or "") for one in described.get("omero", {}).get("channels", ())),
        notes=(note,) if absent else (),
    )


def _kind(axis: dict[str, Any]) -> str:
    return _AXIS_OF_TYPE.get(axis.get("type", "")) or AXIS_OF_LETTER.get(axis["name"].upper(), str(axis["name"]))


def _scale(owner: dict[str, Any], count: int) -> Any:
    steps = (step["scale"] for step in owner.get("coordinateTransformations") or () if "scale" in step)
    return np.array(next(steps, [1.0] * count), float)
