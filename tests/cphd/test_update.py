import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import multivariate_normal, poisson

from tests.cphd.helpers import count_of, mixture_of, spread_out
from trimgui.cphd import likelihood
from trimgui.cphd.cardinality import Count, predict_count
from trimgui.cphd.likelihood import Sensor, support_for
from trimgui.cphd.mixture import advance
from trimgui.cphd.update import posterior, update

PRIOR = np.array([0.1, 0.2, 0.35, 0.25, 0.1])
MEAN = PRIOR @ np.arange(len(PRIOR))
SPOTS = np.array([0.3 + 0.1j, 2.5 - 0.4j, 1.2 + 1.5j])


def densities(mixture, spots, noise):
    """q_j(z), components by spots."""
    xy = np.column_stack([spots.real, spots.imag])
    pairs = zip(mixture.position, mixture.pp, strict=True)
    return np.array([multivariate_normal([p.real, p.imag], pp + noise).pdf(xy) for p, pp in pairs])


def as_matrix(support, values):
    matrix = np.zeros((len(support.claim_on_missed), support.spot_count))
    matrix[support.component, support.spot] = values
    return matrix


def test_one_object_follows_a_kalman_filter():
    kick, noise = 0.7, 0.04
    move, push = np.kron(np.eye(2), [[1, 1], [0, 1]]), np.kron(np.eye(2), [[0.5], [1]])
    look = np.kron(np.eye(2), [[1, 0]])
    state, covariance = np.array([1.0, 0.5, -2.0, 0.25]), np.kron(np.eye(2), [[3, 0.4], [0.4, 2]])
    mixture, count = mixture_of([1], 1 - 2j, 0.5 + 0.25j, 3, 0.4, 2), Count.exactly(1)
    sensor = Sensor(noise, detection=1.0)
    for z in np.random.default_rng(0).normal(size=(25, 2)).cumsum(axis=0):
        state, covariance = move @ state, move @ covariance @ move.T + kick * push @ push.T
        gain = covariance @ look.T @ np.linalg.inv(look @ covariance @ look.T + noise * np.eye(2))
        state, covariance = state + gain @ (z - look @ state), (np.eye(4) - gain @ look) @ covariance

        spots, mixture = np.array([complex(*z)]), advance(mixture, kick, reach=0.5)
        support = support_for(mixture, spots, sensor)
        weights, count = update(support, 0.0, predict_count(count, 1.0, 0.0, 1, 1), sensor)
        mixture = posterior(mixture, support, weights, spots, noise, 1e-12)

        assert mixture.weight == pytest.approx([1]) and count.n.tolist() == [1]
        assert [*mixture.position, *mixture.velocity] == pytest.approx(state[:2] + 1j * state[2:])
        assert [*mixture.pp, *mixture.pv, *mixture.vv] == pytest.approx(covariance[[2, 2, 3], [2, 3, 3]])


@pytest.mark.parametrize(("false_per_frame", "unseen"), [(1.3, 0.4), (0.05, 0.0), (0.0, 0.4)])
def test_a_tiny_scene_equals_the_enumeration_of_every_explanation(false_per_frame, unseen):
    mixture = mixture_of(np.array([0.6, 0.4]) * (MEAN - unseen), [0, 2], pp=[0.5, 1.5])
    sensor = Sensor(0.1, 0.8, false_per_frame, area=30)
    # Each organelle comes from a component or from the even spread, and gives one spot or none (the last column).
    origin = np.append(mixture.weight, unseen) / MEAN
    seen = np.vstack([densities(mixture, SPOTS, sensor.noise), np.full(3, 1 / sensor.area)]) * sensor.detection
    fate = origin[:, None] * np.column_stack([seen, np.full(3, 1 - sensor.detection)])
    p_n, expected = np.zeros(len(PRIOR)), np.zeros(fate.shape)
    for n, prior in enumerate(PRIOR):
        for cells in itertools.product(np.ndindex(fate.shape), repeat=n):
            taken = [spot for _, spot in cells if spot < 3]
            if len(set(taken)) == len(taken):
                chance = prior * math.prod(fate[c] for c in cells) * (false_per_frame / 30) ** (3 - len(taken))
                p_n[n] += chance
                for cell in cells:
                    expected[cell] += chance
    expected /= p_n.sum()

    support = support_for(mixture, SPOTS, sensor)
    weights, count = update(support, unseen, count_of(PRIOR), sensor)

    assert spread_out(count, len(PRIOR)) == pytest.approx(p_n / p_n.sum(), abs=1e-12)
    assert as_matrix(support, weights.detected) == pytest.approx(expected[:2, :3])
    assert weights.missed == pytest.approx(expected[:2, 3])
    assert [*weights.newborn, weights.unseen] == pytest.approx(expected[2])


