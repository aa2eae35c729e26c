"""What the suites share: their options, their files and their tables."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from trimgui.analysis.scores import Scores, score_tracks
from trimgui.data.calibration import Calibration, Units
from trimgui.data.movie import Movie
from trimgui.data.project import Project
from trimgui.data.result import Result
from trimgui.data.settings import Method, Settings
from trimgui.data.spots import Spots
from trimgui.data.tracks import Tracks
from trimgui.io.movies import write_movie
from trimgui.io.writers import write_csv
from trimgui.pipeline.tracking import track
from trimgui.simulation.population import Field

FIELD_UM = 102.2
"""From the first pixel's centre to the last one's, with the simulator's usual camera."""


@dataclass(frozen=True)
class Setup:
    seed: int
    quick: bool
    folder: Path
    with_peers: bool = True

    def frames(self, full: int) -> int:
        return full // 10 if self.quick else full

    def field(self, count: int, frames: int = 100, side: float = FIELD_UM) -> Field:
        return Field(count, self.frames(frames), side, side)

    def best(self, tried: Iterable[Tracks], score: Callable[[Tracks], Sequence[float]], count: int) -> list[object]:
        """The highest of each of `count` measures over a peer's results, or dashes if the peers are left out."""
        return np.max([score(tracks) for tracks in tried], axis=0).tolist() if self.with_peers else ["–"] * count

    def points_file(self, spots: Spots) -> Path:
        path = self.folder / "points.csv"
        x, y = spots.xy.round(4).T
        write_csv(path, {"frame": spots.frame, "x_um": x, "y_um": y})
        return path

    def movie_file(self, movie: Movie) -> Path:
        path = self.folder / "movie.tif"
        write_movie(path, movie)
        return path


def track_points(spots: Spots, method: Method = "whole-movie") -> Tracks:
    """As `trim track` does, with no settings but the method."""
    project = Project(calibration=Calibration(interval_s=1.0), settings=Settings(method), spots=spots)
    return track(project, count=False).result.tracks


def track_movie(movie: Movie, branching: bool = False) -> Result:
    project = Project(calibration=movie.calibration, settings=Settings(branching=branching), movie=movie)
    return track(project, count=False).result


def scores(tracks: Tracks, reference: Tracks, gate: float, partial: bool = False) -> Scores:
    """As `trim score` gives them; `gate` is in the tracks' own unit."""
    return score_tracks(tracks, reference, Units(reference.unit), gate=gate, partial=partial)


def side_by_side(*columns: Sequence[object]) -> list[object]:
    """From each tracker's measures to each measure's trackers."""
    return [cell for cells in zip(*columns, strict=True) for cell in cells]


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Each row is printed as soon as it is measured."""
    print(_line(header), "|---" * len(header) + "|", sep="\n", flush=True)
    for row in rows:
        print(_line(row), flush=True)


def _line(cells: Sequence[object]) -> str:
    return "| " + " | ".join(f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in cells) + " |"
