"""What was read from a file, without tracking it."""

from pathlib import Path
from typing import Any

from trimgui.data.calibration import Calibration
from trimgui.data.progress import Progress, no_progress
from trimgui.data.project import Project
from trimgui.data.settings import ReadOptions
from trimgui.data.table import PointTable
from trimgui.io.movies import describe_movie, is_movie, read_movie
from trimgui.io.project_file import PROJECT_SUFFIX
from trimgui.io.tables import describe_table, read_table
from trimgui.pipeline.opening import open_input


def describe(path: Path, options: ReadOptions, given: Calibration, progress: Progress = no_progress) -> dict[str, Any]:
    if path.suffix.lower() == PROJECT_SUFFIX:
        return _describe_project(open_input(path, options, progress), given)
    if is_movie(path):
        movie = read_movie(path, options, progress)
        return describe_movie(movie, movie.calibration.overridden_by(given))
    table = read_table(path, options, progress)
    return describe_table(table, table.calibration.overridden_by(given))


def _describe_project(project: Project, given: Calibration) -> dict[str, Any]:
    calibration, result = project.calibration.overridden_by(given), project.result
    facts = describe_movie(project.movie, calibration) if project.movie else {}
    spots, tracks = (result.spots, result.tracks) if result else (project.spots, project.reference)
    if spots is not None:
        facts = describe_table(PointTable(spots, tracks, format_name="TRIM project"), calibration) | facts
    return facts | {"notes": list(project.notes + (result.notes + result.warnings if result else ()))}
