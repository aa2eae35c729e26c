"""Tracks made by clicking an organelle in one frame after another."""

from dataclasses import replace

import numpy as np

from trimgui.data.edits import Edit, Place
from trimgui.data.errors import TrimError
from trimgui.data.project import Project
from trimgui.data.tracks import Tracks
from trimgui.editing.actions import impose_link, with_spot
from trimgui.editing.correction import corrected, result_to_correct
from trimgui.editing.draft import NO_TRACK
from trimgui.editing.marks import BY_HAND
from trimgui.editing.places import place_of
from trimgui.editing.standing import standing_among


def trace(project: Project, place: Place, previous: int | None = None) -> Project:
    """There is a spot at `place`, and it follows the spot `previous`; with none, a track by hand starts there."""
    draft, spot = with_spot(project, place)
    before = () if previous is None else (place_of(draft.spots, previous),)
    edit = Edit("trace", before, (place_of(draft.spots, spot),))
    draft.stay(spot)
    if previous is not None:
        impose_link(project, draft, previous, spot, edit)
    return corrected(project, draft, edit)


def has_traces(project: Project) -> bool:
    return any(edit.kind == "trace" for edit in project.edits)


def traces_as_reference(project: Project) -> Project:
    """Make the clicked points the reference. They stop being corrections, or the next run would only copy them."""
    result = result_to_correct(project)
    standing, finder = standing_among(result.spots, project.edits)
    found = [finder.find(standing.places[mark]) for mark in standing.traced if standing.has(mark)]
    clicked = result.tracks.take(np.isin(result.tracks.spot, [row for row in found if row is not None]))
    if not len(clicked):
        raise TrimError("There are no tracks made by hand; choose By hand and click an organelle frame after frame.")
    track_of_spot = np.full(len(result.spots), NO_TRACK)
    track_of_spot[clicked.spot] = clicked.track_id
    reference = Tracks.from_spots(result.spots, track_of_spot, project.axes.clock)
    all_by_hand = result.method == "by-hand"
    return replace(
        project,
        source=replace(project.source, reference_path=None),
        reference=replace(reference, features={BY_HAND: np.ones(len(reference))}),
        edits=() if all_by_hand else tuple(edit for edit in project.edits if edit.kind != "trace"),
    )
