"""From the organelles' lives to spots and links: a clump gives way to a spot for each organelle in it."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from trimgui.branching.footprints import Footprints
from trimgui.branching.graph import NO_JUNCTION, JunctionGraph
from trimgui.branching.lineage import Event, Lineage, Organelle
from trimgui.branching.segments import LinkRow, free_steps, links_of
from trimgui.branching.unmixing import Trajectory, posed_spots, unmix
from trimgui.data.arrays import Flags, Floats, Ints
from trimgui.data.links import FISSION, FUSION, Links
from trimgui.data.progress import Progress
from trimgui.data.spots import Spots

NO_ROW = -1
_LEAST_PROBABILITY = 1e-300
"""Stands for zero under a logarithm."""
DOMINANT_SHARE = 0.8
"""Of a clump that is not divided. An organelle with this much of its mass keeps its spots, which are nearly its own."""


@dataclass(frozen=True, eq=False)
class Routes:
    """`row_of` gives each of the linker's spots its row in `spots`, or `NO_ROW`. `steps` and `events` join those rows.

    `leaps` (n, d) is how far a spot's centre moved only because its organelle gained or lost a part.
    """

    spots: Spots
    row_of: Ints
    steps: Links
    events: Links
    leaps: Floats


def routes_of(
    lineage: Lineage, graph: JunctionGraph, spots: Spots, footprints: Footprints, kept: Links, progress: Progress
) -> Routes:
    """The `kept` links are the user's; their spots stay as they are."""
    organelles = [organelle for organelle in lineage.organelles if organelle.stays]
    sharing = Counter(stay.segment for organelle in organelles for stay in organelle.stays)
    trajectories = [_trajectory(organelle, sharing, graph) for organelle in organelles]
    divisible = np.diff(spots.outlines.bounds) > 0 if spots.outlines else np.zeros(len(spots), bool)
    divisible[np.concatenate([kept.source, kept.target])] = False
    poses = unmix(
        [trajectory.take(trajectory.own | divisible[trajectory.spots]) for trajectory in trajectories],
        graph,
        footprints,
        progress,
    )
    posed = [(clump, index) for clump, by_trajectory in poses.items() for index in by_trajectory]
    new = posed_spots(
        spots, [clump for clump, _ in posed], [poses[clump][index] for clump, index in posed], footprints.spacing
    )
    trajectory_of = np.array([index for _, index in posed], np.int64)
    row_in = dict(zip(posed, _rows_for(new, trajectory_of, trajectories, kept, graph).tolist(), strict=True))
    every = Spots.concatenate([spots, new])
    length = np.append(graph.bodies.length, [graph.bodies.length[poses[clump][index].like] for clump, index in posed])

    holder = _holders(organelles, sharing, graph)
    arriving = np.ones(len(spots))
    arriving[graph.segments.steps.target] = graph.segments.steps.probability
    chains: dict[Organelle, Ints] = {}
    rows: list[LinkRow] = []
    for index, (organelle, trajectory) in enumerate(zip(organelles, trajectories, strict=True)):
        holds = trajectory.own | [
            spot not in poses and holder.get(graph.segments.segment[spot]) is organelle for spot in trajectory.spots
        ]
        chain = np.where(
            holds, trajectory.spots, [row_in.get((spot, index), NO_ROW) for spot in trajectory.spots.tolist()]
        )
        certainty = arriving[trajectory.spots]
        certainty[np.isin(trajectory.spots, graph.segments.first)] = [stay.probability for stay in organelle.stays]
        at = np.flatnonzero(chain != NO_ROW)
        chain = chains[organelle] = chain[at]
        between = np.exp(np.diff(np.cumsum(np.log(np.maximum(certainty, _LEAST_PROBABILITY)))[at]))
        time = graph.bodies.time[trajectory.spots[at]]
        segment = graph.segments.segment[trajectory.spots[at]]
        as_linked = (np.diff(segment) == 0) & trajectory.own[at[1:]]
        joined = _joined(every.xy[chain], time, length[chain], as_linked, chain < len(spots), graph)
        rows += zip(chain[:-1][joined].tolist(), chain[1:][joined].tolist(), between[joined].tolist(), strict=True)

    untouched = (graph.begins_at == NO_JUNCTION) & (graph.ends_at == NO_JUNCTION)
    elsewhere = graph.segments.steps.take(untouched[graph.segments.segment[graph.segments.steps.source]])
    steps = free_steps([kept, links_of(rows), elsewhere], len(every))
    events, leaps = _events(lineage.events, chains, steps, every, graph)
    remaining = np.ones(len(every), bool)
    remaining[list(poses)] = False
    remaining[len(spots) :] = [row >= len(spots) for row in row_in.values()]
    row_of = np.where(remaining, np.cumsum(remaining) - 1, NO_ROW)
    steps, events = (replace(each, source=row_of[each.source], target=row_of[each.target]) for each in (steps, events))
    return Routes(every.take(remaining), row_of[: len(spots)], steps, events, leaps[remaining])


