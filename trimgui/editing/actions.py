"""Corrections of links, spots and tracks. Spots are rows of the result's spots.

Each changes the links that it names, and those that contend for a spot which it takes or frees, and no others.
"""

from dataclasses import replace

import numpy as np

from trimgui.data.arrays import is_among
from trimgui.data.edits import Edit, Place
from trimgui.data.errors import TrimError
from trimgui.data.project import Project
from trimgui.editing.correction import corrected, draft_of, last_id, result_to_correct, spots_of_track
from trimgui.editing.draft import NO_TRACK, Draft
from trimgui.editing.events import event_edits
from trimgui.editing.marks import checked_ids, with_checked
from trimgui.editing.mending import NEAR_FRAMES, mend, take_in
from trimgui.editing.places import NO_ROW, SpotEditor, place_of, places_of

LONGEST_JOIN = 10_000
"""In sampled frames; every one between two joined tracks gets a row."""


def keep_link(project: Project, source: int, target: int) -> Project:
    """Make sure of a link, in place of any other that leaves `source` or reaches `target`."""
    draft = draft_of(project)
    edit = Edit("keep", (place_of(draft.spots, source),), (place_of(draft.spots, target),))
    impose_link(project, draft, source, target, edit)
    return corrected(project, draft, edit)


def impose_link(project: Project, draft: Draft, source: int, target: int, edit: Edit) -> None:
    first, last = project.axes.index_of(draft.spots.frame[[source, target]])
    if last <= first:
        raise TrimError("A link must lead to a later frame; choose a spot that comes after the first.")
    if last - first > LONGEST_JOIN:
        raise TrimError(f"These lie more than {LONGEST_JOIN:,} frames apart; choose two that are closer in time.")
    draft.refuse_sealed(source, target)
    left_ahead = int(draft.following[source])
    left_behind = int(draft.preceding[target])
    draft.link(source, target, 1.0)
    draft.rule_out((draft.candidates.source == source) != (draft.candidates.target == target))
    if left_ahead != target and (left_ahead, left_behind) != (NO_ROW, NO_ROW):
        swap = [] if NO_ROW in (left_ahead, left_behind) else [(left_behind, left_ahead)]
        mend(draft, [left_behind], [left_ahead], (*project.edits, edit), swap)


def cut_link(project: Project, source: int, target: int) -> Project:
    """Part a track between two of its spots, so that it cannot heal by skipping one of them either."""
    draft = draft_of(project)
    before = [source]
    after = [target]
    linked = draft.following[source] == target
    if linked:
        chain = spots_of_track(project, int(draft.track_id[source]))
        at = chain.index(target)
        before = chain[max(at - NEAR_FRAMES, 0) : at]
        after = chain[at : at + NEAR_FRAMES]
        draft.unlink(source)
        draft.stay(source, target)
    edit = Edit("cut", places_of(draft.spots, before), places_of(draft.spots, after))
    rivals = draft.candidates
    draft.rule_out(is_among(rivals.source, np.array(before)) & is_among(rivals.target, np.array(after)))
    if linked:
        mend(draft, [source], [target], (*project.edits, edit))
    return corrected(project, draft, edit)


def join_tracks(project: Project, first_id: int, second_id: int) -> Project:
    """Link the end of the earlier track to the start of the later one."""
    frames = result_to_correct(project).spots.frame
    chains = (spots_of_track(project, first_id), spots_of_track(project, second_id))
    earlier, later = sorted(chains, key=lambda chain: frames[chain[0]])
    if frames[earlier[-1]] >= frames[later[0]]:
        raise TrimError("These tracks overlap in time, so they cannot be one organelle; cut one of them first.")
    return keep_link(project, earlier[-1], later[0])


def delete_track(project: Project, *track_ids: int) -> Project:
    """Their spots go with them; otherwise those would be linked again."""
    draft, _, edit = _without(project, [spot for each in track_ids for spot in spots_of_track(project, each)])
    return corrected(project, draft, edit)


