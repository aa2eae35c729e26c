"""From a project's movie or points to its tracks."""

from dataclasses import replace

from trimgui.cphd import run_filter, run_paper_filter
from trimgui.data.clock import EVEN
from trimgui.data.parameters import stored_values
from trimgui.data.progress import Progress, no_progress, portion
from trimgui.data.project import Project
from trimgui.data.result import Result
from trimgui.data.tracks import Tracks
from trimgui.editing.constraints import apply_edits
from trimgui.linking import link_movie
from trimgui.pipeline.finding import points_to_link, with_spots
from trimgui.pipeline.movie_changes import CHANGED_NOTE, movie_warnings
from trimgui.pipeline.remarks import with_remarks


def track(project: Project, progress: Progress = no_progress, *, count: bool = True, workers: int = 0) -> Project:
    """Find the spots if there is a movie to search, and link them under the project's settings and edits.

    `count=False` spares the CPHD filter where nothing will show the number of organelles. `workers=0` is all cores.
    """
    warnings, searching = movie_warnings(project), project.movie is not None and project.is_searched
    project = with_spots(project, portion(progress, 0, 0.5), workers)
    project = replace(project, notes=tuple(note for note in project.notes if note != CHANGED_NOTE))
    result = _link(project, portion(progress, 0.5 if searching else 0, 1), count, workers)
    result = with_remarks(project, result, warnings)
    return replace(project, result=result)


def _link(project: Project, progress: Progress, count: bool, workers: int) -> Result:
    settings, spots = project.settings, points_to_link(project)
    if settings.region is not None:
        spots = spots.take(settings.region.contains(spots.xy))
    spots, constraints = apply_edits(spots, project.edits)
    if not len(spots):
        return Result(settings.method, spots, Tracks.empty(spots.unit, spots.dimensions))
    axes = project.axes
    spots = axes.thin_spots(spots)
    if settings.method == "paper":
        units = replace(project.units, time_scale=project.units.time_scale * axes.pace, clock=EVEN)
        return axes.restore(run_paper_filter(spots, units, progress, times=axes.times))
    fixed = axes.thin_values(stored_values(settings.fixed, project.calibration, spots.unit))
    filtering = count or settings.method == "filter"
    result = link_movie(
        spots, fixed, constraints, portion(progress, 0, 0.7 if filtering else 1), workers, times=axes.times
    )
    if filtering and result.parameters is not None:
        filtered = run_filter(spots, result.parameters, portion(progress, 0.7, 1), times=axes.times)
        if settings.method == "filter":
            result = replace(filtered, parameters=result.parameters, warnings=result.warnings)
        else:
            result = replace(result, cardinality=filtered.cardinality)
    return axes.restore(result)
