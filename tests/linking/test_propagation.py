"""Belief propagation against the sum over every way of linking a tiny scene."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest

from tests.linking.helpers import spots_of
from trimgui.linking import Constraints
from trimgui.linking.candidates.links import RUNNING, make_links
from trimgui.linking.inference import propagation
from trimgui.linking.model.factors import make_factors
from trimgui.linking.model.motion import run_pairs
from trimgui.linking.model.parameters import first_guess
from trimgui.linking.scene.scene import make_scene


def factors_of(rows, longest=3):
    # Two distant spots widen the field, as the rest of a movie would.
    scene = make_scene(spots_of([*rows, (0, -40, -40), (0, 40, 40)]), scale=np.ones(2))
    source, target = np.nonzero(np.isin(np.subtract.outer(scene.frame, scene.frame).T, range(1, longest + 1)))
    real = (scene.row[source] < len(rows)) & (scene.row[target] < len(rows))
    links, model = make_links(scene, source[real], target[real], 1.0), first_guess(scene)
    model = replace(model, staying=np.array([1.02, 1.0, 0.9]), born=np.array([0.5, 0.3, 0.2]))
    return make_factors(scene, links, model, run_pairs(scene, links, model), Constraints())


def propagated(factors):
    count = len(factors.source)
    messages = propagation.Messages(np.zeros((3, count)), np.ones((3, count)), np.zeros(count))
    for _ in range(200):
        messages = propagation.sweep(factors, messages)
    return propagation.beliefs(factors, messages).modes


def enumerated(f):
    onward, totals = f.onward.toarray(), defaultdict(float)

    def spot_weight(spot, arriving, leaving):
        if arriving is None and leaving is None:
            return f.alone[spot]
        if leaving is None:
            return f.death[arriving[0], spot] + f.exit[arriving[1]] * (arriving[0] == RUNNING)
        mode, link = leaving
        if arriving is None:
            return (f.birth[mode, spot] + f.entry[link] * (mode == RUNNING)) * f.step[mode, link]
        goes_on = onward[arriving[1], link] if arriving[0] == mode == RUNNING else 0
        return f.switch[arriving[0], mode] * f.step[mode, link] + goes_on

    def visit(spot, arrivals, weight):
        if spot == len(f.alone):
            for choice in [*arrivals.values(), "all"]:
                totals[choice] += weight
            return
        visit(spot + 1, arrivals, weight * spot_weight(spot, arrivals.get(spot), None))
        for link in np.flatnonzero(f.source == spot):
            if f.target[link] not in arrivals:
                for mode in range(3):
                    here = spot_weight(spot, arrivals.get(spot), (mode, link))
                    visit(spot + 1, {**arrivals, f.target[link]: (mode, link)}, weight * here)

    visit(0, {}, 1.0)
    return np.array([[totals[mode, link] for link in range(len(f.source))] for mode in range(3)]) / totals["all"]


@pytest.mark.parametrize(
    "rows",
    [
        [(0, 0, 0), (1, 2, 0.1), (2, 4.2, 0), (3, 4.4, 0.3), (4, 4.3, 0.2)],
        [(0, 0, 0), (1, 0.8, 0), (1, -1.0, 0.3), (1, 0, 4)],
        [(0, 0.8, 0), (0, -3, 0.3), (1, 0, 0), (2, 3, -0.2)],
    ],
)
def test_a_graph_without_loops_is_exact_in_every_mode(rows):
    factors = factors_of(rows, longest=1)
    np.testing.assert_allclose(propagated(factors), enumerated(factors), atol=1e-9)


def test_a_possible_swap_stays_doubtful(monkeypatch):
    factors = factors_of([(0, 0, 0), (0, 1, 0), (1, 0.4, 0.5), (1, 0.6, -0.5)])
    exact = enumerated(factors).sum(axis=0)
    assert 0.55 < exact.max() < 0.8
    np.testing.assert_allclose(propagated(factors).sum(axis=0), exact, atol=0.02)

    monkeypatch.setattr(propagation, "_LOOP_CORRECTION", 0)
    assert propagated(factors).sum(axis=0).max() > exact.max() + 0.15


def test_random_tiny_scenes_with_gaps_agree_closely():
    rng, errors = np.random.default_rng(0), []
    for _ in range(12):
        paths = rng.uniform(0, 5, (2, 1, 2)) + np.cumsum(
            rng.normal(rng.normal(0, 1, (2, 1, 2)), 0.4, (2, 3, 2)), axis=1
        )
        factors = factors_of([(frame, *xy) for path in paths for frame, xy in enumerate(path)])
        errors.append(np.abs(propagated(factors).sum(axis=0) - enumerated(factors).sum(axis=0)))
    assert np.mean(errors) < 0.015
    assert np.max(errors) < 0.15
