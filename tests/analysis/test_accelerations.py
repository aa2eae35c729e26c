import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from tests.analysis.motion import tracks_of
from trimgui.analysis.accelerations import judge_normality, measure_accelerations
from trimgui.analysis.steps import measured_steps
from trimgui.data.calibration import Units


def test_a_parabola_is_measured_neither_across_gaps_nor_from_estimates():
    tracks = tracks_of([(track, t, 1.5 * t**2, -t) for track in (0, 1) for t in (0, 1, 2, 3, 5, 6, 7)])
    steps = measured_steps(replace(tracks, position=0 * tracks.xy))
    np.testing.assert_allclose(measure_accelerations(steps, Units("um", "s", 0.1, 0.5)), [[1.2, 0]] * 6)


@pytest.mark.parametrize("count", [12, 284, 1000])
def test_both_tests_agree_with_scipy(count):
    values = np.random.default_rng(count).standard_t(2, count)
    ours, plain = judge_normality(values), stats.kstest(values, stats.norm(values.mean(), values.std(ddof=1)).cdf)
    fitted = stats.goodness_of_fit(stats.norm, values, statistic="ks", n_mc_samples=3000, rng=0)
    assert (ours.distance, ours.ks_p) == pytest.approx((plain.statistic, plain.pvalue))
    assert ours.lilliefors_p == pytest.approx(fitted.pvalue, abs=0.04)


def test_lilliefors_rejects_heavy_tails_that_the_plain_test_lets_pass():
    normality = judge_normality(stats.laplace.ppf((np.arange(284) + 0.5) / 284))
    assert normality.lilliefors_p < 0.05 < normality.ks_p


@pytest.mark.parametrize("values", [[], [1], [1, 2, 3], [2] * 9])
def test_too_few_or_equal_values_are_not_tested(values):
    assert math.isnan(judge_normality(np.array(values, float)).ks_p)


@pytest.mark.parametrize("count", [100, 1000, 20_000])
def test_the_ks_p_in_the_tail_is_scipys(count):
    for seed in range(5):
        normality = judge_normality(np.random.default_rng(seed).standard_t(12, count))
        assert normality.ks_p == pytest.approx(stats.kstwo.sf(normality.distance, count), rel=1e-6, abs=0)
