"""Fissions and fusions as columns of tracks, which is how files hold them.

split_from   on a track's first row: the track that it came from
merged_into  on a track's last row: the track that took it up
"""

from dataclasses import replace

import numpy as np

from trimgui.data.links import FISSION, FUSION, Links
from trimgui.data.tracks import Tracks

PARTNER_COLUMN = {FISSION: "split_from", FUSION: "merged_into"}
PROBABILITY_COLUMN = {FISSION: "split_probability", FUSION: "merge_probability"}


def has_branches(tracks: Tracks) -> bool:
    """Whether fissions and fusions were looked for, found or not."""
    return any(name in tracks.features for name in PARTNER_COLUMN.values())


def with_branches(tracks: Tracks, links: Links) -> Tracks:
    """With the fissions and fusions among `links` as features, in place of any that the tracks had."""
    spot_count = max(part.max(initial=0) for part in (tracks.spot, links.source, links.target)) + 1
    row_of = np.full(spot_count, -1)
    row_of[tracks.spot[tracks.spot >= 0]] = np.flatnonzero(tracks.spot >= 0)
    source = row_of[links.source]
    target = row_of[links.target]
    features = dict(tracks.features)
    for kind, own, other in ((FISSION, target, source), (FUSION, source, target)):
        chosen = (links.kind == kind) & (own >= 0) & (other >= 0)
        partner, probability = np.full((2, len(tracks)), np.nan)
        partner[own[chosen]], probability[own[chosen]] = tracks.track_id[other[chosen]], links.probability[chosen]
        features |= {PARTNER_COLUMN[kind]: partner, PROBABILITY_COLUMN[kind]: probability}
    return replace(tracks, features=features)


def branches_of(tracks: Tracks) -> Links:
    """The inverse of `with_branches`: each joins the partner's nearest detection before or after it."""
    found = []
    for kind, name in PARTNER_COLUMN.items():
        partners = tracks.feature(name)
        probability = tracks.feature(PROBABILITY_COLUMN[kind])
        for row in np.flatnonzero(np.isfinite(partners) & (tracks.spot >= 0)):
            rows = tracks.rows_of(int(partners[row]))
            spot = tracks.spot[rows]
            frame = tracks.frame[rows]
            if kind == FISSION:
                earlier = spot[(spot >= 0) & (frame < tracks.frame[row])]
                found += [(parent, tracks.spot[row], probability[row], kind) for parent in earlier[-1:]]
            else:
                later = spot[(spot >= 0) & (frame > tracks.frame[row])]
                found += [(tracks.spot[row], taker, probability[row], kind) for taker in later[:1]]
    source, target, probabilities, kinds = np.array(found, np.float64).reshape(-1, 4).T
    return Links(source.astype(np.int64), target.astype(np.int64), probabilities, kinds.astype(np.int64))
