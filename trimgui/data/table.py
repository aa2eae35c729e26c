"""A coordinate file, as read."""

from dataclasses import dataclass, field

from trimgui.data.calibration import Calibration
from trimgui.data.spots import Spots
from trimgui.data.tracks import Tracks


@dataclass(frozen=True, eq=False)
class PointTable:
    """Every detection of a file, and the file's own tracks if it has any (their `spot` indexes `spots`).

    `first_frame` is the number that the file's program gives to a movie's first frame. `sheet` counts from 1, and
    is None where several were read. `z_in_slices` says that z counts slices, where x and y count pixels.
    """

    spots: Spots
    tracks: Tracks | None = None
    calibration: Calibration = field(default_factory=Calibration)
    format_name: str = "table"
    first_frame: int = 0
    sheet_names: tuple[str, ...] = ()
    sheet: int | None = 1
    notes: tuple[str, ...] = ()
    z_in_slices: bool = False
