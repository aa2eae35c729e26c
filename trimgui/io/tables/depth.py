"""Whether a table's z column makes it three-dimensional."""

from dataclasses import dataclass

import numpy as np

from trimgui.data.wording import counted
from trimgui.io.tables.points import Points
from trimgui.io.tables.programs import TRIM
from trimgui.io.tables.units import micrometres_in
from trimgui.io.tables.wording import quoted

_FLAT = "so only x and y are used"


@dataclass(frozen=True)
class Depth:
    used: bool = False
    notes: tuple[str, ...] = ()


def find_depth(points: Points) -> Depth:
    if "z" not in points.values:
        return Depth()
    z = points.values["z"]
    title = quoted(points.titles["z"])
    unit = points.units["z"]
    known = z[np.isfinite(z)]
    if points.program is not TRIM and not (known != known[:1]).any():  # Most programs write a z in two dimensions too.
        return Depth()
    if lacking := len(z) - len(known):
        return Depth(notes=(f"{counted(lacking, 'point has', 'points have')} no {title}, {_FLAT}.",))
    real_x = micrometres_in(points.units["x"])
    real_z = micrometres_in(unit)
    if unit and (real_x is None) != (real_z is None):
        return Depth(notes=(f"{title} is in another kind of unit than x and y, {_FLAT}; export all three in µm.",))
    if points.program is not TRIM and _follows_the_frames(points):
        return Depth(notes=(f"{title} only repeats the frame number, {_FLAT}.",))
    if real_x is None and points.program is not TRIM:
        return Depth(
            True, (f"{title} is taken to count slices, one pixel apart unless a z step and pixel size are given.",)
        )
    return Depth(True)


def _follows_the_frames(points: Points) -> bool:
    """ImageJ's plugins write the slice as z where a stack's slices are time."""
    values = points.values
    return "frame" in values and len(values["z"]) > 1 and not np.ptp(values["z"] - values["frame"])
