"""The .zip that ImageJ's ROI Manager opens: a line for each track, and then an outline for each detection."""

import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from roifile import ROI_OPTIONS, ROI_TYPE, ImagejRoi

from trimgui.data.arrays import Floats
from trimgui.data.errors import TrimError
from trimgui.data.progress import Progress
from trimgui.io.atomic import atomic_path
from trimgui.io.writers.graph import Graph

_LOWEST, _HIGHEST = -5000, 32_767
"""What a ROI's 16-bit bounds can hold."""
_MOST_CORNERS = 65_535
_VERSION = 228
_FROM_THE_CORNER = 0.5
"""Outlines count from the first pixel's corner. Lines and points count from its centre, as TRIM does."""


@dataclass(frozen=True)
class Planes:
    """How the movie lies in ImageJ. `channel` counts from 1, and is 0 where it has only one."""

    channel: int = 0
    slices: int = 1
    z_scale: float = 1.0


def write_rois(path: Path, graph: Graph, radius: Floats, planes: Planes, progress: Progress) -> None:
    """The graph and each node's `radius` are in pixels."""
    nodes = graph.nodes
    if not len(nodes):
        raise TrimError("There are no tracks to write as ROIs; track first, or loosen the filters.")
    xy = nodes.measured[:, :2]
    if (xy - radius[:, None]).min() < _LOWEST or (xy + radius[:, None]).max() > _HIGHEST or nodes.frame.min() < 0:
        raise TrimError("These points lie outside any image that ImageJ can mark; check the pixel size.")
    with atomic_path(path) as temporary, zipfile.ZipFile(temporary, "w", zipfile.ZIP_DEFLATED) as archive:
        for done, roi in enumerate(_rois(graph, radius, planes)):
            progress("Writing the ROIs", done / (len(nodes) + len(nodes.ids)))
            roi.version = _VERSION
            archive.writestr(zipfile.ZipInfo(f"{roi.name}.roi"), roi.tobytes(), zipfile.ZIP_DEFLATED)


def _rois(graph: Graph, radius: Floats, planes: Planes) -> Iterator[ImagejRoi]:
    nodes = graph.nodes
    names = set[str]()
    for track_id in nodes.ids[nodes.ids >= 0].tolist():
        line = nodes.measured[nodes.rows_of(track_id), :2]
        if len(line) > 1:
            yield _polygon(f"track_{track_id}", ROI_TYPE.POLYLINE, line[:: -(-len(line) // _MOST_CORNERS)])
    for row, (track_id, frame) in enumerate(zip(nodes.track_id.tolist(), nodes.frame.tolist(), strict=True)):
        name = f"track_{track_id}_frame_{frame}"
        name = name if track_id >= 0 and name not in names else f"point_{row}_frame_{frame}"
        names.add(name)
        centre = nodes.measured[row, :2] + _FROM_THE_CORNER
        if graph.outlines is not None and len(corners := graph.outlines[row]) > 2:
            roi = _polygon(name, ROI_TYPE.POLYGON, centre + corners)
        else:
            roi = _circle(name, centre, float(radius[row]))
        if planes.channel or planes.slices > 1:
            depth = round(nodes.measured[row, 2] / planes.z_scale) if nodes.dimensions == 3 else None
            roi.z_position = 0 if depth is None else min(max(depth, 0), planes.slices - 1) + 1
            roi.c_position = planes.channel
            roi.t_position = frame + 1
        else:
            roi.position = frame + 1
        yield roi


def _bounded(name: str, kind: ROI_TYPE, low: Floats, high: Floats) -> ImagejRoi:
    left, top = np.floor(low).astype(int).tolist()
    right, bottom = np.ceil(high).astype(int).tolist()
    options = ROI_OPTIONS.SUB_PIXEL_RESOLUTION
    return ImagejRoi(name=name, roitype=kind, options=options, left=left, top=top, right=right, bottom=bottom)


def _polygon(name: str, kind: ROI_TYPE, corners: Floats) -> ImagejRoi:
    roi = _bounded(name, kind, corners.min(axis=0), corners.max(axis=0))
    roi.n_coordinates = len(corners)
    roi.subpixel_coordinates = corners.astype(np.float32)
    roi.integer_coordinates = (np.rint(corners) - (roi.left, roi.top)).astype(np.int32)
    return roi


def _circle(name: str, centre: Floats, radius: float) -> ImagejRoi:
    roi = _bounded(name, ROI_TYPE.OVAL, centre - radius, centre + radius)
    roi.xd, roi.yd = (centre - radius).tolist()
    roi.widthd = roi.heightd = 2 * radius
    return roi
