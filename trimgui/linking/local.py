"""Solving the neighbourhood of an edit again, under the model that the whole movie taught."""

from dataclasses import replace

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints, is_among
from trimgui.data.links import Links
from trimgui.data.result import Result
from trimgui.data.spots import Spots
from trimgui.data.tracks import NO_SPOT, Tracks
from trimgui.linking.candidates.constraints import Constraints
from trimgui.linking.candidates.search import Proposal, combined
from trimgui.linking.corrections import _context, build_tracks, weigh_proposals
from trimgui.linking.inference.acceptance import accept, as_candidates, chain_heads, obeying
from trimgui.linking.inference.posterior import LinkPosterior
from trimgui.linking.scene.neighbours import Neighbours
from trimgui.linking.scene.scene import LONGEST_LINK, SPANS

_NEW_NEIGHBOURS = 8


def relink(
    result: Result, spots: Spots, new_row: Ints, touched: Ints, constraints: Constraints, *, times: Floats | None = None
) -> Result:
    """The result for edited `spots`, with the links near the `touched` ones weighed again and all others as they were.

    `new_row` gives each of the result's spots its row in `spots`, or -1 if it is gone.
    """
    old, weighed = _accepted(result.tracks).renumbered(new_row), _weighed(result).renumbered(new_row)
    bereft = weighed.take((weighed.source < 0) | (weighed.target < 0))
    touched = np.setdiff1d(np.concatenate([touched, bereft.source, bereft.target]), [-1])
    old, weighed = (links.take((links.source >= 0) & (links.target >= 0)) for links in (old, weighed))
    allowed = constraints.allow(old.source, old.target)
    links, touched = old.take(allowed), np.unique(np.concatenate([touched, old.source[~allowed], old.target[~allowed]]))
    if len(touched):
        links, weighed = _weigh_again(result, spots, links, weighed, touched, constraints, times)
    links = obeying(links, constraints)
    weighed = weighed.take(constraints.allow(weighed.source, weighed.target))
    tracks = _rebuilt(result, spots, new_row, old, links, touched, times)
    return replace(
        result,
        spots=spots,
        tracks=tracks,
        links=Links.steps_of(tracks),
        candidates=as_candidates(links, weighed, len(spots)),
    )


def _accepted(tracks: Tracks) -> LinkPosterior:
    start, end = tracks.links()
    return LinkPosterior(tracks.spot[start], tracks.spot[end], tracks.link_probability[end])


def _weighed(result: Result) -> LinkPosterior:
    links = result.candidates
    return LinkPosterior(links.source, links.target, links.probability)


def _weigh_again(
    result: Result,
    spots: Spots,
    links: LinkPosterior,
    weighed: LinkPosterior,
    touched: Ints,
    constraints: Constraints,
    times: Floats | None,
) -> tuple[LinkPosterior, LinkPosterior]:
    context = _context(spots, touched)
    proposal = combined([(weighed.source, weighed.target), _around(spots, context, touched)])
    free = _grown(_grown(_marked(touched, len(spots)), proposal), (weighed.source, weighed.target))
    free &= _marked(context, len(spots))

    def is_open(source: Ints, target: Ints) -> Flags:
        return np.asarray(free[source] & free[target] & (spots.frame[target] - spots.frame[source] <= LONGEST_LINK))

    pinned = links.take(~is_open(links.source, links.target))
    candidates = np.unique(np.column_stack(proposal)[is_open(*proposal) & constraints.allow(*proposal)], axis=0)
    held = np.vstack([constraints.kept, np.column_stack([pinned.source, pinned.target])])
    candidates = candidates[Constraints(held).allow(*candidates.T)]
    solved = LinkPosterior(candidates[:, 0], candidates[:, 1], weigh_proposals(result, spots, held, candidates, times))
    others = weighed.take(~is_open(weighed.source, weighed.target))
    return LinkPosterior.concatenate([pinned, accept(solved)]), LinkPosterior.concatenate([others, solved])


def _around(spots: Spots, context: Ints, touched: Ints) -> Proposal:
    """Links that were not worth weighing before the edit may be so now."""
    neighbours = Neighbours(spots.frame[context], spots.position[context].T)
    proposals = []
    for span in SPANS:
        for offset in (span, -span):
            query, found = neighbours.pairs(spots.frame[touched] + offset, spots.position[touched].T, _NEW_NEIGHBOURS)
            ends = (touched[query], context[found])
            proposals.append(ends if offset > 0 else (ends[1], ends[0]))
    return combined(proposals)


def _marked(rows: Ints, count: int) -> Flags:
    marked = np.zeros(count, bool)
    marked[rows] = True
    return marked


def _grown(marked: Flags, links: Proposal) -> Flags:
    reached = marked[links[0]] | marked[links[1]]
    return marked | _marked(np.concatenate([links[0][reached], links[1][reached]]), len(marked))


def _rebuilt(
    result: Result,
    spots: Spots,
    new_row: Ints,
    old: LinkPosterior,
    links: LinkPosterior,
    touched: Ints,
    times: Floats | None,
) -> Tracks:
    """Only tracks whose spots or links changed are smoothed again; the others just take the new probabilities."""
    tracks = replace(result.tracks, spot=np.where(result.tracks.seen, new_row[result.tracks.spot], NO_SPOT))
    old_id, probability = np.full(len(spots) + 1, -1), np.full(len(spots) + 1, np.nan)
    old_id[tracks.spot[tracks.spot >= 0]], probability[links.target] = (
        tracks.track_id[tracks.spot >= 0],
        links.probability,
    )
    was, now = np.full(len(spots), -1), np.full(len(spots), -1)
    was[old.source] = old.target
    now[links.source] = links.target
    sources = np.flatnonzero(was != now)
    changed = np.setdiff1d(np.concatenate([touched, sources, was[sources], now[sources]]), [-1])
    stale_ids = np.union1d(old_id[changed], tracks.track_id[tracks.seen & (tracks.spot < 0)])
    stale = _marked(changed, len(spots)) | (is_among(old_id[:-1], stale_ids) & (old_id[:-1] >= 0))

    links = links.take(stale[links.source])
    ids = _inherited_ids(chain_heads(links, len(spots)), old_id, spots.frame, tracks)
    fresh = build_tracks(result, spots, links.source, links.target, links.probability, ids, times)
    kept = replace(tracks, link_probability=probability[tracks.spot]).take(~is_among(tracks.track_id, stale_ids))
    return kept.merged_with(fresh)


def _inherited_ids(head: Ints, old_id: Ints, frame: Ints, tracks: Tracks) -> Ints:
    """A chain takes the id of its earliest spot that had one, unless an earlier chain has taken that."""
    rows = np.flatnonzero(head >= 0)
    rows = rows[np.argsort(frame[rows], kind="stable")]
    id_of: dict[int, int] = {}
    taken = {-1}
    for chain, old in zip(head[rows].tolist(), old_id[rows].tolist(), strict=True):
        if chain not in id_of and old not in taken:
            id_of[chain] = old
            taken.add(old)
    nameless = [chain for chain in dict.fromkeys(head[rows].tolist()) if chain not in id_of]
    id_of |= {chain: new for new, chain in enumerate(nameless, int(tracks.track_id.max(initial=0)) + 1)}
    ids = np.full(len(head), -1)
    ids[rows] = [id_of[chain] for chain in head[rows].tolist()]
    return ids
