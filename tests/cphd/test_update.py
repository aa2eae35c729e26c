import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import multivariate_normal, poisson

from tests.cphd.helpers import count_of, mixture_of, sensor_of, spread_out, vectors
from trimgui.cphd import likelihood
from trimgui.cphd.cardinality import CountDistribution, predict_count
from trimgui.cphd.likelihood import gated_likelihoods
from trimgui.cphd.mixture import Transition, predict
from trimgui.cphd.update import posterior, update

PRIOR = np.array([0.1, 0.2, 0.35, 0.25, 0.1])
MEAN = PRIOR @ np.arange(len(PRIOR))
SPOTS = vectors((0.3, 0.1), (2.5, -0.4), (1.2, 1.5))


def densities(mixture, spots, sensor):
    """q_j(z), components by spots."""
    pairs = zip(mixture.position.T, (mixture.position_variance + sensor.measurement_noise).T, strict=True)
    return np.array([multivariate_normal(mean, np.diag(variance)).pdf(spots.T) for mean, variance in pairs])


def as_matrix(likelihoods, values):
    matrix = np.zeros((len(likelihoods.missed_share), likelihoods.spot_count))
    matrix[likelihoods.component, likelihoods.spot] = values
    return matrix


@pytest.mark.parametrize("dimensions", [2, 3])
def test_one_object_follows_a_kalman_filter_through_uneven_steps(dimensions):
    random, axes = np.random.default_rng(0), np.eye(dimensions)
    acceleration, noise, diffusion = np.array([[0.7, 0.7, 0.2], [0.04, 0.04, 0.3], [0.1, 0.1, 0.02]])[:, :dimensions]
    position, velocity = random.normal(size=(2, dimensions))
    state, covariance = np.append(position, velocity), np.kron([[3, 0.4], [0.4, 2]], axes)
    look = np.kron([[1, 0]], axes)
    mixture, count = mixture_of([1], [position], [velocity], 3, 0.4, 2), CountDistribution.exactly(1)
    sensor = sensor_of(noise[:, None], 1.0, dimensions=dimensions)
    for z, t in zip(random.normal(size=(25, dimensions)).cumsum(axis=0), random.uniform(0.2, 4, 25), strict=True):
        move, push = np.kron([[1, t], [0, 1]], axes), np.kron([[t**2 / 2], [t]], axes)
        process = push @ np.diag(acceleration) @ push.T + look.T @ np.diag(diffusion * t) @ look
        state, covariance = move @ state, move @ covariance @ move.T + process
        gain = covariance @ look.T @ np.linalg.inv(look @ covariance @ look.T + np.diag(noise))
        state, covariance = state + gain @ (z - look @ state), covariance - gain @ look @ covariance

        transition = Transition(t, acceleration[:, None] * t**2, 0.5, position_noise=diffusion[:, None] * t)
        spots, mixture = vectors(z), predict(mixture, transition)
        likelihoods = gated_likelihoods(mixture, spots, sensor)
        weights, count = update(likelihoods, 0.0, predict_count(count, 1.0, 0.0, (1, 1)), sensor)
        mixture = posterior(mixture, likelihoods, weights, spots, sensor, 1e-12)

        assert mixture.weight == pytest.approx([1]) and count.n.tolist() == [1]
        assert np.append(mixture.position, mixture.velocity) == pytest.approx(state)
        pp, pv, vv = (np.diag(values[:, 0]) for values in mixture[-3:])
        assert np.block([[pp, pv], [pv, vv]]) == pytest.approx(covariance)


def test_with_a_poisson_count_the_update_is_that_of_the_phd_filter():
    mixture, sensor = mixture_of([1.0, 2.5, 0.5], [0, 2, (0, 1)], pp=[0.5, 1.5, 1]), sensor_of(0.1, 0.9, 2.0, 40)
    count = predict_count(CountDistribution.exactly(5), 0.8, 0.0, (3, 3), cardinalized=False)
    likelihoods = gated_likelihoods(mixture, SPOTS, sensor)
    weights = update(likelihoods, 0.0, count, sensor)[0]
    explained = 0.9 * mixture.weight[:, None] * densities(mixture, SPOTS, sensor)
    assert as_matrix(likelihoods, weights.detected) == pytest.approx(explained / (2 / 40 + explained.sum(axis=0)))
    assert weights.missed == pytest.approx(0.1 * mixture.weight)


def test_each_axis_has_its_own_error():
    mixture = mixture_of([0.3, 0.7], [(0, 0, 0), (1, 2, 3)], pp=[[1, 2], [1, 2], [0.1, 5]])
    spots, sensor = vectors((1, 1, 1), (0, 2, -1)), sensor_of([[0.1], [0.1], [0.9]], 0.8, dimensions=3)
    likelihoods = gated_likelihoods(mixture, spots, sensor)
    expected = 0.8 * mixture.weight[:, None] * densities(mixture, spots, sensor)
    assert as_matrix(likelihoods, np.exp(likelihoods.log_value)) == pytest.approx(expected)


