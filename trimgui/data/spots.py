"""Detections: where something was seen, and when."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints
from trimgui.data.calibration import LengthUnit

FEATURES = ("intensity", "radius", "confidence", "position_error")


@dataclass(frozen=True, eq=False)
class Spots:
    """One row per detection, in any order. `xy` is (n, 2); the top-left pixel's centre is (0, 0).

    A feature is None when the source has none, and NaN for a single spot that lacks it.
    `intensity` is the spot's summed signal above its background, positive for dark spots too.
    `radius` is √2 times the standard deviation of its Gaussian profile.
    `confidence` is roughly the probability, from the image alone, that it is an object.
    `position_error` is the standard error of x and of y.
    """

    frame: Ints
    xy: Floats
    unit: LengthUnit = "px"
    intensity: Floats | None = None
    radius: Floats | None = None
    confidence: Floats | None = None
    position_error: Floats | None = None

    def __len__(self) -> int:
        return len(self.frame)

    def features(self) -> dict[str, Floats]:
        return {name: values for name in FEATURES if (values := getattr(self, name)) is not None}

    def take(self, rows: Ints | Flags) -> "Spots":
        features = {name: values[rows] for name, values in self.features().items()}
        return Spots(self.frame[rows], self.xy[rows], self.unit, **features)

    def without_repeats(self) -> "Spots":
        """One spot for each place and frame, in the order that they had."""
        order = np.lexsort((*self.features().values(), self.xy[:, 1], self.xy[:, 0], self.frame))
        repeated = np.zeros(len(self), bool)
        repeated[order[1:]] = (np.diff(self.frame[order]) == 0) & (np.diff(self.xy[order], axis=0) == 0).all(axis=1)
        return self.take(~repeated)

    @classmethod
    def empty(cls, unit: LengthUnit = "px") -> "Spots":
        return cls(np.zeros(0, np.int64), np.zeros((0, 2)), unit)

    @classmethod
    def concatenate(cls, parts: Sequence["Spots"]) -> "Spots":
        if not parts:
            return cls.empty()
        known = [part.features() for part in parts]
        features = {
            name: np.concatenate([f.get(name, np.full(len(p), np.nan)) for f, p in zip(known, parts, strict=True)])
            for name in FEATURES
            if any(name in f for f in known)
        }
        frame, xy = np.concatenate([p.frame for p in parts]), np.concatenate([p.xy for p in parts])
        return cls(frame, xy, parts[0].unit, **features)
