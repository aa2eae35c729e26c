"""Which organelles each segment holds, from the junctions before and after it.

This is the forward-backward algorithm. Its hidden state is the joint content of the segments that are open at one time
and whose contents depend on each other, so it stays exact where the same organelles meet again. Unlikely states are
pruned. The rates are learned by expectation-maximisation.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from trimgui.branching.graph import NO_JUNCTION, JunctionGraph
from trimgui.branching.model import ALONE, CONTACT_SHAPE, FRAGMENT, Content, Kind, Outcome, Rates, state_of
from trimgui.branching.outcomes import Site
from trimgui.data.progress import Progress, no_progress

STAGE = "Following organelles that touch"
MOST_STATES, MOST_STATES_IN_LEARNING = 20, 8
"""Of one factor. The rates are sums over many junctions, for which the likeliest few states are enough."""
LEAST_BELIEF = 1e-4
"""A state is dropped below this share of the likeliest, which is about the most that later junctions could make up."""
ROUNDS = 3
"""Of learning."""
FIRST_RATES = Rates(fusion_share=0.25, fission_rate=0.003, break_rate=0.003, contact_scale=10.0, clump_share=0.1)
PRIOR_JUNCTIONS = 2
"""The first rates weigh as much as this many junctions, which matters only in a movie that has few."""
_LEAST_WEIGHT = 1e-200
"""Stands for zero, so that every junction has some outcome."""

State = tuple[Content, ...]


class Decision(NamedTuple):
    """The chosen `outcome` at a site, and the probability of each one that was considered."""

    site: Site
    outcome: Outcome
    posterior: list[tuple[Outcome, float]]

    def probability(self, holds: Callable[[Outcome], bool]) -> float:
        """That the junction is real and this holds of it."""
        return self.site.junction.probability * min(sum(p for outcome, p in self.posterior if holds(outcome)), 1.0)


def decide(graph: JunctionGraph, progress: Progress = no_progress) -> list[Decision]:
    """One decision for each junction, in the order of time, all consistent with each other."""
    sites = [Site(index, graph) for index in range(len(graph.junctions))]
    rates = FIRST_RATES
    for done in range(ROUNDS + 1):
        factors: dict[int, _Factor] = {}
        stages = []
        most = MOST_STATES if done == ROUNDS else MOST_STATES_IN_LEARNING
        for site in sites:
            progress(STAGE, (done + site.index / len(sites)) / (ROUNDS + 1))
            stages.append(_forward(site, factors, graph, rates, most))
        decisions = [_backward(stage) for stage in stages[::-1]][::-1]
        rates = _learned(decisions, graph)
    return decisions


@dataclass(eq=False)
class _Factor:
    """For each joint state of some open `segments`: its `belief` from the past, and the likelihood of the `future`."""

    segments: tuple[int, ...]
    belief: dict[State, float]
    future: dict[State, float] = field(default_factory=dict)
    chosen: State | None = None


class _Arc(NamedTuple):
    """From a state of each entering factor to one of the leaving factor. `weight` includes the former's beliefs."""

    before: tuple[State, ...]
    outcome: Outcome
    after: State
    weight: float


class _Stage(NamedTuple):
    site: Site
    entering: list[_Factor]
    arcs: list[_Arc]
    leaving: _Factor


def _forward(site: Site, factors: dict[int, _Factor], graph: JunctionGraph, rates: Rates, most: int) -> _Stage:
    """`factors` gives each open segment its factor, and is brought up to date."""
    entering = list(dict.fromkeys(factors.get(each) or _first_sight(each, graph, rates) for each in site.entering))
    held = [segment for factor in entering for segment in factor.segments]
    used = [held.index(segment) for segment in site.entering]
    passing = [place for place in range(len(held)) if place not in used]
    going_on = [side for side, segment in enumerate(site.leaving) if graph.ends_at[segment] != NO_JUNCTION]
    weighted: dict[State, list[tuple[Outcome, State, float]]] = {}
    lasting = cache(partial(rates.lasting, graph=graph))
    arcs = []
    for before, prior in _likeliest_together(entering, most):
        contents = [content for state in before for content in state]
        states = tuple(contents[place] for place in used)
        rest = tuple(contents[place] for place in passing)
        if states not in weighted:
            weighted[states] = [
                (
                    outcome,
                    tuple(state_of(outcome.contents[side], site.leaving[side], graph) for side in going_on),
                    _outcome_weight(outcome, site, rates, lasting),
                )
                for outcome in site.outcomes(states)
            ]
        arcs += [_Arc(before, outcome, rest + after, prior * weight) for outcome, after, weight in weighted[states]]

    belief: dict[State, float] = defaultdict(float)
    for arc in arcs:
        belief[arc.after] += arc.weight
    top = max(belief.values())
    belief = {
        state: weight / top
        for state, weight in heapq.nlargest(most, belief.items(), key=lambda item: item[1])
        if weight >= LEAST_BELIEF * top
    }
    leaving = _Factor((*(held[place] for place in passing), *(site.leaving[side] for side in going_on)), belief)
    arcs = [arc for arc in arcs if arc.after in belief]
    return _Stage(site, entering, *_without_the_certain(arcs, leaving, factors))


