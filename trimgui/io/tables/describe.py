"""What `trim info` says of a table."""

from typing import Any

import numpy as np

from trimgui.data.calibration import Calibration
from trimgui.data.table import PointTable


def describe_table(table: PointTable, calibration: Calibration) -> dict[str, Any]:
    """The keys of `trim info --json`, in the units that `calibration` allows."""
    calibration = table.calibration.overridden_by(calibration)
    units = calibration.units(table.spots.unit)
    xy = table.spots.xy * units.length_scale
    x_range, y_range = ([float(axis.min()), float(axis.max())] if len(axis) else None for axis in xy.T)
    return {
        "format": table.format_name,
        "points": len(table.spots),
        "tracks": 0 if table.tracks is None else len(table.tracks.ids),
        "frames": len(np.unique(table.spots.frame)),
        "x_range": x_range,
        "y_range": y_range,
        "unit": units.length,
        "interval_s": calibration.interval_s,
        "notes": list(table.notes),
    }
