"""From probable links to chains of spots."""

from dataclasses import replace

import numpy as np

from trimgui.data.arrays import Flags, Ints, is_among, link_keys, sums
from trimgui.data.result import Candidates
from trimgui.linking.candidates.constraints import Constraints
from trimgui.linking.inference.posterior import NEGLIGIBLE, LinkPosterior

_LEAST_PROBABILITY = 0.35
"""Below one half, as two rivals may share what is certain: that the organelle goes on."""


def accept(links: LinkPosterior) -> LinkPosterior:
    """The links that are taken in order of probability, each spot once on each side.

    A link must also be likelier than that the track ends at its source, and than that one starts at its target.
    """
    linked = np.minimum(*(np.bincount(spot, links.probability)[spot] for spot in (links.source, links.target)))
    waiting = np.flatnonzero(links.probability >= np.maximum(_LEAST_PROBABILITY, 1 - linked))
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
    first = np.full(spots.max() + 1, len(spots))
    rows = np.arange(len(spots))
    np.minimum.at(first, spots, rows)
    return np.asarray(first[spots] == rows)


def chain_heads(links: LinkPosterior, spot_count: int) -> Ints:
    """For each spot the first spot of its chain, or -1 where it has no link."""
    head = np.arange(spot_count)
    head[links.target] = links.source
    while not np.array_equal(further := head[head], head):
        head = further
    linked = np.zeros(spot_count, bool)
    linked[links.source] = linked[links.target] = True
    return np.where(linked, head, -1)


def numbered_chains(links: LinkPosterior, spot_count: int) -> Ints:
    """For each spot its chain's number, from 1 in the order of their first spots, or -1."""
    head = chain_heads(links, spot_count)
    return np.where(head >= 0, np.cumsum(head == np.arange(spot_count))[head], -1)


def obeying(links: LinkPosterior, constraints: Constraints) -> LinkPosterior:
    """The links with all that the user cut off and all that the user kept on, for certain."""
    if not len(constraints.kept) + len(constraints.cut):
        return links
    links = links.take(constraints.allow(links.source, links.target))
    kept = constraints.keep(links.source, links.target)
    links = replace(links, probability=np.where(kept, 1.0, links.probability))
    missing = ~is_among(link_keys(*constraints.kept.T), link_keys(links.source[kept], links.target[kept]))
    source, target = constraints.kept[missing].T
    return LinkPosterior.concatenate([links, LinkPosterior(source, target, np.ones(len(source)))])


def as_candidates(accepted: LinkPosterior, weighed: LinkPosterior, spot_count: int) -> Candidates:
    """Both, each link once. The rivals at a spot share no more than what its accepted link leaves over."""
    weighed = weighed.take(weighed.probability > NEGLIGIBLE)
    keys = link_keys(weighed.source, weighed.target)
    first = np.sort(np.unique(keys, return_index=True)[1])
    rivals = weighed.take(first[~is_among(keys[first], link_keys(accepted.source, accepted.target))])
    share = np.ones(len(rivals))
    for taken, spot in ((accepted.source, rivals.source), (accepted.target, rivals.target)):
        left_over = np.maximum(1 - sums(taken, accepted.probability, spot_count), 0)
        share = np.minimum(share, left_over[spot] / sums(spot, rivals.probability, spot_count)[spot])
    both = LinkPosterior.concatenate([accepted, replace(rivals, probability=rivals.probability * share)])
    return Candidates(both.source, both.target, both.probability)
