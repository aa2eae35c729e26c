import numpy as np
import pytest

from tests.cphd.helpers import mixture_of
from trimgui.cphd.reduce import heaviest, merge, with_mass


def test_merging_keeps_weight_mean_and_variance_and_the_heavier_label():
    merged = merge(mixture_of([0.25, 0.75], [0, 0.8], [0.4, 0], label=[7, 9]), np.zeros(2, int), 4)
    assert (merged.weight.tolist(), merged.label.tolist()) == ([1], [9])
    assert np.append(merged.position, merged.velocity) == pytest.approx((0.6, 0, 0.1, 0))
    # The scatter lies along x alone, and is shared between the two axes.
    assert np.hstack(merged[-3:]) == pytest.approx(np.tile([1 + 0.12 / 2, -0.06 / 2, 1 + 0.03 / 2], (2, 1)))


def test_scatter_along_z_stays_in_z():
    merged = merge(mixture_of([0.25, 0.75], [(0, 0, 0), (0, 0, 0.8)]), np.zeros(2, int), 4)
    assert merged.position_variance[:, 0] == pytest.approx([1, 1, 1.12])


@pytest.mark.parametrize(("factor", "size"), [(1.001, 1), (0.999, 2)])
def test_the_threshold_is_on_the_squared_mahalanobis_distance(factor, size):
    difference = np.array([0.3, -0.2, 0.1, 0.5])
    distance = difference @ np.linalg.solve(np.kron(np.eye(2), [[2, 0.5], [0.5, 1]]), difference)
    mixture = mixture_of([0.6, 0.4], [0, (0.3, 0.1)], [0, (-0.2, 0.5)], pp=[2, 9], pv=0.5, vv=1)
    assert merge(mixture, np.zeros(2, int), factor * distance).size == size


def test_groups_stay_apart_and_chains_do_not_join_their_ends():
    assert merge(mixture_of([1, 1], [0, 0]), np.array([0, 1]), 4).size == 2
    chain = merge(mixture_of([3, 2, 1], [0, 1.5, 3]), np.zeros(3, int), 4)
    assert chain.weight.tolist() == [5, 1]


def test_pruning_returns_to_the_mass_before_it_and_not_to_one():
    kept = with_mass(heaviest(mixture_of([0.5, 6, 3], [0, 1, 2]), 2), 9.5)
    assert kept.label.tolist() == [1, 2] and kept.weight == pytest.approx([19 / 3, 19 / 6])
