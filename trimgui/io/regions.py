"""ImageJ's regions of interest: a .roi file, or the .zip that the ROI Manager saves."""

import io
import logging
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar

import numpy as np
from roifile import ROI_SUBTYPE, ROI_TYPE, ImagejRoi

from trimgui.data.arrays import Floats
from trimgui.data.errors import TrimError
from trimgui.data.region import Region
from trimgui.io.limits import MAX_IMAGE_SIDE
from trimgui.io.polygons import union
from trimgui.io.splines import corners_of
from trimgui.io.unreadable import read_small_file

T = TypeVar("T")

MAX_ROI_BYTES = 4_000_000
MAX_ROIS = 5_000

_POLYGONS = (ROI_TYPE.POLYGON, ROI_TYPE.FREEHAND, ROI_TYPE.TRACED)
_CURVE_POINTS = 17
# The codes of Java's PathIterator, in which a composite ROI is stored, and the points that follow each.
_MOVE = 0
_POINTS_AFTER = {0: 1, 1: 1, 2: 2, 3: 3, 4: 0}


def read_region(path: Path) -> Region:
    """In pixels of the movie. Several ROIs mean all that any of them covers."""
    regions = read_rois(path, lambda roi: region_of(roi, path))
    region = union(regions) if regions else None
    if region is None or not region.outlines:
        raise TrimError(f"{path.name} holds no region; draw one in ImageJ and save it again.")
    return region


def read_rois(path: Path, take: Callable[[ImagejRoi], T]) -> list[T]:
    """What `take` makes of each ROI in the file."""
    data = read_small_file(path, MAX_ROI_BYTES, "set of ImageJ ROIs")
    logging.getLogger("roifile").setLevel(logging.CRITICAL + 1)
    try:
        return [take(ImagejRoi.frombytes(member)) for member in _members(data)]
    except TrimError:
        raise
    except Exception as error:  # On bytes that make no sense the libraries raise anything at all.
        raise TrimError(
            f"{path.name} is damaged or is not an ImageJ ROI; save the selection again with File > Save As > Selection."
        ) from error


def _members(data: bytes) -> list[bytes]:
    if not data.startswith(b"PK"):
        return [data]
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        entries = [
            entry
            for entry in archive.infolist()
            if entry.filename.lower().endswith(".roi") and not Path(entry.filename).name.startswith(".")
        ]
        if len(entries) > MAX_ROIS or sum(entry.file_size for entry in entries) > MAX_ROI_BYTES:
            raise TrimError("The set holds too many ROIs to be a region; keep only those to track in.")
        return [archive.open(entry).read(entry.file_size) for entry in entries]


def region_of(roi: ImagejRoi, path: Path) -> Region:
    outlines = [corners for corners in _outlines(roi) if len(corners) >= 3 and np.ptp(corners, axis=0).all()]
    if not outlines:
        raise TrimError(
            f"{path.name} holds a line, a point or text, which has no area; draw a rectangle, oval, polygon or "
            "freehand selection."
        )
    if not all((np.abs(corners) <= 2 * MAX_IMAGE_SIDE).all() for corners in outlines):
        raise ValueError("a corner lies outside any image")
    # ImageJ's origin is the top-left pixel's corner; TRIM's is its centre.
    return Region(tuple(tuple((float(x) - 0.5, float(y) - 0.5) for x, y in corners) for corners in outlines))


def _outlines(roi: ImagejRoi) -> list[Floats]:
    if roi.subtype in (ROI_SUBTYPE.TEXT, ROI_SUBTYPE.IMAGE):
        return []
    if roi.composite and roi.multi_coordinates is not None:
        return list(_path_outlines(roi.multi_coordinates.tolist()))
    if roi.roitype in _POLYGONS:
        return [corners_of(roi)]
    if roi.roitype not in (ROI_TYPE.RECT, ROI_TYPE.OVAL):
        return []
    whole = (roi.left, roi.top, roi.right - roi.left, roi.bottom - roi.top)
    corner, size = np.array((roi.xd, roi.yd, roi.widthd, roi.heightd) if roi.subpixelrect else whole).reshape(2, 2)
    rounding = size if roi.roitype == ROI_TYPE.OVAL else np.minimum(size, roi.rounded_rect_arc_size)
    return [_rounded_box(corner, size, rounding / 2)]


def _rounded_box(corner: Floats, size: Floats, radii: Floats) -> Floats:
    """A rectangle with quarter ellipses for corners, which at the extremes is a plain rectangle or an oval."""
    steps = np.linspace(0, np.pi / 2, _CURVE_POINTS if radii.all() else 1)
    quarters = []
    for quarter, side in enumerate(((1, 1), (0, 1), (0, 0), (1, 0))):
        angle = steps + quarter * np.pi / 2
        centre = corner + radii + (size - 2 * radii) * side
        quarters.append(centre + radii * np.column_stack([np.cos(angle), np.sin(angle)]))
    return np.concatenate(quarters)


def _path_outlines(path: list[float]) -> Iterator[Floats]:
    """roifile gives up on curves, which a composite has as soon as one of its parts was an oval."""
    at = 0
    parts = list[Floats]()
    while at < len(path):
        code = int(path[at])
        count = _POINTS_AFTER[code]
        points = np.reshape(path[at + 1 : at + 1 + 2 * count], (count, 2))
        at += 1 + 2 * count
        if code == _MOVE and parts:
            yield np.concatenate(parts)
            parts = []
        if count:
            parts.append(points if count == 1 else _bezier(np.concatenate([parts[-1][-1:], points])))
    if parts:
        yield np.concatenate(parts)


def _bezier(controls: Floats) -> Floats:
    """De Casteljau's construction, without the starting point."""
    share = np.linspace(0, 1, _CURVE_POINTS)[1:, None]
    points = controls[:, None, :]
    while len(points) > 1:
        points = points[:-1] * (1 - share) + points[1:] * share
    curve: Floats = points[0]
    return curve
