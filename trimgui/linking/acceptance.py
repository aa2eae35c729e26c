"""From probable links to chains of spots."""

import numpy as np

from trimgui.data.arrays import Flags, Ints
from trimgui.linking.weighed import Weighed

_LEAST_PROBABILITY = 0.35


def accept(links: Weighed) -> Weighed:
    """The links that are taken in order of probability, each spot once on each side."""
    waiting = np.flatnonzero(links.probability >= _LEAST_PROBABILITY)
    waiting = waiting[np.argsort(-links.probability[waiting], kind="stable")]
    accepted = np.zeros(len(links), bool)
    while len(waiting):
        ends = (links.source[waiting], links.target[waiting])
        best = _is_first(ends[0]) & _is_first(ends[1])
        accepted[waiting[best]] = True
        waiting = waiting[
            ~(np.isin(ends[0], ends[0][best], kind="table") | np.isin(ends[1], ends[1][best], kind="table"))
        ]
    return links.take(accepted)


def _is_first(spots: Ints) -> Flags:
    first, rows = np.full(spots.max() + 1, len(spots)), np.arange(len(spots))
    np.minimum.at(first, spots, rows)
    return np.asarray(first[spots] == rows)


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
