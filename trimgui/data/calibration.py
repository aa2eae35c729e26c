"""From stored numbers to the user's units.

Positions are stored as they came, in pixels or micrometres, and time in frames. Only what is shown or written is
converted, so a corrected calibration applies without a new run. The links stay as they were made, although they
depend on it with fixed values, the paper's filter, z from slices and time stamps.
"""

import math
from dataclasses import dataclass
from typing import Literal

from trimgui.data.arrays import Floats, Ints
from trimgui.data.clock import EVEN, Clock
from trimgui.data.errors import TrimError

LengthUnit = Literal["px", "um"]
TimeUnit = Literal["frame", "s"]


@dataclass(frozen=True)
class Units:
    """The units to show, and the factors that turn stored lengths and frames into them."""

    length: LengthUnit = "px"
    time: TimeUnit = "frame"
    length_scale: float = 1.0
    time_scale: float = 1.0
    clock: Clock = EVEN

    def time_of(self, frame: Ints) -> Floats:
        """Each frame's own time, to show and to write."""
        return self.clock.stamp_at(frame) * self.time_scale

    @property
    def speed_scale(self) -> float:
        return self.length_scale / self.time_scale

    @property
    def length_label(self) -> str:
        return "µm" if self.length == "um" else "px"

    @property
    def speed_label(self) -> str:
        return f"{self.length_label}/{self.time}"


@dataclass(frozen=True)
class Calibration:
    """What is known of the microscope's scale. None is unknown: TRIM never invents a value.

    `interval_s` is the usual time between frames, and the `clock` holds their own times where those are uneven.
    """

    pixel_size_um: float | None = None
    interval_s: float | None = None
    z_step_um: float | None = None
    clock: Clock = EVEN

    def __post_init__(self) -> None:
        values = {"pixel size": self.pixel_size_um, "frame interval": self.interval_s, "z step": self.z_step_um}
        for name, value in values.items():
            if value is not None and not (math.isfinite(value) and value > 0):
                raise TrimError(f"The {name} cannot be {value:g}; give a number above zero.")

    @property
    def z_scale(self) -> float | None:
        """The distance between slices in pixel widths."""
        return self.z_step_um / self.pixel_size_um if self.z_step_um and self.pixel_size_um else None

    def overridden_by(self, other: "Calibration") -> "Calibration":
        """A frame interval overrides the time stamps too."""
        return Calibration(
            other.pixel_size_um or self.pixel_size_um,
            other.interval_s or self.interval_s,
            other.z_step_um or self.z_step_um,
            other.clock if other.interval_s else self.clock,
        )

    def units(self, stored: LengthUnit) -> Units:
        """The best units for positions that are stored in `stored`."""
        pixel_size = self.pixel_size_um if stored == "px" else 1.0
        return Units(
            length="um" if pixel_size else "px",
            time="s" if self.interval_s else "frame",
            length_scale=pixel_size or 1.0,
            time_scale=self.interval_s or 1.0,
            clock=self.clock,
        )
