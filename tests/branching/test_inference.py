"""The numerics against answers that are worked out another way."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from tests.branching.helpers import rod, seen, tracked
from trimgui.branching import inference, resolving
from trimgui.branching.bodies import student
from trimgui.branching.model import ALONE, CONTACT_SHAPE, Kind, Member, state_of


def test_the_student_density_is_scipys():
    assert student(1.3, 0.4) == pytest.approx(stats.t(3, scale=0.4).pdf(1.3))
    assert student(5.0, 2.0, 2) == pytest.approx(stats.multivariate_t(shape=4 * np.eye(2), df=3).pdf([3, 4]))


def test_the_probabilities_are_those_of_summing_over_every_history(monkeypatch):
    """Three rods meet again and again, so the graph has loops."""
    rods = [
        rod(25 + 50j, 20),
        rod(49 + 50j, 12, 0, [(1, 5, -2), (9, 12, 2), (16, 19, -2), (26, 30, 2)]),
        rod(25 + 31j, 13, 90, [(1, 7, 2), (21, 24, -2)]),
    ]
    found = []
    monkeypatch.setattr(inference, "ROUNDS", 0)
    monkeypatch.setattr(inference, "LEAST_BELIEF", 0)
    monkeypatch.setattr(inference, "MOST_STATES", 10**6)
    monkeypatch.setattr(
        resolving, "decide", lambda graph, _: found.extend([graph, inference.decide(graph)]) or found[1]
    )
    tracked(seen(rods))
    graph, decisions = found
    rates, totals = inference.FIRST_RATES, Counter()

    def walk(index, held, weight, kinds):
        if index == len(decisions):
            totals.update(dict.fromkeys([*enumerate(kinds), "all"], weight))
            return
        site = decisions[index].site
        for outcome in site.outcomes(tuple(held.get(segment, ALONE) for segment in site.entering)):
            leaving = list(zip(outcome.contents, site.leaving, strict=True))
            chance = rates.weight_of(outcome) * math.prod(rates.lasting(*each, graph) for each in leaving)
            states = {segment: state_of(content, segment, graph) for content, segment in leaving}
            walk(index + 1, held | states, weight * chance, [*kinds, outcome.kind])

    walk(0, {}, 1.0, [])
    assert len(decisions) >= 5
    for index, decision in enumerate(decisions):
        for kind in Kind:
            stated = sum(p for outcome, p in decision.posterior if outcome.kind == kind)
            assert stated == pytest.approx(totals[index, kind] / totals["all"], rel=1e-6, abs=1e-15)


def graph_of(rods, monkeypatch):
    found = []
    monkeypatch.setattr(resolving, "decide", lambda graph, _: found.append(graph) or inference.decide(graph))
    tracked(seen(rods))
    return found[0]


def test_a_contact_ages_on_while_a_third_rod_comes_and_goes(monkeypatch):
    pair = [rod(25 + 50j, 20), rod(49 + 50j, 12, 0, [(1, 6, -2), (28, 33, 2)])]
    graph = graph_of([*pair, rod(25 + 31j, 13, 90, [(8, 14, 2), (17, 23, -2)])], monkeypatch)
    first, _, third_leaves, _ = graph.junctions
    clump = tuple(Member(1.0, segment) for segment in graph.segments.of_spots(first.entering))
    later = graph.segments.of_spots(third_leaves.leaving)[0]
    age = graph.bodies.frame[third_leaves.leaving[0]] - graph.bodies.frame[first.leaving[0]]
    rates = replace(inference.FIRST_RATES, fission_rate=0.0)
    law = stats.lomax(CONTACT_SHAPE, scale=rates.contact_scale)
    survival = rates.lasting(clump, later, graph) / graph.clump_evidence[later]
    assert age > 10 and survival == pytest.approx(law.sf(age + graph.duration[later]) / law.sf(age))


def test_a_brighter_body_of_the_same_shape_looks_more_like_a_clump(monkeypatch):
    graph = graph_of([rod(25 + 50j, 20), rod(49 + 50j, 12, 0, [(1, 9, -2), (20, 28, 2)])], monkeypatch)
    (whole,) = graph.segments.of_spots(graph.junctions[0].leaving)
    bodies = graph.bodies
    area = bodies.length * bodies.width
    evenly_lit = replace(graph, bodies=replace(bodies, mass=area * np.median(bodies.mass / area)))
    assert graph.clump_evidence[whole] > 2 * evenly_lit.clump_evidence[whole]
