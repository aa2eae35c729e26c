"""The TIFF dialects of microscope makers, whose order of pages tifffile knows."""

import re
from datetime import datetime
from typing import Any

import numpy as np
from tifffile import TiffPage, TiffPageSeries

from trimgui.data.movie import Image
from trimgui.data.progress import Progress
from trimgui.io.movies.refusals import damaged
from trimgui.io.movies.stack import TIME, Index, Stack, plane_number
from trimgui.io.movies.tiff.chain import read_chain
from trimgui.io.movies.tiff.pages import Pages
from trimgui.io.movies.tiff.plain import name_axes, plain_stack
from trimgui.io.movies.units import micrometres, seconds

_ACQUIRED = re.compile(r'"acquisition-time-local"[^>]*value="(\d{8} \d+:\d+:\d+)(?:[.,](\d+))?')
_EPOCH = datetime(2000, 1, 1)
_EPOCH_JULIAN_DAY = 2_451_544
_STK_PLANES_TAG = 33629


def vendor_stack(pages: Pages, progress: Progress) -> Stack | None:
    file = pages.file
    if file.is_metaseries:
        return plain_stack(
            pages, progress, stamp=_metaseries_stamp, **_metaseries_scale(file.metaseries_metadata or {})
        )
    if file.is_stk and file.pages.is_multipage:  # Not the one page of a true STK, only MetaMorph's tags on each page.
        return plain_stack(pages, progress, stamp=_stk_stamp, **_stk_scale(file.stk_metadata or {}))
    if not (file.is_stk or file.is_lsm or file.is_fluoview or file.is_scanimage or file.is_ndtiff):
        return None
    if not file.is_lsm:  # LSM states wrong byte counts and offsets, which tifffile repairs.
        read_chain(pages.path, progress)
    series = file.series[0]
    sizes, notes = name_axes(pages, list(series.shape), series.axes)
    known = _stk_scale(file.stk_metadata or {}) if file.is_stk else _lsm_scale(file.lsm_metadata or {})
    if file.is_stk:  # It has one axis, whatever that is called.
        known["time_of"] = lambda index: _stk_stamp(pages.first, max(index.values(), default=0))

    def read_plane(index: Index) -> Image:
        return _read(pages, series, plane_number(sizes, index))

    return pages.stack(sizes, read_plane, series.keyframe, notes=notes, **known)


def _read(pages: Pages, series: TiffPageSeries, number: int) -> Image:
    if series.is_truncated:
        return pages.read_following(number)
    with pages.file.filehandle.lock:
        page = series[number]
    if page is None:
        raise damaged(pages.path, "an image is missing")
    return pages.as_image(page.asarray(squeeze=False, maxworkers=1), series.keyframe)


def _metaseries_scale(metadata: dict[str, Any]) -> dict[str, Any]:
    plane = metadata.get("PlaneInfo", {})
    unit = plane.get("spatial-calibration-units") if plane.get("spatial-calibration-state") else None
    return {"pixel_um": tuple(micrometres(plane.get(f"spatial-calibration-{axis}"), unit) for axis in "xy")}


def _metaseries_stamp(page: TiffPage) -> float | None:
    """As Bio-Formats does, this takes what follows the point for whole milliseconds."""
    found = _ACQUIRED.search(page.description)
    if found is None:
        return None
    taken = datetime.strptime(found[1], "%Y%m%d %H:%M:%S")
    return (taken - _EPOCH).total_seconds() + int((found[2] or "0")[:3]) / 1000


def _stk_stamp(page: TiffPage, plane: int = 0) -> float | None:
    planes = page.tags.valueof(_STK_PLANES_TAG)
    if not isinstance(planes, dict) or plane >= len(planes["DateCreated"]) or not planes["DateCreated"][plane]:
        return None
    return (int(planes["DateCreated"][plane]) - _EPOCH_JULIAN_DAY) * 86_400 + int(planes["TimeCreated"][plane]) / 1000


def _stk_scale(metadata: dict[str, Any]) -> dict[str, Any]:
    unit = metadata.get("CalibrationUnits") if metadata.get("SpatialCalibration") else None
    return {
        "pixel_um": tuple(micrometres(metadata.get(f"{axis}Calibration"), unit) for axis in "XY"),
        "z_step_um": micrometres(abs(np.ravel(metadata.get("ZDistance", 0))[0]), unit),
    }


def _lsm_scale(metadata: dict[str, Any]) -> dict[str, Any]:
    stamps = metadata.get("TimeStamps")

    def time_of(index: Index) -> float | None:
        """With several positions there is a stamp for each, in an order that the file does not state."""
        one_each = stamps is not None and len(stamps) == metadata.get("DimensionTime")
        return float(stamps[index.get(TIME, 0)]) if stamps is not None and one_each else None

    return {
        "pixel_um": tuple(micrometres(metadata.get(f"VoxelSize{axis}"), "m") for axis in "XY"),
        "z_step_um": micrometres(metadata.get("VoxelSizeZ"), "m"),
        "interval_s": seconds(metadata.get("TimeIntervall"), "s"),
        "time_of": time_of,
    }
