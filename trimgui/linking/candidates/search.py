"""Which links are worth weighing. Counting neighbours needs no length scale."""

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints, sums
from trimgui.linking.candidates.links import RUNNING, CandidateLinks
from trimgui.linking.scene.neighbours import Neighbours
from trimgui.linking.scene.scene import SPANS, Scene

Proposal = tuple[Ints, Ints]
"""Sources and targets."""

SETTLED = 0.95
"""A spot with a link this probable needs no more candidates on that side."""
_PAUSE_REACH = 3.0
"""In typical steps."""
_LIKELY_RUN = 0.2
_NEAR_AN_END = 3
_NEAR_A_PREDICTION = 2
"""How many spots are proposed in each frame."""


def nearest_links(scene: Scene, neighbours: Neighbours, count: int) -> Proposal:
    """The `count` nearest spots of the next observed frame."""
    skipped = np.zeros(len(scene), np.int64)
    for span in SPANS[:-1]:
        skipped += (skipped == span - 1) & ~scene.is_observed(span)
    return neighbours.pairs(scene.frame + skipped + 1, scene.position, count)


def skipping_links(scene: Scene, neighbours: Neighbours, links: CandidateLinks, modes: Floats) -> Proposal:
    """From each spot that seems to pause, to a spot a few frames on that is about as near as its likeliest successor.

    Until gaps are offered, a missed organelle takes its neighbour's spot, and looks settled though it is wrong.
    """
    probability = modes.sum(axis=0)
    likely = np.flatnonzero(probability > 0.5)
    following = np.arange(len(scene))
    following[links.source[likely]] = links.target[likely]
    pausing = np.flatnonzero(sums(links.source, modes[RUNNING], len(scene)) < 0.5)
    expected = pausing
    proposals = []
    for span in SPANS:
        expected = following[expected]
        distance, found = (
            column[:, 0] for column in neighbours.nearest(scene.frame[pausing] + span, scene.at(pausing), 1)
        )
        other = (found != expected) & (distance < _PAUSE_REACH * np.sqrt(span))
        proposals.append((pausing[other], found[other]))
    return combined(proposals)


def further_links(scene: Scene, neighbours: Neighbours, links: CandidateLinks, modes: Floats) -> Proposal:
    """Links that the first ones lack: across gaps, and wherever a run points, however many spots lie nearer.

    `modes` is the probability of each link in each mode.
    """
    probability = modes.sum(axis=0)
    loose_end = _unsettled(links.source, probability, len(scene))
    loose_start = _unsettled(links.target, probability, len(scene))
    ends = np.flatnonzero(loose_end)
    starts = np.flatnonzero(loose_start)
    among_starts = Neighbours(scene.frame[starts], scene.at(starts))
    running = (modes[RUNNING] > _LIKELY_RUN) & (links.span == 1)

    def extrapolated(tips: Ints, chosen: Flags, offset: int) -> Proposal:
        tips = tips[chosen]
        frame = scene.frame[tips]
        elapsed = scene.time_of(frame + offset) - scene.time_of(frame)
        place = scene.at(tips) + elapsed * links.velocity[:, chosen]
        query, found = neighbours.pairs(frame + offset, place, _NEAR_A_PREDICTION)
        return (tips[query], found) if offset > 0 else (found, tips[query])

    proposals = []
    for span in SPANS:
        query, found = among_starts.pairs(scene.frame[ends] + span, scene.at(ends), _NEAR_AN_END)
        proposals.append((ends[query], starts[found]))
        proposals.append(extrapolated(links.target, running & loose_end[links.target], span))
        proposals.append(extrapolated(links.source, running & loose_start[links.source], -span))
    return combined(proposals)


def combined(proposals: list[Proposal]) -> Proposal:
    return np.concatenate([sources for sources, _ in proposals]), np.concatenate([targets for _, targets in proposals])


def _unsettled(spot: Ints, probability: Floats, count: int) -> Flags:
    best = np.zeros(count)
    np.maximum.at(best, spot, probability)
    return best < SETTLED
