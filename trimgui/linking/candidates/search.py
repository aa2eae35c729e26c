"""Which links are worth weighing. Counting neighbours needs no length scale."""

import numpy as np

from trimgui.data.arrays import Floats, Ints, sums
from trimgui.linking.candidates.links import RUNNING, CandidateLinks
from trimgui.linking.candidates.screening import step_odds
from trimgui.linking.model.parameters import PRIOR_DETECTION, LinkModel
from trimgui.linking.scene.scene import SPANS, Scene
from trimgui.neighbours import Neighbours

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


def further_links(
    scene: Scene, neighbours: Neighbours, links: CandidateLinks, modes: Floats, model: LinkModel, least_promise: float
) -> Proposal:
    """Links that the first ones lack: across gaps, and wherever a run points, however many spots lie nearer.

    `modes` is the probability of each link in each mode. A link is proposed if its promise is at least that given:

        promise = doubt of its source · doubt of its target · (1 − pD)^(frames missed) · p(Δx) / ρ

    A spot's doubt is 1 less the probability of its best link on that side. Where a run points, p(Δx) / ρ counts as 1.
    """
    probability = modes.sum(axis=0)
    end_doubt = _doubt(links.source, probability, len(scene))
    start_doubt = _doubt(links.target, probability, len(scene))
    ends = np.flatnonzero(end_doubt > 1 - SETTLED)
    starts = np.flatnonzero(start_doubt > 1 - SETTLED)
    among_starts = Neighbours(scene.frame[starts], scene.at(starts))
    running = (modes[RUNNING] > _LIKELY_RUN) & (links.span == 1)
    # Until gaps are offered no organelle seems ever to be missed, so the learned pD is not trusted beyond the prior.
    missed = 1 - min(float(model.detection[scene.strength].mean()), PRIOR_DETECTION)

    def promising(source: Ints, target: Ints, weight: Floats | float) -> Proposal:
        chosen = end_doubt[source] * start_doubt[target] * weight >= least_promise
        return source[chosen], target[chosen]

    def extrapolated(tips: Ints, doubt: Floats, offset: int) -> Proposal:
        chosen = running & (doubt[tips] > max(1 - SETTLED, least_promise / missed ** (abs(offset) - 1)))
        tips = tips[chosen]
        frame = scene.frame[tips]
        elapsed = scene.time_of(frame + offset) - scene.time_of(frame)
        place = scene.at(tips) + elapsed * links.velocity[:, chosen]
        query, found = neighbours.pairs(frame + offset, place, _NEAR_A_PREDICTION)
        return (tips[query], found) if offset > 0 else (found, tips[query])

    proposals = []
    for span in SPANS:
        chance = missed ** (span - 1)
        asking = ends[end_doubt[ends] * chance >= least_promise]
        query, found = among_starts.pairs(scene.frame[asking] + span, scene.at(asking), _NEAR_AN_END)
        near = asking[query], starts[found]
        proposals.append(promising(*near, chance * step_odds(scene, *near, model)))
        proposals.append(promising(*extrapolated(links.target, end_doubt, span), chance))
        proposals.append(promising(*extrapolated(links.source, start_doubt, -span), chance))
    return combined(proposals)


def combined(proposals: list[Proposal]) -> Proposal:
    return np.concatenate([sources for sources, _ in proposals]), np.concatenate([targets for _, targets in proposals])


def _doubt(spot: Ints, probability: Floats, count: int) -> Floats:
    best = np.zeros(count)
    np.maximum.at(best, spot, probability)
    return 1 - best