def _outcome_weight(outcome: Outcome, site: Site, rates: Rates, lasting: Callable[[Content, int], float]) -> float:
    """The transition's weight, times the likelihood of what it leaves lasting to the segments' ends."""
    return max(rates.weight_of(outcome) * math.prod(map(lasting, outcome.contents, site.leaving)), _LEAST_WEIGHT)


def _first_sight(segment: int, graph: JunctionGraph, rates: Rates) -> _Factor:
    alone = rates.lasting(ALONE, segment, graph)
    fragment = rates.break_rate * rates.lasting(FRAGMENT, segment, graph)
    if not graph.appears[segment] or fragment <= LEAST_BELIEF * alone:
        return _Factor((segment,), {(ALONE,): 1.0})
    return _Factor((segment,), {(ALONE,): max(alone / fragment, LEAST_BELIEF), (FRAGMENT,): 1.0})


def _likeliest_together(factors: list[_Factor], most: int) -> list[tuple[tuple[State, ...], float]]:
    together: list[tuple[tuple[State, ...], float]] = [((), 1.0)]
    for factor in factors:
        longer = (
            ((*states, state), prior * belief) for states, prior in together for state, belief in factor.belief.items()
        )
        together = heapq.nlargest(most, longer, key=lambda item: item[1])
    return [(states, prior) for states, prior in together if prior >= LEAST_BELIEF * together[0][1]]


def _without_the_certain(arcs: list[_Arc], factor: _Factor, factors: dict[int, _Factor]) -> tuple[list[_Arc], _Factor]:
    """A segment whose content is the same in every state gets a factor of its own, which keeps the others small."""
    doubtful = []
    for place, segment in enumerate(factor.segments):
        contents = {state[place] for state in factor.belief}
        if len(contents) == 1:
            factors[segment] = _Factor((segment,), {(contents.pop(),): 1.0})
        else:
            doubtful.append(place)
    shorter = {state: tuple(state[place] for place in doubtful) for state in factor.belief}
    rest = _Factor(
        tuple(factor.segments[place] for place in doubtful), {shorter[s]: p for s, p in factor.belief.items()}
    )
    factors.update(dict.fromkeys(rest.segments, rest))
    return [arc._replace(after=shorter[arc.after]) for arc in arcs], rest


def _backward(stage: _Stage) -> Decision:
    """Every later stage has been decided. Of the arcs that lead to its choice, the likeliest kind wins."""
    site, entering, arcs, leaving = stage
    weights = [arc.weight * (leaving.future.get(arc.after, 0.0) if leaving.future else 1.0) for arc in arcs]
    total = sum(weights)
    posterior: dict[Outcome, float] = defaultdict(float)
    for arc, weight in zip(arcs, weights, strict=True):
        posterior[arc.outcome] += weight / total
        for factor, state in zip(entering, arc.before, strict=True):
            factor.future[state] = factor.future.get(state, 0.0) + weight / total / factor.belief[state]
    fitting = [arc for arc in arcs if leaving.chosen in (None, arc.after)]
    kind = max(Kind, key=lambda kind: sum(arc.weight for arc in fitting if arc.outcome.kind == kind))
    best = max(fitting, key=lambda arc: (arc.outcome.kind == kind, arc.weight))
    for factor, state in zip(entering, best.before, strict=True):
        factor.chosen = state
    return Decision(site, best.outcome, list(posterior.items()))


def _learned(decisions: list[Decision], graph: JunctionGraph) -> Rates:
    """Each rate from its expected count, over the time for which all spots were followed."""
    outcomes = [pair for decision in decisions for pair in decision.posterior]
    fusions, fissions = (
        sum(p for outcome, p in outcomes if outcome.kind == kind) for kind in (Kind.FUSION, Kind.FISSION)
    )
    contacts = sum(p * outcome.contacts for outcome, p in outcomes)
    breaks = sum(p * outcome.breaks for outcome, p in outcomes)
    partings, ages = np.reshape([(p, age) for outcome, p in outcomes for _, age in outcome.partings], (-1, 2)).T
    # The mean log of a Lomax variable is the log of its scale, less 1 + 1/2 + … + 1/(shape − 1).
    log_scales = np.log(ages) + sum(1 / term for term in range(1, CONTACT_SHAPE))
    first = FIRST_RATES
    weight = PRIOR_JUNCTIONS
    exposure = float(graph.duration.sum())
    prior_time = weight * first.contact_scale
    return Rates(
        fusion_share=(fusions + weight * first.fusion_share) / (fusions + contacts + weight),
        fission_rate=(fissions + 1) / (exposure + 1 / first.fission_rate),
        break_rate=(breaks + 1) / (exposure + 1 / first.break_rate),
        contact_scale=math.exp(
            (partings @ log_scales + weight * math.log(first.contact_scale)) / (partings.sum() + weight)
        ),
        clump_share=float(partings @ ages + prior_time) / (exposure + prior_time / first.clump_share),
    )
