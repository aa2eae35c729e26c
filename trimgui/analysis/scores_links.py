"""Agreement of links and of identities, between two sets of tracks whose points are matched by position."""

import numpy as np

from trimgui.analysis.assignment import cheapest_pairs, gated_pairs
from trimgui.analysis.steps import track_index
from trimgui.data.arrays import Ints
from trimgui.data.progress import Progress, portion
from trimgui.data.spots import Spots
from trimgui.data.tracks import Tracks

UNMATCHED = -1


def match_points(tracks: Tracks, reference: Tracks, gate: float, progress: Progress) -> Ints:
    """For each row of the reference, the row of `tracks` that is the same point, or `UNMATCHED`.

    Detections are matched first, so that a bridged gap never takes the place of one.
    """
    ours, theirs, distance = gated_pairs(_points(tracks), _points(reference), gate, portion(progress, 0, 0.5))
    partner = np.full(len(reference), UNMATCHED)
    taken = np.zeros(len(tracks), bool)
    detected = tracks.seen[ours] & reference.seen[theirs]
    for turn, share in ((detected, portion(progress, 0.5, 0.9)), (~detected, portion(progress, 0.9, 1))):
        free = np.flatnonzero(turn & ~taken[ours] & (partner[theirs] == UNMATCHED))
        chosen = free[cheapest_pairs(theirs[free], ours[free], distance[free], gate, share)]
        partner[theirs[chosen]] = ours[chosen]
        taken[ours[chosen]] = True
    return partner


def count_links(tracks: Tracks, reference: Tracks, partner: Ints, partial: bool) -> tuple[int, int, int]:
    """How many links both have, how many of the tracks' links are judged, and how many the reference has.

    A bridged position is a point of its track only where the other side has one too; otherwise the link spans it.
    """
    ours = np.union1d(np.flatnonzero(tracks.seen), partner[partner != UNMATCHED])
    source, target = _links(reference, np.flatnonzero(reference.seen | (partner != UNMATCHED)))
    if partial:
        found = _links_beside(tracks, ours, partner[source], partner[target], reference.frame[[source, target]])
    else:
        found = _links(tracks, ours)
    # Rows count from one here, so that no link with an unmatched end has the code of a real one.
    codes = np.unique((found[0] + 1) * (len(tracks) + 1) + found[1] + 1)
    shared = np.isin((partner[source] + 1) * (len(tracks) + 1) + partner[target] + 1, codes)
    return int(shared.sum()), len(codes), len(source)


def identity_f1(tracks: Tracks, reference: Tracks, partner: Ints, partial: bool) -> float:
    """IDF1 (Ristani et al. 2016): 2 × the points that the best one-to-one pairing of whole tracks gets right, over the
    points of both sides. Bridged positions count as for links; with `partial`, only our points on the reference do.
    """
    matched = np.flatnonzero(partner != UNMATCHED)
    ours = partner[matched] if partial else np.union1d(np.flatnonzero(tracks.seen), partner[matched])
    points = len(ours) + np.count_nonzero(reference.seen | (partner != UNMATCHED))
    if not len(matched):
        return 0.0
    owners = np.column_stack([track_index(reference)[matched], track_index(tracks)[partner[matched]]])
    pairs, shared = np.unique(owners, axis=0, return_counts=True)
    most = float(shared.max())
    cost = most - shared.astype(np.float64)
    return float(2 * shared[cheapest_pairs(pairs[:, 0], pairs[:, 1], cost, most)].sum() / points)


def _points(tracks: Tracks) -> Spots:
    return Spots(tracks.frame, np.where(tracks.seen[:, None], tracks.measured, tracks.position), tracks.unit)


def _links(tracks: Tracks, rows: Ints) -> tuple[Ints, Ints]:
    same = tracks.track_id[rows[1:]] == tracks.track_id[rows[:-1]]
    return rows[:-1][same], rows[1:][same]


def _links_beside(tracks: Tracks, rows: Ints, source: Ints, target: Ints, frames: Ints) -> tuple[Ints, Ints]:
    """What the tracks say in place of each reference link: where its source goes on to, and where its target was.

    `source` and `target` are rows of the tracks, and `frames` holds the frames of both ends. Frames that the
    reference link skips are skipped here too.
    """
    known = np.union1d(tracks.frame, frames)
    track = track_index(tracks)
    keys = track[rows] * len(known) + np.searchsorted(known, tracks.frame[rows])
    source_rank, target_rank = np.searchsorted(known, frames)
    starts = source[source != UNMATCHED]
    ends = target[target != UNMATCHED]
    after = np.searchsorted(keys, track[starts] * len(known) + target_rank[source != UNMATCHED])
    before = np.searchsorted(keys, track[ends] * len(known) + source_rank[target != UNMATCHED], "right") - 1
    first = np.concatenate([starts, rows[np.maximum(before, 0)]])
    second = np.concatenate([rows[np.minimum(after, len(rows) - 1)], ends])
    real = np.concatenate([after < len(rows), before >= 0]) & (track[first] == track[second])
    return first[real], second[real]
