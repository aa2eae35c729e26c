"""What the suites share: their options, their files and their tables."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from trimgui.data.calibration import Calibration
from trimgui.data.movie import Movie
from trimgui.data.project import Project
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

    def frames(self, full: int) -> int:
        return full // 10 if self.quick else full

    def field(self, count: int, frames: int = 100, side: float = FIELD_UM) -> Field:
        return Field(count, self.frames(frames), side, side)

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


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Each row is printed as soon as it is measured."""
    print(_line(header), "|---" * len(header) + "|", sep="\n", flush=True)
    for row in rows:
        print(_line(row), flush=True)


def _line(cells: Sequence[object]) -> str:
    return "| " + " | ".join(f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in cells) + " |"
