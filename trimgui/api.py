"""The Python interface: load, track, ask, measure, score, save."""

import math
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from numpy.typing import NDArray

from trimgui.data.calibration import Calibration
from trimgui.data.errors import TrimError
from trimgui.data.progress import Progress, no_progress
from trimgui.data.project import Project
from trimgui.data.settings import METHODS, Method, ReadOptions
from trimgui.io.settings_file import read_settings
from trimgui.io.writers import track_columns
from trimgui.pipeline import opening, reporting, results, scoring, tracking
from trimgui.pipeline.calibrating import calibrated
from trimgui.pipeline.marking import MarkFiles, with_questions
from trimgui.pipeline.masking import with_masks

__all__ = ["Dataset", "TrimError", "ask", "load", "measure", "save", "score", "track"]

PathLike = str | os.PathLike[str]


class Dataset:
    """A movie, a coordinate file or a project, before or after tracking. `load` and `track` make one."""

    def __init__(self, project: Project, given: Calibration) -> None:
        self._project = project
        self._given = given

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
    z_step: float | None = None,
    project_z: bool = False,
) -> Dataset:
    """Open any file that the window opens. `pixel_size`, `z_step` (µm) and `interval` (s) override the file's."""
    given = Calibration(pixel_size, interval, z_step)
    project = opening.open_input(Path(path), ReadOptions(channel, position, sheet, columns or {}))
    settings = replace(project.settings, project_z=project_z or project.settings.project_z)
    return Dataset(calibrated(replace(project, settings=settings), given), given)


def track(
    data: Dataset,
    *,
    method: Method | None = None,
    settings: PathLike | None = None,
    progress: Progress | None = None,
    objects: Literal["auto", "spots", "outlines"] | None = None,
    masks: PathLike | None = None,
    branching: bool | None = None,
    also_channel: int | None = None,
) -> Dataset:
    """A tracked copy of `data`. `progress(stage, share)` is called as the work goes on, and may raise to stop it."""
    project = data._project
    if settings is not None:
        chosen, calibration = read_settings(Path(settings))
        chosen = replace(chosen, project_z=chosen.project_z or project.settings.project_z)
        project = calibrated(opening.with_settings(project, chosen), calibration.overridden_by(data._given))
    if method is not None:
        if method not in METHODS:
            raise TrimError(f"There is no method called {method}; choose one of {', '.join(METHODS)}.")
        project = replace(project, settings=replace(project.settings, method=method))
    if objects is not None:
        project = replace(project, settings=project.settings.looking_for(objects))
    if branching is not None:
        project = replace(project, settings=replace(project.settings, branching=branching))
    if also_channel is not None:
        project = replace(project, settings=replace(project.settings, also_channel=also_channel))
    if masks is not None:
        project = with_masks(project, Path(masks))
    return Dataset(tracking.track(project, progress or no_progress), data._given)


def ask(
    data: Dataset,
    *,
    region: PathLike | None = None,
    landmark: PathLike | None = None,
    path: PathLike | None = None,
    path_width: float | None = None,
    contact: float | None = None,
    also_channel: int | None = None,
    also_tracks: PathLike | None = None,
) -> Dataset:
    """A copy of `data` with these questions, which `measure` answers. A later `track` keeps inside the `region`."""
    lengths = {name: value for name, value in (("path_width", path_width), ("contact", contact)) if value is not None}
    for name, value in lengths.items():
        if not 0 < value < math.inf:
            raise TrimError(f"The {name.replace('_', ' ')} cannot be {value:g}; give a length above zero.")
    if also_channel is not None and also_tracks is not None:
        raise TrimError("Both also_channel and also_tracks name the second channel; give one of them.")
    files = MarkFiles(*(None if file is None else Path(file) for file in (region, landmark, path)))
    project = opening.with_mark_files(data._project, files, restrict=data._project.result is None)
    project = with_questions(project, **lengths)
    if also_tracks is not None:
        project = opening.with_second_file(project, Path(also_tracks))
    if also_channel is not None:
        project = replace(project, settings=replace(project.settings, also_channel=also_channel))
    return Dataset(project if project.spots is None else tracking.track_second(project), data._given)


def measure(data: Dataset, folder: PathLike | None = None, *, decimal_comma: bool = False) -> dict[str, Any]:
    """The content of summary.json. With a `folder`, the whole report is written there too."""
    if folder is None:
        return reporting.summarise(data._project)
    return reporting.write_report(data._project, Path(folder), decimal_comma=decimal_comma)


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


def save(data: Dataset, path: PathLike, *, decimal_comma: bool = False, checked_only: bool = False) -> None:
    """Write the format that the name ends in: .csv, .trim, .trackmate.xml, .zip, .geff, .xml, .mp4 or .gif."""
    project = results.only_checked(data._project) if checked_only else data._project
    results.export(project, Path(path), decimal_comma=decimal_comma)
