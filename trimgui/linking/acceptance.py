"""From probable links to chains of spots."""

import numpy as np

from trimgui.data.arrays import Ints
from trimgui.linking.weighed import Weighed

_LEAST_PROBABILITY = 0.4


def accept(links: Weighed) -> Weighed:
    """The links that are taken in order of probability, each spot once on each side."""
    source, target, probability = links.source, links.target, links.probability
    waiting = np.flatnonzero(probability >= _LEAST_PROBABILITY)
    waiting = waiting[np.argsort(-probability[waiting], kind="stable")]
    accepted = [waiting[:0]]
    while len(waiting):
        best_out, best_in = (np.unique(end[waiting], return_index=True)[1] for end in (source, target))
        taken = waiting[np.intersect1d(best_out, best_in)]
        accepted.append(taken)
        waiting = waiting[~(np.isin(source[waiting], source[taken]) | np.isin(target[waiting], target[taken]))]
    return links.take(np.sort(np.concatenate(accepted)))


def chain_heads(links: Weighed, spot_count: int) -> Ints:
    """For each spot the first spot of its chain, or -1 where it has no link."""
    head = np.arange(spot_count)
    head[links.target] = links.source
    while not np.array_equal(further := head[head], head):
        head = further
    linked = np.zeros(spot_count, bool)
    linked[links.source] = linked[links.target] = True
    return np.where(linked, head, -1)


def numbered_chains(links: Weighed, spot_count: int) -> Ints:
    """For each spot its chain's number, from 1 in the order of their first spots, or -1."""
    head = chain_heads(links, spot_count)
    return np.where(head >= 0, np.cumsum(head == np.arange(spot_count))[head], -1)
