import math

import numpy as np
import pytest

from trimgui.analysis.resampling import estimate, resampled_sums
from trimgui.analysis.steps import ratio


def mean_of(values, weights=None):
    sums = resampled_sums(np.column_stack([values, np.ones(len(values)) if weights is None else weights]))
    return estimate(ratio(sums[:, 0], sums[:, 1]))


def test_the_interval_of_a_mean_is_the_textbook_one_and_repeats():
    values = np.random.default_rng(1).normal(5, 2, 400)
    mean = mean_of(values)
    assert mean.value == pytest.approx(values.mean())
    assert mean.high - mean.low == pytest.approx(2 * 1.96 * values.std() / 20, rel=0.1)
    assert mean == mean_of(values)


def test_two_tracks_give_a_value_but_no_interval():
    mean = mean_of(np.array([1.0, 3.0]))
    assert mean.value == 2
    assert math.isnan(mean.low)


def test_nor_do_many_tracks_of_which_one_has_the_measure():
    runs = np.r_[1.0, np.zeros(30)]
    sums = resampled_sums(np.column_stack([3 * runs, runs, np.ones(31)]))
    speed = estimate(ratio(sums[:, 0], sums[:, 1]))
    assert speed.value == 3
    assert math.isnan(speed.low)
