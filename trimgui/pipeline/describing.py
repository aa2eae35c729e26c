"""What was read from a file, without tracking it."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from trimgui.data.calibration import Calibration
from trimgui.data.progress import Progress, no_progress
from trimgui.data.settings import ReadOptions
from trimgui.data.table import PointTable
from trimgui.io.movies import describe_movie, is_movie
from trimgui.io.project_file import PROJECT_SUFFIX
from trimgui.io.tables import describe_table, read_table
from trimgui.pipeline.calibrating import calibrated
from trimgui.pipeline.opening import open_input
from trimgui.pipeline.remarks import depth_notes


def describe(
    path: Path, options: ReadOptions, given: Calibration, progress: Progress = no_progress, *, project_z: bool = False
) -> dict[str, Any]:
    if path.suffix.lower() != PROJECT_SUFFIX and not is_movie(path):
        table = read_table(path, options, progress)
        return describe_table(table, given)
    project = calibrated(open_input(path, options, progress), given)
    project = replace(project, settings=replace(project.settings, project_z=project_z or project.settings.project_z))
    result = project.result
    facts = describe_movie(project.movie, project.calibration) if project.movie else {}
    spots, tracks = (result.spots, result.tracks) if result else (project.spots, project.reference)
    if spots is not None:
        facts = describe_table(PointTable(spots, tracks, format_name="TRIM project"), project.calibration) | facts
    return facts | {"notes": [*project.notes, *(result.notes + result.warnings if result else depth_notes(project))]}
