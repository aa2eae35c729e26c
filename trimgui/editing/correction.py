"""What all corrections share: from a project to a draft of its graph, and back with one more edit."""

from dataclasses import replace

import numpy as np

from trimgui.data.branches import PARTNER_COLUMN, PROBABILITY_COLUMN, branches_of
from trimgui.data.edits import Edit
from trimgui.data.errors import TrimError
from trimgui.data.links import Links
from trimgui.data.project import Project
from trimgui.data.result import Result
from trimgui.data.spots import Spots
from trimgui.data.tracks import NO_SPOT, Tracks
from trimgui.editing.draft import Draft
from trimgui.editing.marks import checked_ids, made_by_hand, with_checked

CORRECTED_METHODS = ("whole-movie", "imported", "by-hand")


def has_imported_tracks(project: Project) -> bool:
    """Whether the reference holds the table's own tracks, which are shown until Track is pressed."""
    from_table = project.source.table_path is not None and project.source.reference_path is None
    return from_table and project.reference is not None and not made_by_hand(project.reference)


def keeping_imported_tracks(project: Project) -> Project:
    """With a table's own tracks as the result, so that another file's can take their place as the reference."""
    if project.result is not None or not has_imported_tracks(project):
        return project
    return replace(project, result=result_to_correct(project), last_track_id=last_id(project))


def can_correct(project: Project) -> bool:
    return has_imported_tracks(project) if project.result is None else project.result.method in CORRECTED_METHODS


def result_to_correct(project: Project) -> Result:
    """Before a run, that is a table's own tracks, or else no tracks at all, to which some are added by hand."""
    if project.result is not None:
        if project.result.method not in CORRECTED_METHODS:
            raise TrimError("Only whole-movie tracks can be corrected; choose that method and press Track.")
        return project.result
    spots = project.spots or Spots.empty(project.unit, 2 if project.axes.z_scale is None else 3)
    spots = spots.flat() if project.settings.project_z else spots
    if project.reference is not None and has_imported_tracks(project):
        tracks = project.reference.flat() if project.settings.project_z else project.reference
        # From here on the graph holds the file's branches, and their columns are derived from it.
        links = Links.concatenate([Links.steps_of(tracks), branches_of(tracks)])
        columns = {*PARTNER_COLUMN.values(), *PROBABILITY_COLUMN.values()}
        features = {name: values for name, values in tracks.features.items() if name not in columns}
        return Result("imported", spots, replace(tracks, features=features), links=links)
    return Result("by-hand", spots, replace(Tracks.empty(spots.unit, spots.dimensions), clock=project.axes.clock))


def draft_of(project: Project) -> Draft:
    return Draft(result_to_correct(project), project.axes)


def spots_of_track(project: Project, track_id: int) -> list[int]:
    tracks = result_to_correct(project).tracks
    spots = [spot for spot in tracks.spot[tracks.rows_of(track_id)].tolist() if spot != NO_SPOT]
    if not spots:
        raise TrimError(f"There is no track {track_id}; select one in the table.")
    return spots


def last_id(project: Project) -> int:
    """The highest number that any of this project's tracks has had."""
    tracks = project.result.tracks if project.result else project.reference if has_imported_tracks(project) else None
    return max(project.last_track_id, int(tracks.track_id[-1]) if tracks else 0)


def corrected(project: Project, draft: Draft, *edits: Edit) -> Project:
    last = last_id(project)
    result = draft.finish(last)
    result = replace(result, tracks=with_checked(result.tracks, checked_ids(result.tracks)))
    last = int(np.max(result.tracks.track_id, initial=last))
    return replace(
        project, edits=(*project.edits, *edits), result=result, last_track_id=last, z_scale=project.axes.z_scale
    )
