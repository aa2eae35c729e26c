"""The spots as bodies with a mass and a length, and how little those change from one frame to the next."""

import math
from dataclasses import dataclass

import numpy as np

from trimgui.data.arrays import Floats, Ints
from trimgui.data.links import Links
from trimgui.data.spots import Spots

DEGREES_OF_FREEDOM = 3
"""Of the Student laws here: organelles start, stop and change shape far more often than a normal law says."""
MEDIAN_DEVIATION = 0.765
"""The median absolute value of that law, over its scale."""
LEAST_MASS_NOISE = 0.03
"""As a share. However clean the movie, the outline of two bodies takes in a little more than their own two do."""
MISMEASURED_SHARE = 0.05
"""The share of measured masses that are unrelated to the true one, as when an outline misses a dim part."""
LEAST_STEP = 1e-4
"""As a share of the scene's extent, for points that never move."""
LONG_STEP_QUANTILE = 0.9
LONGEST_STEP_QUANTILE = 0.99
_BLEACHING_QUANTILES = (0.05, 0.95)
"""Changes of mass beyond these are mostly meetings and partings, and are clipped."""


@dataclass(frozen=True, eq=False)
class Bodies:
    """One row per spot. `mass` is what fission and fusion conserve: the summed signal less bleaching, or else the area.

    Where the spots have neither, `has_mass` is False and every mass is 1. A single unknown mass is NaN.
    `length` and `width` are zero where unknown. `velocity` (n, d) is that of the step which led to the spot.
    """

    frame: Ints
    time: Floats
    position: Floats
    velocity: Floats
    mass: Floats
    length: Floats
    width: Floats
    has_mass: bool

    def __len__(self) -> int:
        return len(self.frame)

    @classmethod
    def of(cls, spots: Spots, steps: Links, times: Floats | None) -> "Bodies":
        time = (spots.frame - spots.frame.min()).astype(np.float64) if times is None else times[spots.frame]
        mass = _first_known(spots, "intensity", "area")
        has_mass = mass is not None
        mass = np.ones(len(spots)) if mass is None else np.where(mass > 0, mass, np.nan)
        elapsed = time[steps.target] - time[steps.source]
        fading = np.log(mass[steps.target] / mass[steps.source]) / elapsed
        if np.isfinite(fading).any():
            # Over one step noise outweighs bleaching, but along a track the noise cancels.
            low, high = np.nanquantile(fading, _BLEACHING_QUANTILES)
            mass = mass * np.exp(-np.nanmean(np.clip(fading, low, high)) * (time - time.mean()))
        diameter = 2 * np.nan_to_num(spots.features.get("radius", np.zeros(len(spots))))
        length, width = (spots.features.get(name, diameter) for name in ("length", "width"))
        velocity = np.zeros_like(spots.position)
        velocity[steps.target] = (spots.position[steps.target] - spots.position[steps.source]) / elapsed[:, None]
        return cls(
            frame=spots.frame,
            time=time,
            position=spots.position,
            velocity=velocity,
            mass=mass,
            length=np.where(np.isnan(length), diameter, length),
            width=np.where(np.isnan(width), diameter, width),
            has_mass=has_mass,
        )


@dataclass(frozen=True)
class Continuity:
    """What the linker's steps say of one body in two successive frames.

    Few steps exceed `long_step`, and hardly any `longest_step`. `mass_noise` is the scale of the change in log mass.
    A spot has no successor with the chance `end_probability`. Log masses lie about `typical_log_mass`
    ± `log_mass_spread`.
    """

    long_step: float
    longest_step: float
    mass_noise: float
    typical_log_mass: float
    log_mass_spread: float
    end_probability: float
    has_mass: bool

    @classmethod
    def of(cls, bodies: Bodies, steps: Links) -> "Continuity":
        """From one or more steps between successive frames."""
        log_mass = np.log(bodies.mass)
        change = np.abs(log_mass[steps.target] - log_mass[steps.source])
        change = change[np.isfinite(change)]
        mass_noise = max(float(np.median(change)) / MEDIAN_DEVIATION if len(change) else 0, LEAST_MASS_NOISE)
        distance = np.linalg.norm(bodies.position[steps.target, :2] - bodies.position[steps.source, :2], axis=1)
        extent = float(np.ptp(bodies.position, axis=0).max()) or 1.0
        could_go_on = int(np.count_nonzero(bodies.frame < bodies.frame.max()))
        return cls(
            long_step=max(float(np.quantile(distance, LONG_STEP_QUANTILE)), LEAST_STEP * extent),
            longest_step=max(float(np.quantile(distance, LONGEST_STEP_QUANTILE)), LEAST_STEP * extent),
            mass_noise=mass_noise,
            typical_log_mass=float(np.nanmean(log_mass)),
            log_mass_spread=math.hypot(float(np.nanstd(log_mass)), mass_noise),
            end_probability=(could_go_on - len(steps) + 1) / (could_go_on + 2),
            has_mass=bodies.has_mass,
        )

    def conserved(self, log_ratio: Floats | float) -> Floats:
        """The density of the log of a measured mass over the expected one."""
        if not self.has_mass:
            return np.ones(np.shape(log_ratio))
        usual = student(log_ratio, self.mass_noise)
        mismeasured = student(log_ratio, self.log_mass_spread)
        return (1 - MISMEASURED_SHARE) * usual + MISMEASURED_SHARE * mismeasured

    def newborn(self, mass: float) -> float:
        """The density of the log mass of a body that comes from nowhere."""
        return float(student(math.log(mass) - self.typical_log_mass, self.log_mass_spread)) if self.has_mass else 1.0


def student(error: Floats | float, scale: Floats | float, axes: int = 1) -> Floats:
    """The density of an error of length r under the Student law with the scale s in d `axes`:

    Γ((ν + d) / 2) / (Γ(ν / 2) (ν π)^(d / 2) s^d) · (1 + r² / (ν s²))^(−(ν + d) / 2)
    """
    freedom = DEGREES_OF_FREEDOM
    peak = math.gamma((freedom + axes) / 2) / math.gamma(freedom / 2) / (freedom * math.pi) ** (axes / 2)
    return np.asarray(peak / scale**axes * (1 + (error / scale) ** 2 / freedom) ** (-(freedom + axes) / 2))


def _first_known(spots: Spots, *names: str) -> Floats | None:
    """The first of these features that most spots have."""
    for name in names:
        values = spots.features.get(name)
        if values is not None and np.mean(values > 0) > 1 / 2:
            return values
    return None
