"""From a project's movie or points to its tracks. What only some runs need is imported where it is used."""

from dataclasses import replace
from functools import partial

import numpy as np

from trimgui.data.arrays import is_among
from trimgui.data.axes import Axes
from trimgui.data.clock import EVEN
from trimgui.data.parameters import stored_values
from trimgui.data.progress import Progress, no_progress, portion
from trimgui.data.project import Project
from trimgui.data.result import Result
from trimgui.data.spots import Spots
from trimgui.data.tracks import Tracks
from trimgui.editing import apply_edits, honour_edits
from trimgui.frame_quality import fault_notes, find_faults
from trimgui.linking import Constraints, link_movie
from trimgui.pipeline.finding import points_to_link, with_spots
from trimgui.pipeline.looking import second_look
from trimgui.pipeline.movie_changes import CHANGED_NOTE, movie_warnings
from trimgui.pipeline.remarks import with_remarks
from trimgui.pipeline.second_channel import ready_for_two, with_second_tracks
from trimgui.pipeline.signals import has_channels, with_signals

NO_BRANCHING = "Fissions and fusions were not looked for; choose the whole-movie method to find them."


def track(project: Project, progress: Progress = no_progress, *, count: bool = True, workers: int = 0) -> Project:
    """Find the spots if there is a movie to search, and link them under the project's settings and edits.

    `count=False` spares the CPHD filter where nothing will show the number of organelles. `workers=0` is all cores.
    """
    project = ready_for_two(project)
    tracker = partial(_track_channel, workers=workers)
    end = 0.95 if has_channels(project) else 1.0
    first = end / 2 if project.settings.also_channel else end
    project = tracker(project, portion(progress, 0, first), count=count)
    project = with_second_tracks(project, tracker, portion(progress, first, end))
    return with_signals(project, portion(progress, end, 1))


def track_second(project: Project, progress: Progress = no_progress) -> Project:
    """Track the second channel alone, where one is wanted and has no tracks yet."""
    if project.settings.also_channel is None or project.second_tracks is not None:
        return project
    return with_second_tracks(ready_for_two(project), _track_channel, progress)


def _track_channel(project: Project, progress: Progress, count: bool = False, workers: int = 0) -> Project:
    warnings = movie_warnings(project)
    searching = project.movie is not None and project.is_searched
    project = with_spots(project, portion(progress, 0, 0.5), workers)
    project = replace(project, notes=tuple(note for note in project.notes if note != CHANGED_NOTE))
    result = _link(project, portion(progress, 0.5 if searching else 0, 1), count, workers)
    result = with_remarks(project, result, warnings)
    return honour_edits(project, result)


def _link(project: Project, progress: Progress, count: bool, workers: int) -> Result:
    settings = project.settings
    spots = points_to_link(project)
    if settings.region is not None:
        spots = spots.take(settings.region.contains(spots.xy))
    edited = np.array([place.frame for edit in project.edits for place in edit.before + edit.after], np.int64)
    faults = find_faults(
        spots, project.recorded_axes, project.movie, project.spot_search, edited, portion(progress, 0, 0.03)
    )
    spots = spots.take(~is_among(spots.frame, faults.unusable))
    spots, constraints = apply_edits(spots, project.edits, project.recorded_axes)
    if not len(spots):
        return Result(settings.method, spots, Tracks.empty(spots.unit, spots.dimensions))
    axes = project.recorded_axes.without(faults, spots.frame)
    result = _run_method(project, axes, axes.thin_spots(spots), constraints, portion(progress, 0.03, 1), count, workers)
    return replace(axes.restore(result), notes=(*fault_notes(faults, project.units), *result.notes))


def _run_method(
    project: Project, axes: Axes, spots: Spots, constraints: Constraints, progress: Progress, count: bool, workers: int
) -> Result:
    """In the trackers' own frames."""
    settings = project.settings
    times = axes.times
    if settings.method == "paper":
        from trimgui.cphd import run_paper_filter

        units = replace(project.units, time_scale=project.units.time_scale * axes.pace, clock=EVEN)
        result = run_paper_filter(spots, units, progress, times=times)
        return replace(result, warnings=(*result.warnings, *_branching_warnings(project)))
    fixed = axes.thin_values(stored_values(settings.fixed, project.calibration, spots.unit))
    frame_by_frame = settings.method != "whole-movie"
    filtering = count or frame_by_frame
    linked = 0.7 if filtering else 1.0
    look = second_look(project, axes, spots)
    result = link_movie(spots, fixed, constraints, portion(progress, 0, linked - 0.05), workers, times=times, look=look)
    if not frame_by_frame and (settings.branching or spots.outlines is not None):
        from trimgui.branching import resolve_junctions

        result = resolve_junctions(
            result, constraints, settings.branching, times, portion(progress, linked - 0.05, linked)
        )
    if not filtering or result.parameters is None:
        return result
    from trimgui.cphd import run_filter

    filtered = run_filter(
        result.spots,
        result.parameters,
        portion(progress, linked, 1),
        times=times,
        cardinalized=settings.method != "phd",
    )
    if frame_by_frame:
        return replace(filtered, warnings=(*result.warnings, *_branching_warnings(project)))
    return replace(result, cardinality=filtered.cardinality)


def _branching_warnings(project: Project) -> tuple[str, ...]:
    return (NO_BRANCHING,) if project.settings.branching else ()
