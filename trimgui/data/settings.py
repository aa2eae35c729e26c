"""Everything that a user may choose. None always means "let TRIM decide"."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, get_args

from trimgui.data.edits import Place
from trimgui.data.errors import TrimError
from trimgui.data.questions import Questions
from trimgui.data.region import Region

Method = Literal["whole-movie", "filter", "phd", "paper"]
METHODS: tuple[Method, ...] = get_args(Method)
Polarity = Literal["bright", "dark"]
Objects = Literal["spots", "outlines"]
OBJECTS: tuple[Objects, ...] = get_args(Objects)

COLUMN_ROLES = ("frame", "time", "x", "y", "track", "z")
SPOT_RADIUS_RANGE_PX = (0.7, 50.0)


@dataclass(frozen=True)
class ReadOptions:
    """Which part of a file to read, counted from 1. `columns` maps `COLUMN_ROLES` to a table's column names."""

    channel: int | None = None
    position: int | None = None
    sheet: int | None = None
    columns: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class SpotSettings:
    """`sensitivity` runs from 0 (only the clearest spots) to 1 (the faintest too); the automatic choice is 0.5.

    `examples` are the objects that the user clicked, and `threshold` is the least score that was learned from them.
    """

    radius_px: float | None = None
    sensitivity: float | None = None
    polarity: Polarity | None = None
    objects: Objects | None = None
    threshold: float | None = None
    examples: tuple[Place, ...] = ()


@dataclass(frozen=True)
class Settings:
    """`fixed` holds the values set by hand, keyed by `Quantity.key`.

    `channel` is tracked unless `ReadOptions` name another. `masks` names a label movie to use in place of finding
    objects, as seen from the movie's folder; a * in it stands for the movie's name. `also_channel` is tracked too,
    for contacts and co-movement.
    """

    method: Method = "whole-movie"
    spots: SpotSettings = field(default_factory=SpotSettings)
    region: Region | None = None
    fixed: Mapping[str, float] = field(default_factory=dict)
    subtract_drift: bool = False
    project_z: bool = False
    branching: bool = False
    channel: int | None = None
    masks: str | None = None
    also_channel: int | None = None
    questions: Questions = field(default_factory=Questions)

    def looking_for(self, objects: str) -> "Settings":
        """`objects` is one of `OBJECTS`, or "auto"."""
        if objects not in ("auto", *OBJECTS):
            raise TrimError(f"There are no objects called {objects}; choose auto, {' or '.join(OBJECTS)}.")
        return replace(self, spots=replace(self.spots, objects=next((o for o in OBJECTS if o == objects), None)))


Range = tuple[float | None, float | None]


@dataclass(frozen=True)
class TrackFilter:
    """The least and most that a track may have to be shown and exported, in stored lengths and frame intervals.

    Duration is last time less first; displacement is from first to last position; speed is path over duration.
    `track_ids` limits one export to a selection, and is not saved.
    """

    duration: Range = (None, None)
    displacement: Range = (None, None)
    speed: Range = (None, None)
    checked_only: bool = False
    track_ids: tuple[int, ...] | None = None
