"""All that TRIM knows of one input. Every step takes a project and returns a new one."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from trimgui.data.axes import Axes
from trimgui.data.calibration import Calibration, LengthUnit, Units
from trimgui.data.edits import Edit
from trimgui.data.movie import Movie
from trimgui.data.result import Result, SpotSearch
from trimgui.data.settings import ReadOptions, Settings, TrackFilter
from trimgui.data.spots import Spots
from trimgui.data.tracks import Tracks


@dataclass(frozen=True)
class Source:
    """Where the data came from. With both paths, the table holds the points to link over the movie.

    `example` names a built-in example, whose movie is simulated again in place of being read.
    """

    movie_path: Path | None = None
    table_path: Path | None = None
    reference_path: Path | None = None
    example: str | None = None
    options: ReadOptions = field(default_factory=ReadOptions)
    sheet_names: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        path = self.movie_path or self.table_path
        return path.name if path else self.example or "data"

    @property
    def paths(self) -> tuple[Path, ...]:
        """The user's own files, which TRIM never overwrites."""
        return tuple(path for path in (self.movie_path, self.table_path, self.reference_path) if path)


@dataclass(frozen=True, eq=False)
class Project:
    """`spots` are as found or read, before edits; None until a movie has been searched.

    `spot_search` is set when the spots were found in the movie. `reference` is in the unit of the spots.
    `movie` is None for a table, and when the movie's file is missing. `notes` are the assumptions made in reading.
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

    @property
    def unit(self) -> LengthUnit:
        return "px" if self.spots is None else self.spots.unit

    @property
    def units(self) -> Units:
        return self.calibration.units(self.unit)

    @cached_property
    def axes(self) -> Axes:
        clock, search = self.calibration.clock, self.spot_search
        if search is None:
            return Axes() if self.spots is None else Axes.of_table(self.spots.frame, clock)
        if search.frames is not None:
            return Axes(frames=np.array(search.frames), clock=clock)
        return Axes() if clock.is_even else Axes(frames=np.arange(clock.frames[-1] + 1), clock=clock)
