"""What `trim info` says of a table."""

from typing import Any

import numpy as np

from trimgui.data.calibration import Calibration
from trimgui.data.table import PointTable


def describe_table(table: PointTable, calibration: Calibration) -> dict[str, Any]:
    """The keys of `trim info --json`, in the units that `calibration` allows."""
    calibration = table.calibration.overridden_by(calibration)
    units = calibration.units(table.spots.unit)
    spots = table.spots.stretched(calibration.z_scale or 1) if table.z_in_slices else table.spots
    ranges = [[float(a.min()), float(a.max())] if len(a) else None for a in spots.position.T * units.length_scale]
    return {
        "format": table.format_name,
        "points": len(table.spots),
        "tracks": 0 if table.tracks is None else len(table.tracks.ids),
        "frames": len(np.unique(table.spots.frame)),
        "x_range": ranges[0],
        "y_range": ranges[1],
        "z_range": ranges[2] if spots.dimensions == 3 else None,
        "unit": units.length,
        "interval_s": calibration.interval_s,
        "notes": list(table.notes),
    }
