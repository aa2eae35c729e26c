import numpy as np
import pytest
from scipy.stats import binom, poisson, poisson_binom

from tests.cphd.helpers import count_of, spread_out
from trimgui.cphd.cardinality import CountDistribution, predict_count
from trimgui.cphd.symmetric import RealSpots


@pytest.mark.parametrize(("before", "survival", "births"), [(0, 0.9, 3), (7, 0.6, 0.5), (5000, 0.98, 90), (3, 1, 4000)])
def test_prediction_is_binomial_survival_plus_poisson_births(before, survival, births):
    numbers = np.arange(6000)
    expected = np.convolve(binom(before, survival).pmf(numbers), poisson(births).pmf(numbers))[:6000]
    predicted = predict_count(CountDistribution.exactly(before), survival, births, (before, before))
    assert spread_out(predicted, 6000) == pytest.approx(expected, abs=1e-10)
    assert len(predicted.n) < 2200


def test_a_poisson_count_stays_poisson():
    predicted = predict_count(count_of(poisson(10).pmf(np.arange(80))), 0.7, 2.0, (9, 9))
    assert spread_out(predicted, 60) == pytest.approx(poisson(9).pmf(np.arange(60)), abs=1e-12)


def test_the_phd_filter_remembers_only_the_mean():
    predicted = predict_count(CountDistribution.exactly(10), 0.7, 2.0, (9, 9), cardinalized=False)
    assert spread_out(predicted, 60) == pytest.approx(poisson(9).pmf(np.arange(60)), abs=1e-12)


def test_prediction_reaches_a_number_too_unlikely_for_a_float_but_not_past_the_limit():
    predicted = predict_count(CountDistribution.exactly(0), 0.99, 1.0, (195, 195), limit=200)
    assert predicted.n[-1] == 200
    assert predicted.log_p[195] == pytest.approx(poisson(1).logpmf(195))


def test_summary_is_the_mode_the_mean_and_the_central_band():
    law = poisson(30.5)
    assert count_of(law.pmf(np.arange(120))).summary() == pytest.approx((30, 30.5, *law.interval(0.95)))


@pytest.mark.parametrize("count", [1, 5, 33, 64, 700])
def test_every_term_without_one_spot_equals_its_own_product(count):
    real = np.random.default_rng(count).uniform(size=count)
    spots = RealSpots(real, 1 - real)
    assert spots.chance == pytest.approx(poisson_binom(real).pmf(spots.k), abs=1e-13)

    weight = 1.0 + spots.k % 3
    given = spots.given(spots.chance * weight / (spots.chance @ weight))
    for spot in (0, count // 2, count - 1):
        others = poisson_binom(np.append(np.delete(real, spot), 0))
        assert given[spot] == pytest.approx(real[spot] * others.pmf(spots.k - 1) @ weight / (spots.chance @ weight))


def test_only_the_counts_that_carry_mass_are_kept():
    spots = RealSpots(np.full(5000, 0.95), np.full(5000, 0.05))
    assert len(spots.k) < 700 and spots.chance.sum() == pytest.approx(1)