def remove_spot(project: Project, spot: int) -> Project:
    draft, old, edit = _without(project, [spot])
    source, target = (int(row - (row > spot)) for row in (old.preceding[spot], old.following[spot]))
    draft.stay(*(end for end in (source, target) if end != NO_ROW))
    bridge = [] if NO_ROW in (source, target) else [(source, target)]
    # The links on both sides say that this is one organelle, unless a model can say better or one of them is unsure.
    certainty = float(np.prod(old.probability[[spot, old.following[spot]]]))
    if bridge and (certainty == 1 or not draft.result.model):
        draft.link(source, target, certainty)
    else:
        mend(draft, [source], [target], (*project.edits, edit), bridge)
    return corrected(project, draft, edit)


def add_spot(project: Project, frame: int, x: float, y: float, z: float | None = None) -> Project:
    draft, spot = with_spot(project, Place(int(frame), float(x), float(y), z))
    edit = Edit("add", after=(place_of(draft.spots, spot),))
    if draft.track_id[spot] == NO_TRACK:
        take_in(draft, spot, (*project.edits, edit))
    return corrected(project, draft, edit)


def move_spot(project: Project, spot: int, x: float, y: float, z: float | None = None) -> Project:
    """It takes its links along, and keeps its depth unless `z` is given."""
    before = place_of(result_to_correct(project).spots, spot)
    after = Place(before.frame, float(x), float(y), before.z if z is None or before.z is None else float(z))
    draft, _ = with_spot(project, after, spot)
    edit = Edit("move", (before,), (after,))
    if draft.track_id[spot] == NO_TRACK:
        take_in(draft, spot, (*project.edits, edit))
    return corrected(project, draft, edit)


def check_tracks(project: Project, *track_ids: int, checked: bool = True) -> Project:
    """Mark tracks as checked, so that no correction and no run alters them, or take the mark off."""
    result = result_to_correct(project)
    marked = set(checked_ids(result.tracks).tolist())
    changing = [each for each in track_ids if (each in marked) != checked]
    chains = [spots_of_track(project, each) for each in changing]
    edits = [Edit("check" if checked else "uncheck", places_of(result.spots, chain)) for chain in chains]
    if checked:
        # Their fissions and fusions are part of what was checked.
        events = result.links.branches
        spots = np.array([spot for chain in chains for spot in chain], np.int64)
        edits += event_edits(result.spots, events.take(is_among(events.source, spots) | is_among(events.target, spots)))
    result = replace(result, tracks=with_checked(result.tracks, np.array(sorted(marked ^ set(changing)), np.int64)))
    return replace(project, edits=(*project.edits, *edits), result=result, last_track_id=last_id(project))


def with_spot(project: Project, place: Place, spot: int | None = None) -> tuple[Draft, int]:
    """A draft with a spot at that place, and its row: `spot` moved there, one that is there already, or a new one."""
    axes = project.axes
    result = result_to_correct(project)
    if not axes.is_sampled(place.frame):
        cause = f"This table has points only every {axes.step} frames" if axes.step > 1 else "This frame is not tracked"
        raise TrimError(f"{cause}; add the spot in a frame that has others.")
    editor = SpotEditor(result.spots)
    spot = editor.put(editor.find(place, editor.tolerance / 2) if spot is None else spot, place)
    draft = Draft(result, axes, *editor.finish())
    if spot >= len(result.spots) or (result.spots.position[spot] != draft.spots.position[spot]).any():
        draft.touch(spot)
        draft.staying[spot] = draft.track_id[spot] != NO_TRACK
    return draft, spot


def _without(project: Project, spots: list[int]) -> tuple[Draft, Draft, Edit]:
    """The draft without those spots, the one with them, and the edit."""
    old = draft_of(project)
    old.refuse_sealed(*spots)
    editor = SpotEditor(old.spots)
    for spot in spots:
        editor.remove(spot)
    edit = Edit("remove", places_of(old.spots, spots))
    return Draft(old.result, old.axes, *editor.finish()), old, edit
