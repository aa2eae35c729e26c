"""Detections: where something was seen, and when."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints, as_rows
from trimgui.data.calibration import LengthUnit
from trimgui.data.features import Features, joined_features, scaled_features
from trimgui.data.outlines import Outlines


@dataclass(frozen=True, eq=False)
class Spots:
    """One row per detection, in any order.

    `position` is (n, d): x, y and, where d is 3, z, all in `unit`. The top-left pixel's centre in the first slice is
    the origin. `error` is (n, d), the standard error of each, NaN for a single spot that lacks it.
    `data/features.py` explains the `features`.
    """

    frame: Ints
    position: Floats
    unit: LengthUnit = "px"
    features: Features = field(default_factory=dict)
    error: Floats | None = None
    outlines: Outlines | None = None

    def __len__(self) -> int:
        return len(self.frame)

    @property
    def dimensions(self) -> int:
        return int(self.position.shape[1])

    @property
    def xy(self) -> Floats:
        return self.position[:, :2]

    @property
    def intensity(self) -> Floats | None:
        return self.features.get("intensity")

    @property
    def radius(self) -> Floats | None:
        return self.features.get("radius")

    @property
    def confidence(self) -> Floats | None:
        return self.features.get("confidence")

    def features_at(self, rows: Ints) -> dict[str, Floats]:
        """The features of those rows; a negative row stands for no spot."""
        return {name: np.where(rows >= 0, values[rows], np.nan) for name, values in self.features.items()}

    def take(self, rows: Ints | Flags) -> "Spots":
        rows = as_rows(rows)
        return Spots(
            self.frame[rows],
            self.position.take(rows, axis=0),
            self.unit,
            {name: values[rows] for name, values in self.features.items()},
            None if self.error is None else self.error.take(rows, axis=0),
            None if self.outlines is None else self.outlines.take(rows),
        )

    def scaled(self, factor: float, unit: LengthUnit) -> "Spots":
        return Spots(
            self.frame,
            self.position * factor,
            unit,
            scaled_features(self.features, factor),
            None if self.error is None else self.error * factor,
            None if self.outlines is None else Outlines(self.outlines.corners * factor, self.outlines.bounds),
        )

    def stretched(self, factor: float) -> "Spots":
        """With z multiplied by `factor`."""
        scale = np.array([1, 1, factor])[: self.dimensions]
        return replace(self, position=self.position * scale, error=None if self.error is None else self.error * scale)

    def flat(self) -> "Spots":
        """Without z."""
        return replace(self, position=self.xy, error=None if self.error is None else self.error[:, :2])

    def canonical_order(self) -> Ints:
        """The rows by frame, place and features, which is the same whatever order they came in."""
        errors = () if self.error is None else self.error.T
        return np.lexsort((*self.features.values(), *errors, *self.position.T[::-1], self.frame))

    def without_repeats(self) -> "Spots":
        """One spot for each place and frame, in the order that they had."""
        order = self.canonical_order()
        repeated = np.zeros(len(self), bool)
        same_place = (np.diff(self.position[order], axis=0) == 0).all(axis=1)
        repeated[order[1:]] = same_place & (np.diff(self.frame[order]) == 0)
        return self.take(~repeated)

    @classmethod
    def empty(cls, unit: LengthUnit = "px", dimensions: int = 2) -> "Spots":
        return cls(np.zeros(0, np.int64), np.zeros((0, dimensions)), unit)

    @classmethod
    def concatenate(cls, parts: Sequence["Spots"]) -> "Spots":
        if not parts:
            return cls.empty()
        error = None
        outlines = None
        if any(part.error is not None for part in parts):
            error = np.concatenate([p.position * np.nan if p.error is None else p.error for p in parts])
        if any(part.outlines is not None for part in parts):
            outlines = Outlines.concatenate([part.outlines or Outlines.none(len(part)) for part in parts])
        return cls(
            np.concatenate([part.frame for part in parts]),
            np.concatenate([part.position for part in parts]),
            parts[0].unit,
            joined_features([part.features for part in parts], [len(part) for part in parts]),
            error,
            outlines,
        )