@pytest.mark.parametrize("false_per_frame", [0.0, 1e-12])
def test_without_false_spots_the_update_is_the_papers_less_its_stray_factor(false_per_frame):
    prior = poisson(4).pmf(np.arange(40))
    mixture, sensor = mixture_of([1.0, 2.5, 0.5], [0, 2, 1j], pp=[0.5, 1.5, 1]), Sensor(0.04, 0.9, false_per_frame)

    def terms(m):
        return np.array([math.perm(n, m) * p * 0.1 ** (n - m) for n, p in enumerate(prior)])

    explained = mixture.weight[:, None] * densities(mixture, SPOTS, sensor.noise)
    support = support_for(mixture, SPOTS, sensor)
    weights, count = update(support, 0.0, count_of(prior), sensor)

    assert spread_out(count, 40) == pytest.approx(terms(3) / terms(3).sum(), abs=1e-9)
    assert as_matrix(support, weights.detected) == pytest.approx(explained / explained.sum(axis=0))
    assert weights.missed == pytest.approx(0.1 * mixture.weight / 4 * terms(4).sum() / terms(3).sum())


@given(st.integers(0, 400), st.floats(0.05, 1), st.floats(0, 50), st.integers(0, 1000))
def test_the_intensitys_mass_is_the_mean_count(spot_count, detection, false_per_frame, seed):
    random = np.random.default_rng(seed)
    mixture = mixture_of(random.uniform(0.1, 1, 30), random.uniform(0, 20, (30, 2)) @ [1, 1j])
    spots, sensor = random.uniform(0, 20, (spot_count, 2)) @ [1, 1j], Sensor(0.1, detection, false_per_frame, 400, 5)
    count = predict_count(Count.exactly(20), mixture.weight.sum() / 20 % 1, 2.0, spot_count, spot_count)
    weights, count = update(support_for(mixture, spots, sensor), 2.0, count, sensor)
    assert sum(np.sum(part) for part in weights) == pytest.approx(count.mean, rel=1e-9, abs=1e-9)


def test_a_spot_far_from_every_component_still_counts_as_one_organelle():
    mixture, sensor = mixture_of([1, 1], [0, 5]), Sensor(0.04, 0.98)
    support = support_for(mixture, np.array([1e5 + 0j]), sensor)
    assert update(support, 0.0, count_of([0.25, 0.25, 0.5]), sensor)[0].detected == pytest.approx([0, 1])


def test_the_tree_finds_the_pairs_that_comparing_all_does(monkeypatch):
    random = np.random.default_rng(1)
    mixture = mixture_of(np.ones(300), random.uniform(0, 100, (300, 2)) @ [1, 1j], pp=random.uniform(0, 1, 300) ** 4)
    spots, sensor = random.uniform(0, 100, (400, 2)) @ [1, 1j], Sensor(0.01, 0.9, gate=4.5)
    by_tree = support_for(mixture, spots, sensor)
    monkeypatch.setattr(likelihood, "MOST_PAIRS_WITHOUT_TREE", 10**9)
    by_all = support_for(mixture, spots, sensor)
    assert len(by_all.spot) > 50
    assert np.array_equal(as_matrix(by_tree, by_tree.log_value), as_matrix(by_all, by_all.log_value))
