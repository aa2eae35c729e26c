"""All that TRIM knows of one input. Every step takes a project and returns a new one."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from trimgui.data.axes import Axes
from trimgui.data.calibration import Calibration, LengthUnit, Units
from trimgui.data.clock import Clock, clock_of_distinct
from trimgui.data.edits import Edit
from trimgui.data.frame_faults import NO_FAULTS, FrameFaults
from trimgui.data.movie import Movie
from trimgui.data.questions import SecondTracks
from trimgui.data.result import Result, SpotSearch
from trimgui.data.settings import ReadOptions, Settings, TrackFilter
from trimgui.data.spots import Spots
from trimgui.data.tracks import Tracks

LEAST_SLICES = 4
"""Fewer do not show where in z an object lies."""


@dataclass(frozen=True)
class Source:
    """Where the data came from. With both paths, the table holds the points to link over the movie.

    `example` names a built-in example, whose movie is simulated again in place of being read. `second_path` is the
    file of a second channel's tracks; a saved project holds those tracks, and not their path.
    """

    movie_path: Path | None = None
    table_path: Path | None = None
    reference_path: Path | None = None
    example: str | None = None
    options: ReadOptions = field(default_factory=ReadOptions)
    sheet_names: tuple[str, ...] = ()
    masks_path: Path | None = None
    second_path: Path | None = None

    @property
    def name(self) -> str:
        path = self.movie_path or self.table_path
        return path.name if path else self.example or "data"

    @property
    def paths(self) -> tuple[Path, ...]:
        """The user's own files, which TRIM never overwrites."""
        paths = self.movie_path, self.table_path, self.reference_path, self.masks_path, self.second_path
        return tuple(filter(None, paths))


@dataclass(frozen=True)
class FoundChannel:
    """The channel that detection chose, counted from 1, and its doubts about that."""

    number: int
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Project:
    """`spots` are as found or read, before edits; None until a movie has been searched.

    `spot_search` is set when the spots were found in the movie. `reference` is in the unit of the spots.
    `movie` is None for a table, and when the movie's file is missing. `notes` are the assumptions made in reading.
    `masks` is a label movie that takes the place of the search. `movie_digest` tells whether the movie has changed
    since it was tracked. `z_scale` is the stored z of one slice, where z came from slices. `last_track_id` is the
    highest number that a track ever had. `second` are the tracks to look for contacts and co-movement with. `signals`
    hold each channel's intensity at the places that were tracked.
    """

    source: Source = field(default_factory=Source)
    calibration: Calibration = field(default_factory=Calibration)
    settings: Settings = field(default_factory=Settings)
    movie: Movie | None = None
    spots: Spots | None = None
    spot_search: SpotSearch | None = None
    reference: Tracks | None = None
    edits: tuple[Edit, ...] = ()
    filter: TrackFilter = field(default_factory=TrackFilter)
    result: Result | None = None
    notes: tuple[str, ...] = ()
    masks: Movie | None = None
    found_channel: FoundChannel | None = None
    movie_digest: str | None = None
    z_scale: float | None = None
    last_track_id: int = 0
    second: SecondTracks | None = None
    signals: Spots | None = None

    @property
    def unit(self) -> LengthUnit:
        return "px" if self.spots is None else self.spots.unit

    @property
    def units(self) -> Units:
        return replace(self.calibration.units(self.unit), clock=self.clock)

    @property
    def channel(self) -> int | None:
        """The movie's channel, also where the movie is missing; None where nobody chose one."""
        if self.movie is not None:
            return self.movie.channel
        return self.source.options.channel or (
            self.found_channel.number if self.found_channel else self.settings.channel
        )

    @property
    def faults(self) -> FrameFaults:
        return self.result.faults if self.result else NO_FAULTS

    @cached_property
    def second_tracks(self) -> Tracks | None:
        """Under today's calibration; None where they are not, or no longer, those of the channel that is wanted."""
        second = self.second
        if second is None or second.channel != self.settings.also_channel:
            return None
        stretch = self.z_scale / second.z_scale if self.z_scale and second.z_scale else 1.0
        return second.tracks.stretched(stretch).timed(self.clock)

    @property
    def is_searched(self) -> bool:
        """Whether the spots are found in the movie, and not given by a table."""
        return self.spots is None or self.spot_search is not None

    @property
    def volume_scale(self) -> float | None:
        """The distance between slices in pixel widths with which Track will search volumes; None for planes."""
        searched = self.masks or self.movie
        deep = searched is not None and searched.slices >= LEAST_SLICES and not self.settings.project_z
        return self.calibration.z_scale if deep else None

    @property
    def _slice_spacing(self) -> float | None:
        """For points with a z of their own that were laid over a stack."""
        return self.volume_scale if self.spots is not None and self.spots.dimensions == 3 else None

    @cached_property
    def clock(self) -> Clock:
        distinct = self.spot_search.frames if self.spot_search else None
        return clock_of_distinct(distinct) if distinct and self.calibration.clock.is_even else self.calibration.clock

    @cached_property
    def axes(self) -> Axes:
        """Those on which the result was linked."""
        result = self.result
        return self.recorded_axes.without(result.faults, result.spots.frame) if result else self.recorded_axes

    @cached_property
    def recorded_axes(self) -> Axes:
        if self.spot_search is not None and self.spot_search.frames is not None:
            axes = Axes(frames=np.array(self.spot_search.frames), clock=self.clock)
        elif self.spot_search is not None or self.spots is None:
            axes = Axes.of_movie(self.clock)
        else:
            axes = Axes.of_table(self.spots.frame, self.clock)
        return replace(axes, z_scale=self.volume_scale if self.spots is None else self.z_scale or self._slice_spacing)
