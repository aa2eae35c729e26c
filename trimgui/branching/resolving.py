"""Mending a linked movie where organelles meet and part."""

from dataclasses import replace

import numpy as np

from trimgui.branching.bodies import Bodies, Continuity
from trimgui.branching.footprints import Footprints
from trimgui.branching.graph import JunctionGraph
from trimgui.branching.inference import STAGE, decide
from trimgui.branching.junctions import find_junctions
from trimgui.branching.lineage import Lineage
from trimgui.branching.routes import Routes, routes_of
from trimgui.branching.segments import Segments, free_steps, links_of
from trimgui.data.arrays import Floats, is_among, sums
from trimgui.data.links import FISSION, FUSION, Links
from trimgui.data.progress import Progress, no_progress, portion
from trimgui.data.result import Candidates, Result
from trimgui.data.spots import Spots
from trimgui.data.tracks import GAP, NO_STATE, Tracks
from trimgui.linking import Constraints, build_tracks

NO_MASSES = (
    "These points have no intensity or area, so fissions and fusions rest on nearness alone; "
    "check them, or track the movie itself."
)


def resolve_junctions(
    result: Result,
    constraints: Constraints,
    branching: bool,
    times: Floats | None = None,
    progress: Progress = no_progress,
) -> Result:
    """The linker's `result`, with each organelle carried through the frames in which it shares a spot with others.

    With `branching`, its links also hold the fissions and fusions. Only those change the tracks of spots that have no
    outline, which the linker itself follows through overlaps. Frames are the trackers' consecutive ones.
    """
    spots = result.spots
    linked = Links.steps_of(result.tracks)
    direct = linked.take(spots.frame[linked.target] - spots.frame[linked.source] == 1)
    outlined = spots.outlines is not None and np.mean(np.diff(spots.outlines.bounds) > 0) > 1 / 2
    if not (branching or outlined) or not len(direct):
        return result
    progress(STAGE, 0.0)
    bodies = Bodies.of(spots, linked, times)
    if branching and not bodies.has_mass:
        result = replace(result, warnings=(*result.warnings, NO_MASSES))
    continuity = Continuity.of(bodies, direct)
    footprints = Footprints.of(bodies, spots.outlines)
    kept = links_of([(source, target, 1.0) for source, target in constraints.kept.tolist()])
    # A spot that the user added has no mass and may stand for an organelle in a clump, so it hides no junction.
    has_mass = np.isfinite(bodies.mass[constraints.kept]).all(axis=1)
    found = find_junctions(
        bodies, footprints, continuity, direct, replace(constraints, kept=constraints.kept[has_mass])
    )
    if not found:
        return result
    junctions = sorted((each for each in found if not each.is_step), key=lambda each: spots.frame[each.entering[0]])
    plain = links_of([(each.entering[0], each.leaving[0], each.probability) for each in found if each.is_step])
    segments = Segments.of(free_steps([kept, plain, linked], len(spots), junctions), spots.frame)
    graph = JunctionGraph(junctions, segments, bodies, continuity)
    lineage = Lineage(decide(graph, portion(progress, 0.1, 0.5)), graph)
    shaped = spots if outlined else replace(spots, outlines=None)
    routes = routes_of(lineage, graph, shaped, footprints, kept, portion(progress, 0.5, 0.9))
    if not outlined:
        if not len(routes.events):
            return result
        routes = _events_alone(routes, spots, kept, linked)

    progress("Building tracks", 0.9)
    cut = routes.row_of[constraints.cut]
    uncut = Constraints(cut=cut[(cut >= 0).all(axis=1)]).allow(routes.steps.source, routes.steps.target)
    steps = routes.steps.take(uncut)
    chains = Segments.of(steps, routes.spots.frame)
    events = routes.events if branching else Links.empty()
    tracks = _tracks(result, routes, chains, events, times)
    links = Links.concatenate([Links.steps_of(tracks), events])
    return replace(
        result, spots=routes.spots, tracks=tracks, links=links, candidates=_candidates(result.candidates, routes, steps)
    )


def _events_alone(routes: Routes, spots: Spots, kept: Links, linked: Links) -> Routes:
    """The linker's steps, but for those that an event replaces. No spot has been divided, so rows are the linker's."""
    fissions, fusions = (routes.events.take(routes.events.kind == kind) for kind in (FISSION, FUSION))
    through = routes.steps.take(
        is_among(routes.steps.source, fissions.source) | is_among(routes.steps.target, fusions.target)
    )
    others = linked.take(~is_among(linked.target, fissions.target) & ~is_among(linked.source, fusions.source))
    leaps = routes.leaps * is_among(np.arange(len(spots)), through.target)[:, None]
    return replace(routes, spots=spots, steps=free_steps([kept, through, others], len(spots)), leaps=leaps)


def _tracks(result: Result, routes: Routes, chains: Segments, events: Links, times: Floats | None) -> Tracks:
    """Numbered in the order in which they begin."""
    spots = routes.spots
    steps = chains.steps
    tracked = np.diff(chains.bounds) > 1
    tracked[chains.segment[np.concatenate([events.source, events.target])]] = True
    by_start = np.argsort(np.argsort(spots.canonical_order())[chains.first])
    number = np.full(len(chains), -1)
    number[by_start[tracked[by_start]]] = 1 + np.arange(np.count_nonzero(tracked))

    # A centre that leaps because its body gained or lost a part has not run, so the leaps are hidden from the model.
    # They are known only roughly, so such a step counts toward no speed.
    leaps = np.zeros_like(spots.position)
    for segment in np.unique(chains.segment[routes.leaps.any(axis=1)]).tolist():
        leaps[chains[segment]] = np.cumsum(routes.leaps[chains[segment]], axis=0)
    steadied = replace(spots, position=spots.position - leaps)
    tracks = build_tracks(
        result, steadied, steps.source, steps.target, steps.probability, number[chains.segment], times
    )
    latest_seen = np.maximum.accumulate(np.where(tracks.seen, np.arange(len(tracks)), 0))
    has_leapt = tracks.seen & routes.leaps[tracks.spot].any(axis=1) & (tracks.state != NO_STATE)
    return replace(
        tracks,
        state=np.where(has_leapt, GAP, tracks.state).astype(tracks.state.dtype),
        position=tracks.position + leaps[tracks.spot[latest_seen]],
        measured=np.where(tracks.seen[:, None], spots.position[tracks.spot], np.nan),
    )


def _candidates(before: Candidates, routes: Routes, steps: Links) -> Candidates:
    """The accepted steps, and their rivals with no more than what those leave over."""
    source = routes.row_of[before.source]
    target = routes.row_of[before.target]
    count = len(routes.spots)
    successor = np.full(count, -1)
    successor[steps.source] = steps.target
    leaving, arriving = (sums(end, steps.probability, count) for end in (steps.source, steps.target))
    left_over = np.minimum(before.probability, 1 - np.maximum(leaving[source], arriving[target]))
    rival = (source >= 0) & (target >= 0) & (successor[source] != target) & (left_over > 0)
    return Candidates(
        np.concatenate([steps.source, source[rival]]),
        np.concatenate([steps.target, target[rival]]),
        np.concatenate([steps.probability, left_over[rival]]),
    )
