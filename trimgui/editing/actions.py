"""The edits that the window offers. Spots are rows of the result's spots."""

from dataclasses import replace

import numpy as np

from trimgui.data.edits import Edit, Place
from trimgui.data.errors import TrimError
from trimgui.data.project import Project
from trimgui.data.result import Result
from trimgui.editing.constraints import SpotEditor, link_constraints
from trimgui.linking import LONGEST_LINK
from trimgui.linking.local import relink

LONGEST_JOIN = 10_000
"""In frames; every frame between two joined tracks gets a row."""


def keep_link(project: Project, source: int, target: int) -> Project:
    """Make sure of a link, in place of any other that leaves `source` or reaches `target`."""
    before, after = _place(project, source), _place(project, target)
    if after.frame <= before.frame:
        raise TrimError("A link must lead to a later frame; choose a spot that comes after the first.")
    if after.frame - before.frame > LONGEST_JOIN * project.axes.step:
        raise TrimError(f"These lie more than {LONGEST_JOIN:,} frames apart; choose two that are closer in time.")
    return _edited(project, Edit("keep", (before,), (after,)))


def cut_link(project: Project, source: int, target: int) -> Project:
    """Part a track between two of its spots, so that it cannot heal by skipping one of them either."""
    tracks = _result(project).tracks
    before, after = [source], [target]
    for row in np.flatnonzero(tracks.spot == source):
        chain = [spot for spot in tracks.spot[tracks.rows_of(tracks.track_id[row])].tolist() if spot >= 0]
        at = chain.index(source) + 1
        if chain[at : at + 1] == after:
            before, after = chain[max(at - LONGEST_LINK, 0) : at], chain[at : at + LONGEST_LINK]
    return _edited(project, Edit("cut", _places(project, before), _places(project, after)))


def join_tracks(project: Project, first_id: int, second_id: int) -> Project:
    """Link the end of the earlier track to the start of the later one."""
    frames = _result(project).spots.frame
    earlier, later = sorted((_spots_of(project, first_id), _spots_of(project, second_id)), key=lambda s: frames[s[0]])
    if frames[earlier[-1]] >= frames[later[0]]:
        raise TrimError("These tracks overlap in time, so they cannot be one organelle; cut one of them first.")
    return keep_link(project, earlier[-1], later[0])


def delete_track(project: Project, track_id: int) -> Project:
    """Its spots go with it; otherwise they would be linked again."""
    return _edited(project, Edit("remove", _places(project, _spots_of(project, track_id))))


def add_spot(project: Project, frame: int, x: float, y: float) -> Project:
    axes = project.axes
    if not axes.is_sampled(frame):
        raise TrimError(f"This table has points only every {axes.step} frames; add the spot in one of those.")
    return _edited(project, Edit("add", after=(Place(int(frame), float(x), float(y)),)))


def move_spot(project: Project, spot: int, x: float, y: float) -> Project:
    before = _place(project, spot)
    return _edited(project, Edit("move", (before,), (Place(before.frame, float(x), float(y)),)))


def remove_spot(project: Project, spot: int) -> Project:
    return _edited(project, Edit("remove", (_place(project, spot),)))


def _edited(project: Project, edit: Edit) -> Project:
    result, edits, axes = _result(project), (*project.edits, edit), project.axes
    editor = SpotEditor(result.spots)
    editor.apply(edit)
    spots, new_row = editor.finish()
    # The spots that a removal leaves behind are found from their links.
    places = {"remove": (), "move": edit.after}.get(edit.kind, edit.before[-1:] + edit.after[:1])
    finder = SpotEditor(spots)
    touched = np.array([row for place in places if (row := finder.find(place)) is not None], np.int64)
    thinned = replace(result, spots=axes.thin_spots(result.spots), tracks=axes.thin_tracks(result.tracks))
    relinked = relink(
        thinned, axes.thin_spots(spots), new_row, touched, link_constraints(spots, edits), times=axes.times
    )
    result = replace(relinked, spots=spots, tracks=axes.restore_tracks(relinked.tracks))
    return replace(project, edits=edits, result=result)


def _result(project: Project) -> Result:
    if project.result is None or not project.result.model:
        raise TrimError("Only whole-movie tracks can be corrected; choose that method and press Track.")
    return project.result


def _place(project: Project, spot: int) -> Place:
    spots = _result(project).spots
    return Place(int(spots.frame[spot]), *map(float, spots.position[spot]))


def _places(project: Project, spots: list[int]) -> tuple[Place, ...]:
    return tuple(_place(project, spot) for spot in spots)


def _spots_of(project: Project, track_id: int) -> list[int]:
    tracks = _result(project).tracks
    spots = [spot for spot in tracks.spot[tracks.rows_of(track_id)].tolist() if spot >= 0]
    if not spots:
        raise TrimError(f"There is no track {track_id}; select one in the table.")
    return spots
