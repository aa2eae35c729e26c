"""Tracks: one row per organelle and frame."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import itemgetter, methodcaller
from typing import Any

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints, as_rows, group_bounds
from trimgui.data.calibration import LengthUnit
from trimgui.data.clock import EVEN, Clock
from trimgui.data.features import Features, joined_features, scaled_features
from trimgui.data.spots import Spots

NO_STATE = -1
PAUSE = 0
RUN = 1
GAP = 2
NO_SPOT = -1
_COLUMNS = ("track_id", "frame", "position", "measured", "velocity", "state", "link_probability", "spot")


@dataclass(frozen=True, eq=False)
class Tracks:
    """Rows sorted by track and frame, with lengths in `unit` and time in frames.

    `position` is the estimate; `measured` is the detection, NaN where a gap was bridged; `velocity` is per frame
    interval. All three are (n, d). The `clock` gives each frame its time.
    `state` belongs to the step that arrives at the row; a first row repeats the second's. `GAP` marks a step
    in which the motion is unknown, such as a long absence; it counts toward no speed, run or pause.
    `link_probability` is NaN on a first row, in gaps, and where it is unknown.
    `spot` is the row of the spots that were linked, or `NO_SPOT`. `features` are those of that spot.
    A feature that has `labels` holds places in that list of names.
    TRIM's own tracks have a row for every sampled frame; imported ones may skip or repeat frames.
    """

    track_id: Ints
    frame: Ints
    position: Floats
    measured: Floats
    velocity: Floats
    state: Ints
    link_probability: Floats
    spot: Ints
    features: Features = field(default_factory=dict)
    unit: LengthUnit = "px"
    clock: Clock = EVEN
    labels: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.frame)

    @property
    def dimensions(self) -> int:
        return int(self.position.shape[1])

    @property
    def xy(self) -> Floats:
        return self.position[:, :2]

    @cached_property
    def time(self) -> Floats:
        """In frame intervals."""
        return self.clock.at(self.frame)

    def feature(self, name: str) -> Floats:
        """NaN where it is unknown."""
        return self.features[name] if name in self.features else np.full(len(self), np.nan)

    @property
    def intensity(self) -> Floats:
        return self.feature("intensity")

    @property
    def radius(self) -> Floats:
        return self.feature("radius")

    @cached_property
    def bounds(self) -> Ints:
        """Track k holds the rows `bounds[k]` to `bounds[k + 1]`."""
        return group_bounds(self.track_id)

    @cached_property
    def ids(self) -> Ints:
        return self.track_id[self.bounds[:-1]]

    @property
    def seen(self) -> Flags:
        """The rows that have a detection."""
        seen: Flags = ~np.isnan(self.measured[:, 0])
        return seen

    def rows_of(self, track_id: int) -> slice:
        start, stop = np.searchsorted(self.track_id, [track_id, track_id + 1])
        return slice(int(start), int(stop))

    def links(self) -> tuple[Ints, Ints]:
        """The rows at which each link starts and ends: successive detections of a track, across gaps too."""
        rows = np.flatnonzero(self.seen)
        track_id = self.track_id[rows]
        same = np.flatnonzero(track_id[1:] == track_id[:-1])
        return rows[same], rows[1:][same]

    def columns(self) -> dict[str, Any]:
        """All but the features."""
        return {name: getattr(self, name) for name in _COLUMNS}

    def take(self, rows: Ints | Flags | slice) -> "Tracks":
        part = itemgetter(rows) if isinstance(rows, slice) else methodcaller("take", as_rows(rows), axis=0)
        features = {name: part(values) for name, values in self.features.items()}
        return replace(self, features=features, **{name: part(values) for name, values in self.columns().items()})

    def merged_with(self, other: "Tracks") -> "Tracks":
        """With the tracks of `other`, whose ids are all different."""
        columns: dict[str, Any] = {
            name: np.concatenate([ours, getattr(other, name)]) for name, ours in self.columns().items()
        }
        features = joined_features([self.features, other.features], [len(self), len(other)])
        both = replace(self, features=features, **columns)
        return both.take(np.argsort(both.track_id, kind="stable"))

    def scaled(self, factor: float, unit: LengthUnit) -> "Tracks":
        lengths = {name: getattr(self, name) * factor for name in ("position", "measured", "velocity")}
        return replace(self, unit=unit, features=scaled_features(self.features, factor), **lengths)

    def stretched(self, factor: float) -> "Tracks":
        """With z multiplied by `factor`."""
        scale = np.array([1, 1, factor])[: self.dimensions]
        return replace(
            self, position=self.position * scale, measured=self.measured * scale, velocity=self.velocity * scale
        )

    def flat(self) -> "Tracks":
        """Without z."""
        if self.dimensions == 2:
            return self
        return replace(self, position=self.xy, measured=self.measured[:, :2], velocity=self.velocity[:, :2])

    def timed(self, clock: Clock) -> "Tracks":
        """On another clock. Velocities hold only on the clock that they were worked out with."""
        if clock == self.clock:
            return self
        if np.allclose(clock.between(self.frame[:-1], self.frame[1:]), np.diff(self.time), rtol=1e-3):
            return replace(self, clock=clock)
        return replace(
            self, clock=clock, velocity=_difference_velocity(self.track_id, self.frame, self.position, clock)
        )

    @classmethod
    def empty(cls, unit: LengthUnit = "px", dimensions: int = 2) -> "Tracks":
        return cls.from_spots(Spots.empty(unit, dimensions), np.zeros(0, np.int64))

    @classmethod
    def from_spots(cls, spots: Spots, track_id: Ints, clock: Clock = EVEN) -> "Tracks":
        """The spots as they are, grouped by `track_id`; a negative id leaves its spot out."""
        rows = np.flatnonzero(track_id >= 0)
        rows = rows[np.lexsort((*spots.position[rows].T[::-1], spots.frame[rows], track_id[rows]))]
        frame = spots.frame[rows]
        position = spots.position[rows]
        return cls(
            track_id=track_id[rows],
            frame=frame,
            position=position,
            measured=position,
            velocity=_difference_velocity(track_id[rows], frame, position, clock),
            state=np.full(len(rows), NO_STATE),
            link_probability=np.full(len(rows), np.nan),
            spot=rows,
            features=spots.features_at(rows),
            unit=spots.unit,
            clock=clock,
        )


def _difference_velocity(track_id: Ints, frame: Ints, position: Floats, clock: Clock) -> Floats:
    """Central differences, one-sided at a track's ends, and zero for a lone point."""
    rows = np.arange(len(frame))
    joined = track_id[1:] == track_id[:-1]
    before = rows.copy()
    after = rows.copy()
    before[1:] -= joined
    after[:-1] += joined
    elapsed = clock.between(frame[before], frame[after])[:, None]
    return (position[after] - position[before]) / np.where(elapsed > 0, elapsed, np.inf)
