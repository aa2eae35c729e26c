"""Fissions and fusions that the user adds, confirms or removes."""

import numpy as np

from trimgui.data.edits import Edit
from trimgui.data.errors import TrimError
from trimgui.data.links import FISSION, FUSION, Links
from trimgui.data.project import Project
from trimgui.data.spots import Spots
from trimgui.editing.correction import corrected, draft_of, result_to_correct, spots_of_track
from trimgui.editing.mending import NEAR_FRAMES
from trimgui.editing.places import place_of, places_of


def add_event(project: Project, first_id: int, second_id: int, frame: int) -> Project:
    """One track begins (fission) or ends (fusion) while the other goes on; of several ways, that nearest to `frame`."""
    frames = result_to_correct(project).spots.frame
    ways = []
    chains = (np.array(spots_of_track(project, first_id)), np.array(spots_of_track(project, second_id)))
    for host, other in (chains, chains[::-1]):
        begins, ends = frames[other[[0, -1]]]
        if frames[host[0]] < begins <= frames[host[-1]]:
            ways.append((abs(begins - frame), int(host[frames[host] < begins][-1]), int(other[0]), FISSION))
        if frames[host[0]] <= ends < frames[host[-1]]:
            ways.append((abs(ends + 1 - frame), int(other[-1]), int(host[frames[host] > ends][0]), FUSION))
    if not ways:
        raise TrimError(
            "In a fission or fusion one track begins or ends while the other goes on; cut or join these so first."
        )
    return keep_event(project, *min(ways)[1:])


def keep_event(project: Project, source: int, target: int, kind: int) -> Project:
    draft = draft_of(project)
    if not ((draft.events.source == source) & (draft.events.target == target)).any():
        draft.refuse_sealed(source, target)
    draft.add_event(source, target, kind)
    return corrected(project, draft, *event_edits(draft.spots, draft.events.take(np.array([-1]))))


def remove_event(project: Project, source: int, target: int) -> Project:
    """The spots around it are parted too, or a new run could find the same event a frame away."""
    draft = draft_of(project)
    draft.refuse_sealed(source, target)
    sides = []
    for spot in (source, target):
        chain = spots_of_track(project, int(draft.track_id[spot]))
        at = chain.index(spot)
        sides.append(places_of(draft.spots, chain[max(at - NEAR_FRAMES + 1, 0) : at + NEAR_FRAMES]))
    draft.events = draft.events.take((draft.events.source != source) | (draft.events.target != target))
    return corrected(project, draft, Edit("cut", *sides))


def event_edits(spots: Spots, events: Links) -> list[Edit]:
    return [
        Edit("fission" if kind == FISSION else "fusion", (place_of(spots, source),), (place_of(spots, target),))
        for source, target, kind in zip(events.source, events.target, events.kind, strict=True)
    ]
