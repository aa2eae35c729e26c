"""Which links are worth weighing. Counting neighbours needs no length scale."""

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints
from trimgui.linking.links import Links
from trimgui.linking.model import RUNNING
from trimgui.linking.neighbours import Neighbours
from trimgui.linking.propagation import Beliefs
from trimgui.linking.scene import SPANS, Scene

Proposal = tuple[Ints, Ints]
"""Sources and targets."""

_UNSETTLED = 0.05
_LIKELY_RUN = 0.2


def nearest_links(scene: Scene, neighbours: Neighbours, count: int) -> Proposal:
    """The `count` nearest spots of the next observed frame."""
    skipped = np.zeros(len(scene), np.int64)
    for span in SPANS[:-1]:
        skipped += (skipped == span - 1) & ~scene.is_observed(span)
    return neighbours.pairs(scene.frame + skipped + 1, scene.position, count)


def further_links(scene: Scene, neighbours: Neighbours, links: Links, beliefs: Beliefs) -> Proposal:
    """Links that the first ones lack: across gaps, and wherever a run points, however many spots lie nearer."""
    link = beliefs.link
    loose_end = _unsettled(links.source, link, len(scene))
    loose_start = _unsettled(links.target, link, len(scene))
    running = (beliefs.modes[RUNNING] > _LIKELY_RUN) & (links.span == 1)
    ends, starts = np.flatnonzero(loose_end), np.flatnonzero(loose_start)
    among_starts = Neighbours(scene.frame[starts], scene.position[starts])
    onward, back = (
        np.flatnonzero(running & loose_end[links.target]),
        np.flatnonzero(running & loose_start[links.source]),
    )
    last, first = links.target[onward], links.source[back]
    proposals = []
    for span in SPANS:
        query, found = among_starts.pairs(scene.frame[ends] + span, scene.position[ends], 3)
        proposals.append((ends[query], starts[found]))
        query, found = neighbours.pairs(
            scene.frame[last] + span, scene.position[last] + span * links.velocity[onward], 2
        )
        proposals.append((last[query], found))
        query, found = neighbours.pairs(
            scene.frame[first] - span, scene.position[first] - span * links.velocity[back], 2
        )
        proposals.append((found, first[query]))
    return combined(proposals)


def combined(proposals: list[Proposal]) -> Proposal:
    return np.concatenate([sources for sources, _ in proposals]), np.concatenate([targets for _, targets in proposals])


def _unsettled(spot: Ints, probability: Floats, count: int) -> Flags:
    best = np.zeros(count)
    np.maximum.at(best, spot, probability)
    return best < 1 - _UNSETTLED
