"""What TRIM learns from a movie, and how a user names and fixes each value."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from trimgui.data.calibration import Calibration, LengthUnit, TimeUnit, Units
from trimgui.data.errors import TrimError


@dataclass(frozen=True)
class Parameters:
    """The learned scene, in stored lengths and frames. `QUANTITIES` explains each value.

    In three dimensions z has a position error and a diffusion of its own.
    """

    position_error: float
    diffusion: float
    run_speed: float
    run_speed_change: float
    run_start_probability: float
    run_stop_probability: float
    detection_probability: float
    survival_probability: float
    births_per_frame: float
    false_per_frame: float
    position_error_z: float | None = None
    diffusion_z: float | None = None


@dataclass(frozen=True)
class Quantity:
    """One of the `Parameters` in a biologist's words. Its dimension is length^`length_power`, per time or not."""

    name: str
    label: str
    explanation: str
    length_power: int = 0
    per_time: bool = False
    most: float = math.inf

    def key(self, length: LengthUnit, time: TimeUnit) -> str:
        """Its name in a settings file, which ends in its unit as the CSV's columns do."""
        return self.name + ("", f"_{length}", f"_{length}2")[self.length_power] + (f"_{time}" if self.per_time else "")

    def keys(self) -> dict[str, tuple[LengthUnit, TimeUnit]]:
        return {self.key(length, time): (length, time) for length in _LENGTHS for time in _TIMES}

    def unit_label(self, units: Units) -> str:
        length = ("", units.length_label, f"{units.length_label}²")[self.length_power]
        return f"{length}/{units.time}" if self.per_time else length

    def scale(self, units: Units) -> float:
        """The factor from the stored value to `units`."""
        return units.length_scale**self.length_power / (units.time_scale if self.per_time else 1.0)


_LENGTHS: tuple[LengthUnit, ...] = ("um", "px")
_TIMES: tuple[TimeUnit, ...] = ("s", "frame")

QUANTITIES = (
    Quantity("position_error", "Position error", "How far a measured x or y typically lies from the true one.", 1),
    Quantity("diffusion", "Diffusion", "The diffusion coefficient of organelles that wander between runs.", 2, True),
    Quantity("run_speed", "Run speed", "The mean speed of a running organelle.", 1, True),
    Quantity("run_speed_change", "Speed change", "How much a run's speed varies from one frame to the next.", 1, True),
    Quantity("run_start_probability", "Starts a run", "The chance per frame that a pause turns into a run.", most=1),
    Quantity("run_stop_probability", "Ends a run", "The chance per frame that a run turns into a pause.", most=1),
    Quantity("detection_probability", "Is seen", "The chance that an organelle is detected in a frame.", most=1),
    Quantity("survival_probability", "Stays in view", "The chance that it is still there a frame later.", most=1),
    Quantity("births_per_frame", "New per frame", "How many organelles come into view in a frame."),
    Quantity("false_per_frame", "False per frame", "How many spots of a frame are no organelle."),
)


def quantity_of(key: str, value: float) -> Quantity:
    """The quantity that a settings file's `key` names; refuses an unknown key and an impossible value."""
    for quantity in QUANTITIES:
        if key in quantity.keys():  # noqa: SIM118
            if not (math.isfinite(value) and 0 <= value <= quantity.most):
                allowed = "from 0 to 1" if quantity.most == 1 else "of 0 or more"
                raise TrimError(f"The setting {key} cannot be {value:g}; give a number {allowed}.")
            return quantity
    known = ", ".join(quantity.key("um", "s") for quantity in QUANTITIES)
    raise TrimError(f"There is no setting called {key}; use one of {known}.")


def stored_values(fixed: Mapping[str, float], calibration: Calibration, stored: LengthUnit) -> dict[str, float]:
    """Turn values keyed by `Quantity.key` into stored lengths and frames, keyed by `Quantity.name`."""
    values = {}
    for key, value in fixed.items():
        quantity = quantity_of(key, value)
        length, time = quantity.keys()[key]
        if quantity.length_power and length != stored:
            if calibration.pixel_size_um is None:
                raise TrimError(f"The setting {key} needs the pixel size; give that, or state the value in {stored}.")
            value *= calibration.pixel_size_um ** (quantity.length_power * (1 if stored == "um" else -1))
        if quantity.per_time and time == "s":
            if calibration.interval_s is None:
                raise TrimError(f"The setting {key} needs the frame interval; give that, or state it per frame.")
            value *= calibration.interval_s
        values[quantity.name] = value
    return values
