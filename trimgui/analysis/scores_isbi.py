"""The measures of the ISBI 2012 particle tracking challenge (Chenouard et al., Nature Methods 11, 2014).

The distance between two tracks sums, over frames, the distance of their points up to the gate; a point without a
partner costs the gate. Each reference track is paired with one track or with none, so that the sum d is least.
With d∅ the cost of finding nothing and dS the gate times the points of unpaired tracks:

    α = 1 − d / d∅        β = (d∅ − d) / (d∅ + dS)
"""

import math
from dataclasses import dataclass

import numpy as np

from trimgui.analysis.assignment import cheapest_pairs, gated_pairs
from trimgui.analysis.ospa import positions
from trimgui.analysis.steps import track_index
from trimgui.data.arrays import Flags, Ints, expand_ranges, group_bounds
from trimgui.data.progress import Progress, portion
from trimgui.data.tracks import Tracks


@dataclass(frozen=True)
class Challenge:
    alpha: float
    beta: float
    jsc: float
    jsc_tracks: float
    rmse: float


def challenge_scores(
    tracks: Tracks, reference: Tracks, gate: float, covered: Flags | None, progress: Progress
) -> Challenge:
    """Neither side may repeat a frame within a track.

    For a partial reference, `covered` marks the rows of `tracks` that lie on its organelles. Other rows count only
    where their track is paired, and its partner has a point in that frame.
    """
    ours, theirs, distance = gated_pairs(positions(tracks), positions(reference), gate, portion(progress, 0, 0.6))
    our_track = track_index(tracks)
    their_track = track_index(reference)
    width = max(len(tracks.ids), 1)
    codes, pair = np.unique(their_track[theirs] * width + our_track[ours], return_inverse=True)
    true, found = np.divmod(codes, width)
    shared = _shared_frames(tracks, reference, found, true)
    length = np.diff(tracks.bounds) if covered is None else np.bincount(our_track[covered], minlength=width)
    judged = length[found] if covered is None else shared
    # What a pair saves over leaving the reference track alone.
    gain = np.asarray(np.bincount(pair, gate - distance, len(codes)) - gate * (judged - shared), np.float64)

    useful = np.flatnonzero(gain > 0)
    most = float(gain.max(initial=gate))
    chosen = useful[cheapest_pairs(true[useful], found[useful], most - gain[useful], most, portion(progress, 0.6, 1))]
    spurious = np.delete(length, found[chosen])
    hits = distance[np.isin(pair, chosen)]
    saved = float(gain[chosen].sum()) / gate
    points = int(judged[chosen].sum() + spurious.sum())
    return Challenge(
        alpha=saved / len(reference),
        beta=saved / (len(reference) + int(spurious.sum())),
        jsc=len(hits) / (len(reference) + points - len(hits)),
        jsc_tracks=len(chosen) / (len(reference.ids) + int(np.count_nonzero(spurious))),
        rmse=math.sqrt(np.mean(hits**2)) if len(hits) else math.nan,
    )


def _shared_frames(tracks: Tracks, reference: Tracks, found: Ints, true: Ints) -> Ints:
    """In how many frames both tracks of each pair have a point, counted by the reference's unbroken stretches."""
    known = np.union1d(tracks.frame, reference.frame)
    keys = track_index(tracks) * len(known) + np.searchsorted(known, tracks.frame)
    rank = np.searchsorted(known, reference.frame)
    track = track_index(reference)
    stretches = group_bounds(track * (len(known) + 1) + rank - np.arange(len(rank)))
    first_stretch = np.searchsorted(stretches, reference.bounds)
    pair, stretch = expand_ranges(first_stretch[true], np.diff(first_stretch)[true])
    base = found[pair] * len(known)
    start = np.searchsorted(keys, base + rank[stretches[stretch]])
    stop = np.searchsorted(keys, base + rank[stretches[stretch + 1] - 1], "right")
    return np.bincount(pair, stop - start, len(found)).astype(np.int64)
