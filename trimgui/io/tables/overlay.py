"""A table in the terms of another project."""

from dataclasses import replace

from trimgui.data.calibration import Calibration, LengthUnit
from trimgui.data.errors import TrimError
from trimgui.data.table import PointTable


def lay_over(table: PointTable, unit: LengthUnit, calibration: Calibration, frame_count: int | None) -> PointTable:
    if table.spots.unit == unit:
        return table
    if calibration.pixel_size_um is None:
        raise TrimError("One file is in pixels and the other in µm; give the pixel size.")
    factor = calibration.pixel_size_um if unit == "um" else 1 / calibration.pixel_size_um
    spots = replace(table.spots, xy=table.spots.xy * factor, unit=unit)
    return replace(table, spots=spots, tracks=None if table.tracks is None else table.tracks.scaled(factor, unit))
