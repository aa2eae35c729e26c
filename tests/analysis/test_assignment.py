import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from trimgui.analysis import assignment
from trimgui.analysis.assignment import cheapest_pairs, gated_pairs
from trimgui.data.progress import no_progress
from trimgui.data.spots import Spots


@pytest.mark.parametrize("share", [0, 0.003, 0.01, 0.2])
def test_the_sparse_matching_costs_what_the_dense_one_does(share, monkeypatch):
    monkeypatch.setattr(assignment, "BATCH_PAIRS", 10)
    random = np.random.default_rng(0)
    left, right = np.nonzero(random.uniform(size=(120, 90)) < share)
    cost = random.integers(0, 8, len(left)).astype(float)
    dense = np.full((120, 120), 5.0)
    dense[left, right] = np.minimum(cost, 5)

    chosen = cheapest_pairs(left, right, cost, 5.0)

    assert len(set(left[chosen])) == len(set(right[chosen])) == len(chosen)
    assert cost[chosen].sum() + 5 * (120 - len(chosen)) == dense[linear_sum_assignment(dense)].sum()


def test_close_pairs_share_a_frame_and_none_is_lost_between_blocks(monkeypatch):
    monkeypatch.setattr(assignment, "BLOCK_POINTS", 25)
    random = np.random.default_rng(1)
    a, b = (Spots(10**15 + random.integers(k, 12 - k, 200), random.uniform(0, 9, (200, 2))) for k in (1, 0))
    in_a, in_b, distance = gated_pairs(a, b, 1.5, no_progress)
    expected = np.argwhere((cdist(a.xy, b.xy) < 1.5) & (a.frame[:, None] == b.frame))
    assert sorted(np.column_stack([in_a, in_b]).tolist()) == expected.tolist()
    assert distance == pytest.approx(cdist(a.xy, b.xy)[in_a, in_b])
