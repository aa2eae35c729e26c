"""From a project to the tracks that are shown, measured and written."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from trimgui.analysis.filtering import filter_tracks
from trimgui.data.branches import with_branches
from trimgui.data.errors import TrimError
from trimgui.data.frame_faults import NO_FAULTS, FrameFaults
from trimgui.data.progress import Progress, no_progress, portion
from trimgui.data.project import Project
from trimgui.data.settings import TrackFilter
from trimgui.data.tracks import GAP, NO_STATE, PAUSE, RUN, Tracks
from trimgui.io.atomic import refuse_to_overwrite
from trimgui.io.project_file import PROJECT_SUFFIX, write_project
from trimgui.io.writers import VIDEO_SUFFIXES, write_table, write_tracks
from trimgui.linking import call_states
from trimgui.pipeline.exporting import GRAPH_SUFFIXES, check_export, export_graph, is_graph_export
from trimgui.pipeline.signals import with_intensities
from trimgui.pipeline.steadying import without_drift

OUTPUT_SUFFIXES = (".csv", ".xml", PROJECT_SUFFIX, *GRAPH_SUFFIXES, *VIDEO_SUFFIXES)


def own_tracks(project: Project) -> Tracks:
    """The tracks that TRIM made or, before a run, the ones that came with the file."""
    result = project.result
    if result is None:
        if project.reference is None:
            raise TrimError(f"{project.source.name} holds no tracks yet; track it first.")
        return project.reference.flat() if project.settings.project_z else project.reference
    tracks = result.tracks.timed(project.clock)
    branches = result.links.branches
    return with_branches(tracks, branches) if len(branches) or project.settings.branching else tracks


def shown_tracks(project: Project) -> Tracks:
    return filter_tracks(own_tracks(project), project.filter, project.faults)


def without_z(project: Project) -> Project:
    """For exports and reports only: flat tracks of spots that have z can be neither saved nor corrected."""
    result = project.result
    return replace(project, result=replace(result, tracks=result.tracks.flat())) if result else project


def only_checked(project: Project) -> Project:
    if not (own_tracks(project).feature("checked") == 1).any():
        raise TrimError(f"No track of {project.source.name} is marked as checked; check some in the window first.")
    return replace(project, filter=replace(project.filter, checked_only=True))


def tracks_with_states(project: Project, progress: Progress = no_progress) -> Tracks:
    """All of the project's tracks, with runs and pauses called where the method or the file gave none."""
    tracks = own_tracks(project)
    if not len(tracks):
        return tracks
    lacking = np.isin(tracks.track_id, tracks.track_id[np.isin(tracks.state, (PAUSE, RUN))], invert=True)
    if not (tracks.state[lacking] == NO_STATE).any():
        return tracks
    axes = project.axes
    state = tracks.state.copy()
    called = call_states(axes.thin_tracks(tracks), progress, times=axes.times).state
    state[lacking] = np.where(state == GAP, GAP, called)[lacking]
    return replace(tracks, state=state)


def check_output(project: Project, path: Path) -> None:
    """Refuse a bad destination; callers ask before the long work."""
    if not path.name.lower().endswith(OUTPUT_SUFFIXES):
        endings = f"{', '.join(OUTPUT_SUFFIXES[:-1])} or {OUTPUT_SUFFIXES[-1]}"
        raise TrimError(f"TRIM cannot write {path.name}; end the name in {endings}.")
    refuse_to_overwrite(path, project.source.paths)
    if not path.parent.is_dir():
        raise TrimError(f"The folder {path.parent} does not exist; create it or choose another.")
    check_export(project, path)


def export(project: Project, path: Path, *, decimal_comma: bool = False, progress: Progress = no_progress) -> None:
    """Write the shown tracks, or the whole project, in the format that the path's extension names."""
    check_output(project, path)
    if path.suffix.lower() == PROJECT_SUFFIX:
        write_project(project, path)
    elif path.suffix.lower() in VIDEO_SUFFIXES:
        from trimgui.pipeline.reporting import write_tracks_movie

        write_tracks_movie(project, path, progress)
    elif is_graph_export(path):
        export_graph(project, _tracks_to_lay_over(project, portion(progress, 0, 0.3)), path, portion(progress, 0.3, 1))
    elif project.result is None and project.spots is not None and not _reshaped(project):
        spots = project.spots.flat() if project.settings.project_z else project.spots
        tracks = project.reference and with_answers(project, project.reference, portion(progress, 0, 0.5))
        write_table(path, spots, tracks, project.units, decimal_comma, portion(progress, 0.5, 1))
    else:
        write_tracks(path, exported_tracks(project, progress), project.units, decimal_comma, progress)


def _tracks_to_lay_over(project: Project, progress: Progress) -> Tracks:
    """Over a movie they keep their drift, as the movie does."""
    if project.result is None and project.reference is None and project.spots is not None:
        return Tracks.empty(project.unit, 2 if project.settings.project_z else project.spots.dimensions)
    return shown_tracks(project) if project.movie is not None else exported_tracks(project, progress)


def left_out(project: Project) -> int:
    """How many tracks the filters keep out of an export."""
    return len(own_tracks(project).ids) - len(shown_tracks(project).ids)


def _reshaped(project: Project) -> bool:
    return project.filter != TrackFilter() or project.settings.subtract_drift


def exported_tracks(project: Project, progress: Progress = no_progress) -> Tracks:
    if not project.settings.subtract_drift:
        return with_answers(project, shown_tracks(project), progress)
    every = with_intensities(
        project, tracks_with_states(project, portion(progress, 0, 0.3)), portion(progress, 0.3, 0.5)
    )
    tracks = without_drift(project, every, portion(progress, 0.5, 1))[0]
    return _with_places(project, tracks, NO_FAULTS)


def with_answers(project: Project, tracks: Tracks, progress: Progress = no_progress) -> Tracks:
    """With the columns that the movie's channels and the user's marks add. The tracks must still have their drift."""
    tracks = with_intensities(project, tracks, progress)
    return _with_places(project, tracks, project.faults)


def _with_places(project: Project, tracks: Tracks, faults: FrameFaults) -> Tracks:
    questions = project.settings.questions
    if not (questions.regions or questions.landmarks or questions.paths):
        return tracks
    from trimgui.questions.answers import with_places

    return with_places(tracks, questions, project.units, faults)
