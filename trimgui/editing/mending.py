"""New links for spots that a correction has freed or added. They take only open ends, so nothing spreads."""

from collections.abc import Iterable, Sequence

import numpy as np

from trimgui.data.arrays import Flags, Ints, is_among, link_keys
from trimgui.data.edits import Edit
from trimgui.editing.draft import NO_TRACK, Draft
from trimgui.editing.places import NO_ROW, place_of
from trimgui.editing.standing import Pair, standing_among
from trimgui.linking import weigh_proposals

NEAR_FRAMES = 3
"""New links are looked for over this many frames. Longer ones come from the candidates that the run weighed."""
NEAREST_ENDS = 8
MORE_LIKELY_THAN_NOT = 0.5


def mend(
    draft: Draft, sources: Iterable[int], targets: Iterable[int], edits: Sequence[Edit], more: Sequence[Pair] = ()
) -> None:
    """Offer a successor to each of `sources`, and a predecessor to each of `targets`. `more` are further proposals.

    None is made that the `edits` have cut.
    """
    if not draft.result.model:
        return
    leaving, arriving = draft.open_ends()
    freed = [
        np.array([spot for spot in spots if spot != NO_ROW and is_open[spot]], np.int64)
        for spots, is_open in ((sources, leaving), (targets, arriving))
    ]
    if not len(freed[0]) + len(freed[1]):
        return
    known = draft.candidates
    reach = _longest_step(draft)
    known = known.take(is_among(known.source, freed[0]) | is_among(known.target, freed[1]))
    pairs = [*more, *zip(known.source.tolist(), known.target.tolist(), strict=True)]
    pairs += [(spot, other) for spot in freed[0].tolist() for other in _near(draft, spot, arriving, 1, reach)]
    pairs += [(other, spot) for spot in freed[1].tolist() for other in _near(draft, spot, leaving, -1, reach)]
    proposals = np.array(sorted(set(pairs)), np.int64).reshape(-1, 2)
    source, target = proposals.T
    cut = _cut_pairs(draft, edits, np.concatenate(freed))
    proposals = proposals[leaving[source] & arriving[target] & ~is_among(link_keys(source, target), link_keys(*cut.T))]
    if len(proposals):
        _accept_likely(draft, proposals)


def take_in(draft: Draft, spot: int, edits: Sequence[Edit]) -> None:
    """Link a spot that is in no track: into the gap of one that passes by, or else to open ends."""
    source = _gap_around(draft, spot)
    if source != NO_ROW:
        target = int(draft.following[source])
        halves = np.array([[source, spot], [spot, target]])
        chances = np.full(2, np.nan)
        if draft.result.model:
            held = _held_near(draft, halves)
            held = held[held[:, 0] != source]
            proposals = np.vstack([halves, [source, target]])
            chances = weigh_proposals(*draft.thinned(), held, proposals, draft.axes.times)[:2]
        if not (chances < MORE_LIKELY_THAN_NOT).any():
            draft.link(source, spot, chances[0])
            draft.link(spot, target, chances[1])
            draft.rule_out((draft.candidates.source == source) & (draft.candidates.target == target))
            return
    mend(draft, [spot], [spot], edits)


def _cut_pairs(draft: Draft, edits: Sequence[Edit], freed: Ints) -> Ints:
    """(n, 2) rows. Only those near the freed spots are looked up, so that a long review does not grow slower."""
    standing, finder = standing_among(draft.spots, edits)
    near = {mark for spot in freed.tolist() for mark in standing.marks_near(place_of(draft.spots, spot))}
    return standing.rows([pair for pair in standing.cut if not near.isdisjoint(pair)], finder)


def _accept_likely(draft: Draft, proposals: Ints) -> None:
    probability = weigh_proposals(*draft.thinned(), _held_near(draft, proposals), proposals, draft.axes.times)
    possible = probability > 0
    draft.offer(proposals[possible, 0], proposals[possible, 1], probability[possible])
    for index in np.argsort(-probability, kind="stable").tolist():
        source, target = proposals[index].tolist()
        if probability[index] > MORE_LIKELY_THAN_NOT and draft.following[source] == draft.preceding[target] == NO_ROW:
            draft.link(source, target, float(probability[index]))


def _held_near(draft: Draft, proposals: Ints) -> Ints:
    """(n, 2): the links of the tracks that the proposals touch, which tell how those organelles were moving."""
    ends = proposals.ravel()
    steps = draft.steps(draft.touched | is_among(draft.track_id, np.setdiff1d(draft.track_id[ends], [NO_TRACK])))
    return np.column_stack([steps.source, steps.target])


def _longest_step(draft: Draft) -> float:
    """Per sampled frame. A correction proposes no faster link than the run itself has made."""
    tracks = draft.axes.faults.shifted_tracks(draft.result.tracks, -1)
    # The rows of a gap lie along its link, so each step between rows is one frame's.
    squares = sum(
        np.diff(np.where(np.isnan(seen), placed, seen)) ** 2
        for seen, placed in zip(tracks.measured.T, tracks.position.T, strict=True)
    )
    return float(np.sqrt(np.max(squares, initial=0, where=tracks.track_id[1:] == tracks.track_id[:-1])))


def _near(draft: Draft, spot: int, is_open: Flags, direction: int, reach: float) -> list[int]:
    """The nearest open ends in the frames that follow (1) or precede (-1)."""
    spots = draft.spots
    rows = np.flatnonzero(is_open)
    span = direction * (draft.axes.index_of(spots.frame[rows]) - draft.axes.index_of(spots.frame[[spot]]))
    soon = (span > 0) & (span <= NEAR_FRAMES)
    rows = rows[soon]
    span = span[soon]
    speed = np.linalg.norm(spots.position[rows] - spots.position[spot], axis=1) / span
    nearest = np.argsort(speed, kind="stable")[:NEAREST_ENDS]
    return [int(row) for row in rows[nearest[speed[nearest] <= reach]]]


def _gap_around(draft: Draft, spot: int) -> int:
    """The source of the link whose gap passes nearest to the spot, if that is within a step of it."""
    frame = draft.spots.frame
    position = draft.spots.position
    steps = draft.steps((frame < frame[spot]) & (frame[draft.following] > frame[spot]) & ~draft.sealed)
    if not len(steps):
        return NO_ROW
    share = (frame[spot] - frame[steps.source]) / (frame[steps.target] - frame[steps.source])
    expected = position[steps.source] + share[:, None] * (position[steps.target] - position[steps.source])
    distance = np.linalg.norm(expected - position[spot], axis=1)
    return int(steps.source[np.argmin(distance)]) if distance.min() <= _longest_step(draft) else NO_ROW