@pytest.mark.parametrize(("false_per_frame", "undetected"), [(1.3, 0.4), (0.05, 0.0), (0.0, 0.4)])
def test_a_tiny_scene_equals_the_enumeration_of_every_explanation(false_per_frame, undetected):
    mixture = mixture_of(np.array([0.6, 0.4]) * (MEAN - undetected), [0, 2], pp=[0.5, 1.5])
    sensor = sensor_of(0.1, 0.8, false_per_frame, volume=30)
    # Each organelle comes from a component or from the even spread, and gives one spot or none (the last column).
    origin = np.append(mixture.weight, undetected) / MEAN
    seen = np.vstack([densities(mixture, SPOTS, sensor), np.full(3, 1 / sensor.volume)]) * sensor.detection_probability
    fate = origin[:, None] * np.column_stack([seen, np.full(3, 1 - sensor.detection_probability)])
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

    likelihoods = gated_likelihoods(mixture, SPOTS, sensor)
    weights, count = update(likelihoods, undetected, count_of(PRIOR), sensor)

    assert spread_out(count, len(PRIOR)) == pytest.approx(p_n / p_n.sum(), abs=1e-12)
    assert as_matrix(likelihoods, weights.detected) == pytest.approx(expected[:2, :3])
    assert weights.missed == pytest.approx(expected[:2, 3])
    assert [*weights.newborn, weights.undetected] == pytest.approx(expected[2])


@pytest.mark.parametrize("false_per_frame", [0.0, 1e-12])
def test_without_false_spots_the_update_is_the_papers_less_its_stray_factor(false_per_frame):
    prior = poisson(4).pmf(np.arange(40))
    mixture, sensor = (
        mixture_of([1.0, 2.5, 0.5], [0, 2, (0, 1)], pp=[0.5, 1.5, 1]),
        sensor_of(0.04, 0.9, false_per_frame),
    )

    def terms(m):
        return np.array([math.perm(n, m) * p * 0.1 ** (n - m) for n, p in enumerate(prior)])

    explained = mixture.weight[:, None] * densities(mixture, SPOTS, sensor)
    likelihoods = gated_likelihoods(mixture, SPOTS, sensor)
    weights, count = update(likelihoods, 0.0, count_of(prior), sensor)

    assert spread_out(count, 40) == pytest.approx(terms(3) / terms(3).sum(), abs=1e-9)
    assert as_matrix(likelihoods, weights.detected) == pytest.approx(explained / explained.sum(axis=0))
    assert weights.missed == pytest.approx(0.1 * mixture.weight / 4 * terms(4).sum() / terms(3).sum())


@given(st.integers(0, 400), st.floats(0.05, 1), st.floats(0, 50), st.integers(0, 1000))
def test_the_intensitys_mass_is_the_mean_count(spot_count, detection, false_per_frame, seed):
    random = np.random.default_rng(seed)
    mixture = mixture_of(random.uniform(0.1, 1, 30), random.uniform(0, 20, (30, 2)))
    spots, sensor = random.uniform(0, 20, (2, spot_count)), sensor_of(0.1, detection, false_per_frame, 400, 5)
    count = predict_count(CountDistribution.exactly(20), mixture.weight.sum() / 20 % 1, 2.0, (spot_count, spot_count))
    weights, count = update(gated_likelihoods(mixture, spots, sensor), 2.0, count, sensor)
    assert sum(np.sum(part) for part in weights) == pytest.approx(count.mean, rel=1e-9, abs=1e-9)


def test_a_spot_far_from_every_component_still_counts_as_one_organelle():
    mixture, sensor = mixture_of([1, 1], [0, 5]), sensor_of(0.04, 0.98)
    likelihoods = gated_likelihoods(mixture, vectors(1e5), sensor)
    assert update(likelihoods, 0.0, count_of([0.25, 0.25, 0.5]), sensor)[0].detected == pytest.approx([0, 1])


@pytest.mark.parametrize(("sides", "noise"), [((100, 100), [0.01, 0.01]), ((100, 100, 10), [0.01, 0.01, 1.0])])
def test_the_tree_finds_the_pairs_that_comparing_all_does(monkeypatch, sides, noise):
    random, dimensions = np.random.default_rng(1), len(sides)
    mixture = mixture_of(np.ones(300), random.uniform(0, sides, (300, dimensions)), pp=random.uniform(0, 1, 300) ** 4)
    spots = random.uniform(0, sides, (400, dimensions)).T
    sensor = sensor_of(np.array(noise)[:, None], 0.9, gate=4.5, dimensions=dimensions)
    by_tree = gated_likelihoods(mixture, spots, sensor)
    monkeypatch.setattr(likelihood, "MOST_PAIRS_WITHOUT_TREE", 10**9)
    by_all = gated_likelihoods(mixture, spots, sensor)
    assert len(by_all.spot) > 50
    assert np.array_equal(as_matrix(by_tree, by_tree.log_value), as_matrix(by_all, by_all.log_value))
