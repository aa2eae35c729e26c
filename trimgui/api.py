"""The Python interface: load, track, score, save."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from trimgui.data.calibration import Calibration
from trimgui.data.errors import TrimError
from trimgui.data.progress import Progress, no_progress
from trimgui.data.project import Project
from trimgui.data.settings import METHODS, Method, ReadOptions
from trimgui.io.settings_file import read_settings
from trimgui.io.writers import track_columns
from trimgui.pipeline import opening, results, scoring, tracking

__all__ = ["Dataset", "TrimError", "load", "save", "score", "track"]

PathLike = str | os.PathLike[str]


class Dataset:
    """A movie, a coordinate file or a project, before or after tracking. `load` and `track` make one."""

    def __init__(self, project: Project, given: Calibration) -> None:
        self._project, self._given = project, given

    @property
    def tracks(self) -> dict[str, NDArray[Any]]:
        """The columns of the tracks CSV. Before `track`, these are the file's own tracks."""
        return track_columns(results.exported_tracks(self._project), self._project.units)

    @property
    def notes(self) -> list[str]:
        """Every assumption that was made."""
        return [*self._project.notes, *(self._project.result.notes if self._project.result else ())]

    @property
    def warnings(self) -> list[str]:
        """Why the tracks may be unreliable, or missing."""
        return list(self._project.result.warnings if self._project.result else ())

    def __repr__(self) -> str:
        result = self._project.result
        return (
            f"<Dataset {self._project.source.name}: {f'{len(result.tracks.ids)} tracks' if result else 'not tracked'}>"
        )


def load(
    path: PathLike,
    *,
    pixel_size: float | None = None,
    interval: float | None = None,
    channel: int | None = None,
    position: int | None = None,
    sheet: int | None = None,
    columns: Mapping[str, str] | None = None,
) -> Dataset:
    """Open any file that the window opens. `pixel_size` (µm) and `interval` (s) override the file's."""
    given = Calibration(pixel_size, interval)
    project = opening.open_input(Path(path), ReadOptions(channel, position, sheet, columns or {}))
    return Dataset(replace(project, calibration=project.calibration.overridden_by(given)), given)


def track(
    data: Dataset, *, method: Method | None = None, settings: PathLike | None = None, progress: Progress | None = None
) -> Dataset:
    """A tracked copy of `data`. `progress(stage, share)` is called as the work goes on, and may raise to stop it."""
    project = data._project
    if settings is not None:
        chosen, calibration = read_settings(Path(settings))
        calibration = project.calibration.overridden_by(calibration).overridden_by(data._given)
        project = replace(project, settings=chosen, calibration=calibration)
    if method is not None:
        if method not in METHODS:
            raise TrimError(f"There is no method called {method}; choose one of {', '.join(METHODS)}.")
        project = replace(project, settings=replace(project.settings, method=method))
    return Dataset(tracking.track(project, progress or no_progress), data._given)


def score(
    data: Dataset,
    reference: Dataset,
    *,
    order: float = 1,
    cutoff: float = 30,
    gate: float | None = None,
    partial: bool | None = None,
) -> dict[str, Any]:
    """What `trim score --json` prints."""
    choices: dict[str, Any] = {"order": order, "cutoff": cutoff, "gate": gate, "partial": partial}
    return scoring.score_against(data._project, reference._project, **choices).as_dict()


def save(data: Dataset, path: PathLike, *, decimal_comma: bool = False) -> None:
    """Write a `.csv`, `.xml` (TrackMate tracks) or `.trim` (project) file."""
    results.export(data._project, Path(path), decimal_comma=decimal_comma)
