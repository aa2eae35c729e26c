"""After a new run: the user's events, checked tracks and track numbers are carried over to its result."""

from dataclasses import replace

import numpy as np

from trimgui.data.arrays import Ints, is_among, link_keys
from trimgui.data.axes import Axes
from trimgui.data.edits import Place
from trimgui.data.links import Links
from trimgui.data.project import Project
from trimgui.data.result import Result
from trimgui.data.spots import Spots
from trimgui.data.tracks import NO_SPOT, Tracks
from trimgui.editing.constraints import constraints_of, put_checked, rows_at, sampled_standing
from trimgui.editing.correction import CORRECTED_METHODS, last_id
from trimgui.editing.draft import NO_TRACK, Draft
from trimgui.editing.marks import checked_ids, with_checked
from trimgui.editing.places import SpotEditor, places_of
from trimgui.editing.standing import Standing


def honour_edits(project: Project, result: Result) -> Project:
    """The project with the new `result`, in place of its own. With no edits, the numbers start afresh."""
    if not project.edits:
        return replace(project, result=result)
    finder = SpotEditor(result.spots)
    standing = sampled_standing(project.edits, finder.tolerance, project.recorded_axes)
    if standing.checked:
        result = replace(result, spots=_with_checked_spots(finder, standing))
        finder = SpotEditor(result.spots)
    chains = {places: rows_at(places, finder) for places in standing.checked.values() if places}
    if result.method in CORRECTED_METHODS:
        result = _obeying(result, replace(project, result=result).axes, standing, finder, list(chains.values()))
    tracks = _with_checked_tracks(result, project, chains)
    if project.result is not None:
        tracks = _numbered_as(tracks, project.result.tracks, finder.tolerance, last_id(project))
    result = replace(result, tracks=tracks, links=Links.concatenate([Links.steps_of(tracks), result.links.branches]))
    return replace(project, result=result, last_track_id=int(tracks.track_id.max(initial=last_id(project))))


def _with_checked_spots(editor: SpotEditor, standing: Standing) -> Spots:
    """The run was given them all, but may have replaced some in telling apart organelles that touch."""
    put_checked(editor, standing)
    return editor.finish()[0]


def _obeying(result: Result, axes: Axes, standing: Standing, finder: SpotEditor, checked: list[Ints]) -> Result:
    draft = Draft(result, axes)
    constraints = constraints_of(standing, finder)
    sealed = np.concatenate([np.zeros(0, np.int64), *checked])
    for source, target in constraints.cut.tolist():
        if draft.following[source] == target:
            draft.unlink(source)
    events = draft.events
    is_cut = is_among(link_keys(events.source, events.target), link_keys(*constraints.cut.T))
    draft.events = events.take(~(is_cut | is_among(events.source, sealed) | is_among(events.target, sealed)))
    for pair, kind in standing.events.items():
        for source, target in standing.rows([pair], finder).tolist():
            draft.add_event(source, target, kind)
    for source, target in constraints.kept.tolist():
        draft.link(source, target, 1.0)
    for chain in checked:
        draft.unlink(int(draft.preceding[chain[0]]))
        draft.unlink(int(chain[-1]))
        draft.stay(int(chain[0]))
    draft.stay(*rows_at([standing.places[mark] for mark in standing.staying if standing.has(mark)], finder).tolist())
    return draft.finish(int(result.tracks.track_id.max(initial=0)))


def _with_checked_tracks(result: Result, project: Project, chains: dict[tuple[Place, ...], Ints]) -> Tracks:
    """Each has the very rows that were checked, where the earlier result still holds them."""
    tracks = result.tracks
    if not chains:
        return tracks
    earlier = _checked_tracks(project.result)
    first_id = int(tracks.track_id.max(initial=0)) + 1
    parts = []
    for number, (places, rows) in enumerate(chains.items(), first_id):
        part = earlier.get(places)
        if part is not None and part.dimensions == tracks.dimensions:
            spot = part.spot.copy()
            spot[part.seen] = rows
            part = replace(part, spot=spot, clock=tracks.clock)
        elif result.method in CORRECTED_METHODS:
            part = tracks.take(tracks.rows_of(int(tracks.track_id[tracks.spot == rows[0]][0])))
        else:
            part = Tracks.from_spots(result.spots.take(rows), np.zeros(len(rows), np.int64), tracks.clock)
            part = replace(part, spot=rows)
        parts.append(replace(part, track_id=np.full(len(part), number)))
    others = tracks.take(~is_among(tracks.spot, np.concatenate(list(chains.values()))))
    parts.append(others.take(is_among(others.track_id, np.unique(others.track_id[others.seen]))))
    # In pairs, so that no row is copied once for every checked track.
    while len(parts) > 1:
        parts = [
            *(one.merged_with(other) for one, other in zip(parts[::2], parts[1::2], strict=False)),
            *parts[len(parts) // 2 * 2 :],
        ]
    return with_checked(parts[0], np.arange(first_id, first_id + len(chains)))


def _checked_tracks(result: Result | None) -> dict[tuple[Place, ...], Tracks]:
    if result is None:
        return {}
    tracks = (result.tracks.take(result.tracks.rows_of(number)) for number in checked_ids(result.tracks))
    return {places_of(result.spots, track.spot[track.spot != NO_SPOT]): track for track in tracks}


def _numbered_as(tracks: Tracks, earlier: Tracks, tolerance: float, last: int) -> Tracks:
    """A track takes the number of an earlier one if it holds most of that one's points; the others get new numbers."""
    ours = tracks.take(tracks.seen)
    theirs = earlier.take(earlier.seen)
    number = np.full(len(tracks.ids), NO_TRACK)
    if len(ours) and len(theirs):
        match = _nearest(Spots(theirs.frame, theirs.measured), Spots(ours.frame, ours.measured), tolerance)
        old, sizes = np.unique(theirs.track_id, return_counts=True)
        pairs = np.column_stack([theirs.track_id[match >= 0], ours.track_id[match[match >= 0]]])
        pairs, shared = np.unique(pairs, axis=0, return_counts=True)
        most = 2 * shared > sizes[np.searchsorted(old, pairs[:, 0])]
        # Of several earlier tracks that became one, the longest comes last and so gives its number.
        for was, now in pairs[most][np.argsort(shared[most], kind="stable")]:
            number[np.searchsorted(tracks.ids, now)] = was
    new = number == NO_TRACK
    number[new] = last + 1 + np.arange(new.sum())
    tracks = replace(tracks, track_id=np.repeat(number, np.diff(tracks.bounds)))
    return tracks.take(np.argsort(tracks.track_id, kind="stable"))


def _nearest(spots: Spots, among: Spots, tolerance: float) -> Ints:
    """For each spot the nearest of the others in its frame, or -1 where none lies within the tolerance."""
    from scipy.spatial import KDTree

    axes = min(spots.dimensions, among.dimensions)
    frames = np.union1d(spots.frame, among.frame)
    ours, theirs = (
        np.column_stack([2.0 * np.searchsorted(frames, each.frame), each.position[:, :axes] / tolerance])
        for each in (spots, among)
    )
    distance, row = KDTree(theirs).query(ours, distance_upper_bound=1.0)
    return np.where(np.isfinite(distance), row, -1)