def _trajectory(organelle: Organelle, sharing: Counter[int], graph: JunctionGraph) -> Trajectory:
    spots = [graph.segments[stay.segment] for stay in organelle.stays]
    counts = list(map(len, spots))
    own: Flags = np.repeat([sharing[stay.segment] == 1 for stay in organelle.stays], counts)
    return Trajectory(np.concatenate(spots), np.repeat([stay.mass for stay in organelle.stays], counts), own)


def _joined(xy: Floats, time: Floats, length: Floats, as_linked: Flags, found: Flags, graph: JunctionGraph) -> Flags:
    """Which steps along one organelle's spots are kept, beside those that are `as_linked` by the linker.

    Masses alone would let it enter a large clump at one side and leave at once by the other. So it goes no further
    than the longest steps do, and half its length. A stretch with no spot that the detector `found` is no track.
    """
    reach = graph.continuity.longest_step * np.sqrt(np.diff(time)) + np.maximum(length[:-1], length[1:]) / 2
    joined = as_linked | (np.linalg.norm(np.diff(xy, axis=0), axis=1) <= reach)
    stretch = np.cumsum(np.append(0, ~joined))[: len(xy)]
    return np.asarray(joined & np.isin(stretch[1:], stretch[found]))


def _rows_for(
    new: Spots, trajectory_of: Ints, trajectories: list[Trajectory], kept: Links, graph: JunctionGraph
) -> Ints:
    """After the others, unless a correction has named the spot and so added it to them, with no mass.

    Such a spot stands for the nearest one or, where organelles coincide, for the one that the user linked it to.
    """
    bodies = graph.bodies
    rows = len(bodies) + np.arange(len(new))
    owner = np.full(len(bodies), NO_ROW)
    for index, trajectory in enumerate(trajectories):
        owner[trajectory.spots[trajectory.own]] = index
    added = np.flatnonzero(np.isnan(bodies.mass))
    for spot in added[np.argsort(bodies.frame[added])].tolist():
        near = np.flatnonzero((new.frame == bodies.frame[spot]) & (rows >= len(bodies)))
        distance = np.linalg.norm(new.xy[near] - bodies.position[spot, :2], axis=1)
        within = distance < np.median(bodies.width)
        if within.any():
            is_linked = np.isin(trajectory_of[near], owner[kept.source[kept.target == spot]])
            best = near[np.lexsort((distance, ~is_linked, ~within))[0]]
            rows[best] = spot
            owner[spot] = trajectory_of[best]
    return rows


def _holders(organelles: list[Organelle], sharing: Counter[int], graph: JunctionGraph) -> dict[int, Organelle]:
    """Who has the spots of a clump that stays whole. One that is never seen to form or part goes to its largest."""
    total: dict[int, float] = dict.fromkeys(sharing, 0.0)
    largest: dict[int, tuple[float, Organelle]] = {}
    for organelle in organelles:
        for segment, mass, _ in organelle.stays:
            total[segment] += mass
            if segment not in largest or mass > largest[segment][0]:
                largest[segment] = (mass, organelle)
    return {
        segment: organelle
        for segment, (mass, organelle) in largest.items()
        if mass >= DOMINANT_SHARE * total[segment] or NO_JUNCTION in (graph.begins_at[segment], graph.ends_at[segment])
    }


def _events(
    events: list[Event], chains: dict[Organelle, Ints], steps: Links, spots: Spots, graph: JunctionGraph
) -> tuple[Links, Floats]:
    """Those that are more likely than not, between the spots nearest to them in time; and the leaps of all."""
    found: dict[int, list[LinkRow]] = {FISSION: [], FUSION: []}
    leaps = np.zeros_like(spots.position)
    taken = {FISSION: set(steps.target.tolist()), FUSION: set(steps.source.tolist())}
    for kind, frame, smaller, larger, probability in events:
        part, host = (chains.get(each, np.zeros(0, np.int64)) for each in (smaller, larger))
        if not len(part):
            continue
        end = int(part[0] if kind == FISSION else part[-1])
        at = int(np.searchsorted(spots.frame[host], frame))
        if 0 < at < len(host):
            masses = [_mass_at(each, frame - (kind == FUSION), graph) for each in (smaller, larger)]
            leap = masses[0] / sum(masses) * (spots.position[end] - spots.position[host[at - (kind == FUSION)]])
            leaps[host[at]] += leap if kind == FUSION else -leap
        at -= kind == FISSION
        if probability > 1 / 2 and 0 <= at < len(host) and end not in taken[kind]:
            found[kind].append(
                (int(host[at]), end, probability) if kind == FISSION else (end, int(host[at]), probability)
            )
    return Links.concatenate([links_of(rows, kind) for kind, rows in found.items()]), leaps


def _mass_at(organelle: Organelle, frame: int, graph: JunctionGraph) -> float:
    begun = [stay for stay in organelle.stays if graph.bodies.frame[graph.segments.first[stay.segment]] <= frame]
    return (begun[-1] if begun else organelle.stays[0]).mass
