"""One-to-one matching among sparse candidate pairs."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, min_weight_full_bipartite_matching
from scipy.spatial import cKDTree

from trimgui.data.arrays import Flags, Floats, Ints
from trimgui.data.progress import Progress, no_progress
from trimgui.data.spots import Spots

STAGE = "Comparing with the reference"
BLOCK_POINTS = 10_000
BATCH_PAIRS = 2_000


def cheapest_pairs(left: Ints, right: Ints, cost: Floats, unpaired: float, progress: Progress = no_progress) -> Ints:
    """Which of the distinct candidates to take, when each left item that stays alone costs `unpaired`.

    The solver's time grows with the square of its input and it holds the interpreter's lock, so candidates that have
    no rival are taken at once, and the rest go to it a few independent groups at a time.
    """
    contested = (np.bincount(left)[left] > 1) | (np.bincount(right)[right] > 1)
    chosen = [np.flatnonzero(~contested & (cost <= unpaired))]
    rows = np.flatnonzero(contested)
    batches = _independent_batches(left[rows], right[rows]) if len(rows) else []
    for done, batch in enumerate(rows[batch] for batch in batches):
        progress(STAGE, done / len(batches))
        chosen.append(batch[_solve(left[batch], right[batch], cost[batch] / unpaired)])
    return np.concatenate(chosen)


def _independent_batches(left: Ints, right: Ints) -> list[Ints]:
    right = right + left.max() + 1
    graph = csr_array((np.ones(len(left), bool), (left, right)), shape=(right.max() + 1,) * 2)
    group = connected_components(graph, directed=False)[1][left]
    order = np.argsort(group, kind="stable")
    starts = np.unique(np.searchsorted(group[order], group[order[::BATCH_PAIRS]]))
    return np.split(order, starts[1:])


def _solve(left: Ints, right: Ints, cost: Floats) -> Flags:
    """Each left item gets a partner of its own that costs one and stands for staying alone."""
    left, right = (np.cumsum(np.bincount(side) > 0)[side] - 1 for side in (left, right))
    own = np.arange(left.max() + 1)
    # A sparse matrix reads a cost of zero as no candidate, so all costs are raised alike.
    weights = np.concatenate([cost, np.ones(len(own))]) + 1
    graph = csr_array((weights, (np.concatenate([left, own]), np.concatenate([right, right.max() + 1 + own]))))
    taken: Flags = min_weight_full_bipartite_matching(graph)[1][left] == right
    return taken


def gated_pairs(a: Spots, b: Spots, gate: float, progress: Progress) -> tuple[Ints, Ints, Floats]:
    """The rows of `a` and of `b` that lie in one frame and nearer than `gate`, and their distances."""
    found = [(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))]
    axes = min(a.dimensions, b.dimensions)
    for rows_a, rows_b in _blocks(a.frame, b.frame, progress):
        # Frames are stacked along one more axis, too far apart for a pair to span two.
        level = 2 * gate * np.unique(np.concatenate([a.frame[rows_a], b.frame[rows_b]]), return_inverse=True)[1]
        tree_a = cKDTree(np.column_stack([a.position[rows_a, :axes], level[: len(rows_a)]]))
        tree_b = cKDTree(np.column_stack([b.position[rows_b, :axes], level[len(rows_a) :]]))
        pairs = tree_a.sparse_distance_matrix(tree_b, gate, output_type="ndarray")
        pairs = pairs[pairs["v"] < gate]
        found.append((rows_a[pairs["i"]], rows_b[pairs["j"]], pairs["v"]))
    in_a, in_b, distance = (np.concatenate(column) for column in zip(*found, strict=True))
    return in_a, in_b, distance


def _blocks(frame_a: Ints, frame_b: Ints, progress: Progress) -> Iterator[tuple[Ints, Ints]]:
    """The rows of both, a few whole frames at a time."""
    order_a = np.argsort(frame_a, kind="stable")
    order_b = np.argsort(frame_b, kind="stable")
    starts = np.unique(frame_a[order_a[::BLOCK_POINTS]])
    parts_a = np.split(order_a, np.searchsorted(frame_a[order_a], starts[1:]))
    parts_b = np.split(order_b, np.searchsorted(frame_b[order_b], starts[1:]))
    for done, rows in enumerate(zip(parts_a, parts_b, strict=True)):
        progress(STAGE, done / len(parts_a))
        yield rows
