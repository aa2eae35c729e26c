"""From a project's movie or points to its tracks."""

from dataclasses import replace

from trimgui.cphd import run_filter, run_paper_filter
from trimgui.data.clock import EVEN
from trimgui.data.errors import TrimError
from trimgui.data.parameters import stored_values
from trimgui.data.progress import Progress, no_progress, portion
from trimgui.data.project import Project
from trimgui.data.result import Result
from trimgui.data.spots import Spots
from trimgui.data.tracks import Tracks
from trimgui.data.wording import counted
from trimgui.detection import find_spots
from trimgui.editing.constraints import apply_edits
from trimgui.linking import link_movie

NOTHING_FOUND = "No organelles were found; check that this is the right channel, or raise the sensitivity."
NOTHING_LINKED = "No organelles were found that last for two frames or more, so there are no tracks."


def track(project: Project, progress: Progress = no_progress, *, count: bool = True, workers: int = 0) -> Project:
    """Find the spots if there is a movie to search, and link them under the project's settings and edits.

    `count=False` spares the CPHD filter where nothing will show the number of organelles. `workers=0` is all cores.
    """
    if project.movie is not None and (project.spots is None or project.spot_search is not None):
        settings = project.settings
        spots, search = find_spots(project.movie, settings.spots, settings.region, portion(progress, 0, 0.5), workers)
        project = replace(project, spots=spots, spot_search=search)
        progress = portion(progress, 0.5, 1)
    if project.spots is None:
        raise TrimError("This project's movie is missing; locate the movie, then track again.")
    # Copies of a point would share every link among them, so that none is likely enough.
    distinct = project.spots.without_repeats()
    result = _link(project, distinct, progress, count, workers)
    if repeats := len(project.spots) - len(distinct):
        note = (
            f"{counted(repeats, 'point repeats', 'points repeat')} another's frame and position; each was linked once."
        )
        result = replace(result, notes=(*result.notes, note))
    if (step := project.axes.step) > 1:
        note = f"There are points only every {step} frames, so those frames were linked."
        result = replace(result, notes=(*result.notes, note))
    if not len(result.tracks):
        searched_in_vain = project.spot_search is not None
        result = replace(result, warnings=(NOTHING_FOUND if searched_in_vain else NOTHING_LINKED,))
    return replace(project, result=result)


def _link(project: Project, spots: Spots, progress: Progress, count: bool, workers: int) -> Result:
    settings = project.settings
    if settings.region is not None:
        spots = spots.take(settings.region.contains(spots.xy))
    spots, constraints = apply_edits(spots, project.edits)
    if not len(spots):
        return Result(settings.method, spots, Tracks.empty(spots.unit))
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
