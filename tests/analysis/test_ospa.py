import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from trimgui.analysis import ospa_pairing
from trimgui.analysis.ospa import ospa_curve
from trimgui.data.errors import TrimError
from trimgui.data.spots import Spots

POINT_SETS = st.lists(st.tuples(st.integers(0, 12), st.integers(0, 12)), max_size=5)
ORDERS = st.sampled_from([1, 1.5, 2, 7, 60, math.inf])


def spots(points, frame=0):
    xy = np.array(points, float).reshape(-1, 2)
    return Spots(np.zeros(len(xy), np.int64) + frame, xy)


def ospa(a, b, order=1, cutoff=8, **options):
    return float(ospa_curve(spots(a), spots(b), order=order, cutoff=cutoff, **options).total.sum())


def test_a_case_worked_by_hand():
    three, two = spots([(0, 0), (10, 0), (500, 0)]), spots([(3, 4), (10, 1)])
    first = ospa_curve(three, two)
    assert (*first.total, *first.position, *first.count) == pytest.approx((12, 2, 10))
    second = ospa_curve(two, three, order=2, cutoff=3)
    assert (*second.total, *second.position, *second.count) == pytest.approx(np.sqrt([19 / 3, 10 / 3, 3]))


@given(POINT_SETS, POINT_SETS, ORDERS)
def test_it_equals_the_best_of_all_pairings(a, b, order):
    few, many = sorted((a, b), key=len)

    def error(partners):
        costs = [min(math.dist(p, q), 8) for p, q in zip(few, partners, strict=True)] + [8] * (len(many) - len(few))
        return np.linalg.norm(costs, order) / len(many) ** (1 / order) if many else 0

    assert ospa(a, b, order) == pytest.approx(min(map(error, itertools.permutations(many, len(few)))))


@given(POINT_SETS, POINT_SETS, POINT_SETS, ORDERS)
def test_it_is_a_metric(a, b, c, order):
    assert ospa(a, a[::-1], order) == 0
    assert (ospa(a, b, order) > 0) == (sorted(a) != sorted(b))
    assert ospa(a, b, order) == pytest.approx(ospa(b, a, order))
    assert ospa(a, c, order) <= ospa(a, b, order) + ospa(b, c, order) + 1e-9


def test_a_very_high_order_still_finds_the_pairing():
    assert ospa([(0, 0), (0.3, 0)], [(0.3, 0.01), (0, 0.01)], order=900) == pytest.approx(0.01)


def test_frames_of_either_side_are_scored_in_the_shown_unit():
    curve = ospa_curve(spots([(0, 0), (0, 0)], [10**14, 3]), spots([(0, 10), (1, 1)], [3, -2]), scale=0.2)
    assert curve.frame.tolist() == [-2, 3, 10**14]
    assert curve.total == pytest.approx([30, 2, 30]) and curve.count.tolist() == [30, 0, 30]


def test_a_partial_reference_is_scored_on_its_own_organelles_and_frames():
    estimates = spots([(0, 1), (50, 0), (90, 0), (0, 0), (7, 7)], [0, 0, 0, 1, 2])
    curve = ospa_curve(estimates, spots([(0, 0), (0, 2), (60, 0)], [0, 1, 1]), partial=True)
    assert curve.frame.tolist() == [0, 1]
    assert curve.position == pytest.approx([1, 1]) and curve.count == pytest.approx([0, 15])


@pytest.mark.parametrize("order", [1, 2])
def test_large_frames_give_the_same_by_the_sparse_solver(order, monkeypatch):
    random = np.random.default_rng(0)
    a, b = random.uniform(0, 150, (400, 2)), random.uniform(0, 150, (370, 2))
    dense = ospa(a, b, order)
    monkeypatch.setattr(ospa_pairing, "SMALL_MATRIX", 0)
    monkeypatch.delattr(ospa_pairing, "_dense")
    assert ospa(a, b, order) == pytest.approx(dense)
    monkeypatch.setattr(ospa_pairing, "MOST_CANDIDATES", 500)
    assert dense < ospa(a, b, order) < 8


@pytest.mark.parametrize(("name", "value"), [("order", 0.5), ("order", math.nan), ("cutoff", 0), ("cutoff", math.inf)])
def test_impossible_options_are_refused(name, value):
    with pytest.raises(TrimError, match=f"OSPA {name} cannot be"):
        ospa([], [], **{name: value})
