"""Points that lie close together in one frame."""

import numpy as np

from trimgui.data.arrays import Floats, Ints
from trimgui.data.errors import TrimError
from trimgui.data.tracks import GAP, Tracks

MOST_PAIRS = 20_000_000


def located(tracks: Tracks) -> Tracks:
    """Without the rows of long gaps, in which the organelle may have been anywhere."""
    return tracks.take(tracks.seen | (tracks.state != GAP))


def close_pairs(
    frame: Ints, position: Floats, other_frame: Ints, other_position: Floats, reach: float
) -> tuple[Ints, Ints]:
    """The rows of each pair of a point and an other point that are at most `reach` apart in one frame."""
    from scipy.spatial import KDTree

    if not (len(frame) and len(other_frame)):
        return np.zeros(0, np.int64), np.zeros(0, np.int64)
    # Frames become a further axis, on which they lie out of each other's reach.
    rank = np.unique(np.concatenate([frame, other_frame]), return_inverse=True)[1] * (2 * reach + 1)
    tree = KDTree(np.column_stack([position, rank[: len(frame)]]), balanced_tree=False)
    other = KDTree(np.column_stack([other_position, rank[len(frame) :]]), balanced_tree=False)
    reach *= 1 + 1e-12  # Exactly `reach` apart is close, also after a change of units.
    if tree.count_neighbors(other, reach) > MOST_PAIRS:
        raise TrimError("At this distance nearly every organelle touches many others; give a shorter contact distance.")
    pairs = tree.sparse_distance_matrix(other, reach, output_type="ndarray")
    return pairs["i"].astype(np.int64), pairs["j"].astype(np.int64)
