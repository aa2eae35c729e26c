"""Named regions, landmarks and paths from ImageJ's ROIs, in pixels of the movie."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import numpy as np
from roifile import ROI_TYPE, ImagejRoi

from trimgui.data.errors import TrimError
from trimgui.data.questions import Landmark, NamedRegion, Route, plain_name, unused_name
from trimgui.data.region import Outline
from trimgui.io.limits import MAX_IMAGE_SIDE
from trimgui.io.regions import read_rois, region_of
from trimgui.io.splines import corners_of

Mark = TypeVar("Mark")
_LINES = (ROI_TYPE.LINE, ROI_TYPE.POLYLINE, ROI_TYPE.FREELINE)


def read_named_regions(path: Path) -> tuple[NamedRegion, ...]:
    return _read(path, "region", lambda roi, name: NamedRegion(name, region_of(roi, path)))


def read_landmarks(path: Path) -> tuple[Landmark, ...]:
    def landmark(roi: ImagejRoi, name: str) -> Landmark:
        if roi.roitype == ROI_TYPE.POINT:
            return Landmark(name, tuple((point,) for point in _corners(roi)))
        if roi.roitype in _LINES:
            return Landmark(name, (_corners(roi),))
        if roi.roitype == ROI_TYPE.ANGLE:
            raise TrimError(f"{path.name} holds an angle, which is no landmark; draw a point, a line or an outline.")
        return Landmark(name, tuple(outline + outline[:1] for outline in region_of(roi, path).outlines))

    return _read(path, "landmark", landmark)


def read_paths(path: Path) -> tuple[Route, ...]:
    """A line that was made wider than ImageJ's one pixel keeps that width."""

    def route(roi: ImagejRoi, name: str) -> Route:
        if roi.roitype not in _LINES or len(set(corners := _corners(roi))) < 2:
            raise TrimError(
                f"{path.name} holds a selection that is no line; draw a straight, segmented or freehand line."
            )
        width = float(roi.float_stroke_width or roi.stroke_width)
        return Route(name, corners, width if 1 < width < MAX_IMAGE_SIDE else None)

    return _read(path, "line", route)


def _read(path: Path, kind: str, make: Callable[[ImagejRoi, str], Mark]) -> tuple[Mark, ...]:
    names: list[str] = []

    def named(roi: ImagejRoi) -> Mark:
        names.append(unused_name(plain_name(roi.name or "") or plain_name(path.stem) or kind, names))
        return make(roi, names[-1])

    if not (marks := read_rois(path, named)):
        raise TrimError(f"{path.name} holds no {kind}; draw one in ImageJ and save it again.")
    return tuple(marks)


def _corners(roi: ImagejRoi) -> Outline:
    """For lines and points, unlike areas, ImageJ's whole numbers are the centres of pixels, as TRIM's are."""
    corners = corners_of(roi)
    if not len(corners) or not (np.abs(corners) <= 2 * MAX_IMAGE_SIDE).all():
        raise ValueError("a corner lies outside any image")
    return tuple((float(x), float(y)) for x, y in corners)
