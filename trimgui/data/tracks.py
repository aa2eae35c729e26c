"""Tracks: one row per organelle and frame."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints, group_bounds
from trimgui.data.calibration import LengthUnit
from trimgui.data.spots import Spots

NO_STATE, PAUSE, RUN = -1, 0, 1
NO_SPOT = -1


@dataclass(frozen=True, eq=False)
class Tracks:
    """Rows sorted by track and frame, with lengths in `unit` and time in frames.

    `xy` is the estimate; `measured` is the detection, NaN where a gap was bridged; `velocity` is per frame.
    `state` belongs to the step that arrives at the row; a first row repeats the second's.
    `link_probability` is NaN on a first row, in gaps, and where it is unknown.
    `spot` is the row of the spots that were linked, or `NO_SPOT`. `intensity` and `radius` are NaN where unknown.
    TRIM's own tracks have a row for every frame; imported ones may skip or repeat frames.
    """

    track_id: Ints
    frame: Ints
    xy: Floats
    measured: Floats
    velocity: Floats
    state: Ints
    link_probability: Floats
    spot: Ints
    intensity: Floats
    radius: Floats
    unit: LengthUnit = "px"

    def __len__(self) -> int:
        return len(self.frame)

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
        same = self.track_id[rows[1:]] == self.track_id[rows[:-1]]
        return rows[:-1][same], rows[1:][same]

    def columns(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self) if field.name != "unit"}

    def take(self, rows: Ints | Flags | slice) -> "Tracks":
        return replace(self, **{name: values[rows] for name, values in self.columns().items()})

    def merged_with(self, other: "Tracks") -> "Tracks":
        """With the tracks of `other`, whose ids are all different."""
        order, theirs = np.argsort(np.concatenate([self.track_id, other.track_id]), kind="stable"), other.columns()
        columns: dict[str, Any] = {
            name: np.concatenate([ours, theirs[name]])[order] for name, ours in self.columns().items()
        }
        return replace(self, **columns)

    def scaled(self, factor: float, unit: LengthUnit) -> "Tracks":
        lengths = {name: getattr(self, name) * factor for name in ("xy", "measured", "velocity", "radius")}
        return replace(self, unit=unit, **lengths)

    @classmethod
    def empty(cls, unit: LengthUnit = "px") -> "Tracks":
        return cls.from_spots(Spots.empty(unit), np.zeros(0, np.int64))

    @classmethod
    def from_spots(cls, spots: Spots, track_id: Ints) -> "Tracks":
        """The spots as they are, grouped by `track_id`; a negative id leaves its spot out."""
        rows = np.flatnonzero(track_id >= 0)
        rows = rows[np.lexsort((spots.xy[rows, 1], spots.xy[rows, 0], spots.frame[rows], track_id[rows]))]
        chosen, unknown = spots.take(rows), np.full(len(rows), np.nan)
        return cls(
            track_id=track_id[rows],
            frame=chosen.frame,
            xy=chosen.xy,
            measured=chosen.xy,
            velocity=_difference_velocity(track_id[rows], chosen.frame, chosen.xy),
            state=np.full(len(rows), NO_STATE),
            link_probability=unknown,
            spot=rows,
            intensity=unknown if chosen.intensity is None else chosen.intensity,
            radius=unknown if chosen.radius is None else chosen.radius,
            unit=spots.unit,
        )


def _difference_velocity(track_id: Ints, frame: Ints, xy: Floats) -> Floats:
    """Central differences, one-sided at a track's ends, and zero for a lone point."""
    rows, joined = np.arange(len(frame)), track_id[1:] == track_id[:-1]
    before, after = rows.copy(), rows.copy()
    before[1:] -= joined
    after[:-1] += joined
    elapsed = (frame[after] - frame[before])[:, None]
    return np.where(elapsed > 0, (xy[after] - xy[before]) / np.maximum(elapsed, 1), 0.0)
