"""Solving the neighbourhood of an edit again, under the model that the whole movie taught."""

from dataclasses import replace

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints, is_among
from trimgui.data.links import Links
from trimgui.data.result import Result
from trimgui.data.spots import Spots
from trimgui.data.tracks import NO_SPOT, RUN, Tracks
from trimgui.linking.acceptance import accept, chain_heads
from trimgui.linking.appearance import relative_noise
from trimgui.linking.assembly import assemble
from trimgui.linking.candidates import Proposal, combined
from trimgui.linking.flow import Flow, Runs
from trimgui.linking.jitter import Jitter
from trimgui.linking.links import Constraints
from trimgui.linking.model import first_guess
from trimgui.linking.neighbours import Neighbours, as_vectors
from trimgui.linking.scene import LONGEST_LINK, SPANS, make_scene
from trimgui.linking.smoothing import smooth
from trimgui.linking.solver import Solver
from trimgui.linking.states import confirmed_runs
from trimgui.linking.weighed import Weighed
from trimgui.linking.whole_movie import as_candidates, obeying

_CONTEXT_FRAMES = 2 * LONGEST_LINK
_CONTEXT_SPOTS = 4000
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
        links, weighed = _weigh_again(result, spots, links, weighed, touched, constraints)
    links = obeying(links, constraints)
    weighed = weighed.take(constraints.allow(weighed.source, weighed.target))
    tracks = _rebuilt(result, spots, new_row, old, links, touched)
    return replace(
        result,
        spots=spots,
        tracks=tracks,
        links=Links.steps_of(tracks),
        candidates=as_candidates(links, weighed, len(spots)),
    )


def _accepted(tracks: Tracks) -> Weighed:
    start, end = tracks.links()
    return Weighed(tracks.spot[start], tracks.spot[end], tracks.link_probability[end], (tracks.state[end] == RUN) * 1.0)


def _weighed(result: Result) -> Weighed:
    links = result.candidates
    return Weighed(links.source, links.target, links.probability, np.zeros(len(links.source)))


def _weigh_again(
    result: Result, spots: Spots, links: Weighed, weighed: Weighed, touched: Ints, constraints: Constraints
) -> tuple[Weighed, Weighed]:
    context = _context(spots, touched)
    proposal = combined([(weighed.source, weighed.target), _around(spots, context, touched)])
    free = _grown(_grown(_marked(touched, len(spots)), proposal), (weighed.source, weighed.target))
    free &= _marked(context, len(spots))

    def is_open(source: Ints, target: Ints) -> Flags:
        return np.asarray(free[source] & free[target] & (spots.frame[target] - spots.frame[source] <= LONGEST_LINK))

    pinned = links.take(~is_open(links.source, links.target))
    beside = _grown(free, (pinned.source, pinned.target))
    border = pinned.take(beside[pinned.source] | beside[pinned.target])
    held = Constraints(np.vstack([constraints.kept, np.column_stack([border.source, border.target])]), constraints.cut)
    candidates = np.column_stack(proposal)[is_open(*proposal)]
    rows = np.unique(np.concatenate([context, border.source, border.target]))
    solved = _solve(result, spots, rows, candidates, held)
    solved = solved.take(is_open(solved.source, solved.target) & held.allow(solved.source, solved.target))
    others = weighed.take(~is_open(weighed.source, weighed.target))
    return Weighed.concatenate([pinned, accept(solved)]), Weighed.concatenate([others, solved])


def _solve(result: Result, spots: Spots, rows: Ints, candidates: Ints, held: Constraints) -> Weighed:
    part = spots.take(rows)
    scene = make_scene(part, result.model["length"][0])
    rows = rows[scene.row]
    model = first_guess(scene).filled_from(result.model)
    solver = Solver(scene, model, held.among(rows, len(spots)), lambda _: None)
    solver.flow = Flow.of(scene, _runs_near(result.tracks, part, scene.length))
    source, target = Constraints(candidates).among(rows, len(spots)).kept.T
    return solver.weigh((source, target)).renumbered(rows)


def _runs_near(tracks: Tracks, part: Spots, length: float) -> Runs:
    start = np.flatnonzero((tracks.state[1:] == RUN) & (np.diff(tracks.track_id) == 0))
    low, high = part.xy.min(axis=0), part.xy.max(axis=0)
    start = start[_within(tracks.xy[start], low, high)]
    start = start[:: len(start) // (10 * _CONTEXT_SPOTS) + 1]
    step = as_vectors(tracks.xy[start + 1] - tracks.xy[start])
    return Runs(tracks.frame[start] - part.frame.min(), as_vectors(tracks.xy[start] - low) / length, step / length)


def _context(spots: Spots, touched: Ints) -> Ints:
    """Enough spots around the touched ones to tell how crowded it is there."""
    frames, xy = spots.frame[touched], spots.xy[touched]
    rows = np.flatnonzero(
        (spots.frame >= frames.min() - _CONTEXT_FRAMES) & (spots.frame <= frames.max() + _CONTEXT_FRAMES)
    )
    if len(rows) <= _CONTEXT_SPOTS:
        return rows
    margin = np.ptp(spots.xy[rows], axis=0).max() * np.sqrt(_CONTEXT_SPOTS / len(rows)) / 2
    return rows[_within(spots.xy[rows], xy.min(axis=0) - margin, xy.max(axis=0) + margin)]


def _within(xy: Floats, low: Floats, high: Floats) -> Flags:
    return np.asarray(((xy >= low) & (xy <= high)).all(axis=1))


def _around(spots: Spots, context: Ints, touched: Ints) -> Proposal:
    """Links that were not worth weighing before the edit may be so now."""
    neighbours = Neighbours(spots.frame[context], as_vectors(spots.xy[context]))
    proposals = []
    for span in SPANS:
        for offset in (span, -span):
            query, found = neighbours.pairs(
                spots.frame[touched] + offset, as_vectors(spots.xy[touched]), _NEW_NEIGHBOURS
            )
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


def _rebuilt(result: Result, spots: Spots, new_row: Ints, old: Weighed, links: Weighed, touched: Ints) -> Tracks:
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
    jitter = Jitter(*result.model["jitter"])
    fresh = confirmed_runs(assemble(spots, links, ids), jitter)
    fresh = smooth(fresh, jitter, np.where(fresh.seen, relative_noise(spots)[fresh.spot], 1.0))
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
