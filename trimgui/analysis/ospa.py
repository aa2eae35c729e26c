"""The OSPA distance between two sets of points (Schuhmacher, Vo and Vo 2008), frame by frame.

With m ≤ n points, order p, cutoff c, and the best pairing of the m with m of the n:

    position = (Σ min(d, c)^p / n)^(1/p)      count = (c^p (n − m) / n)^(1/p)      total^p = position^p + count^p
"""

import math
from dataclasses import dataclass

import numpy as np

from trimgui.data.arrays import Floats, Ints
from trimgui.data.errors import TrimError
from trimgui.data.progress import Progress, no_progress
from trimgui.data.spots import Spots
from trimgui.data.tracks import Tracks

OSPA_ORDER, OSPA_CUTOFF = 1, 30
"""The default p and c, as in Maroulas and Nebenführ (2015)."""


@dataclass(frozen=True, eq=False)
class OspaCurve:
    """The error, and its parts from misplaced and from miscounted organelles, in each frame that holds a point."""

    frame: Ints
    total: Floats
    position: Floats
    count: Floats


def positions(tracks: Tracks) -> Spots:
    """The estimated positions, bridged gaps included."""
    return Spots(tracks.frame, tracks.position, tracks.unit)


def ospa_curve(
    estimates: Spots,
    reference: Spots,
    scale: float = 1.0,
    order: float = OSPA_ORDER,
    cutoff: float = OSPA_CUTOFF,
    partial: bool = False,
    progress: Progress = no_progress,
) -> OspaCurve:
    """`scale` turns stored lengths into the unit of `cutoff` and of the result.

    With `partial`, only the reference's frames are scored, and estimates beyond its number cost nothing.
    z counts where both sides have it.
    """
    # This brings in scipy's solvers, which a start of TRIM should not wait for.
    from trimgui.analysis.ospa_pairing import paired_distances

    if not order >= 1:
        raise TrimError(f"The OSPA order cannot be {order:g}; give a number of 1 or more.")
    if not 0 < cutoff < math.inf:
        raise TrimError(f"The OSPA cutoff cannot be {cutoff:g}; give a distance above zero.")
    frames = np.unique(reference.frame) if partial else np.union1d(estimates.frame, reference.frame)
    if estimates.dimensions != reference.dimensions:
        estimates = estimates.flat()
        reference = reference.flat()
    errors = np.zeros((3, len(frames)))
    points = zip(_by_frame(estimates, frames, scale), _by_frame(reference, frames, scale), strict=True)
    for index, (ours, theirs) in enumerate(points):
        progress("Measuring the OSPA error", index / len(frames))
        size = len(theirs) if partial else max(len(ours), len(theirs))
        errors[:, index] = _parts(paired_distances(ours, theirs, order, cutoff), size, order, cutoff)
    return OspaCurve(frames, *errors)


def _by_frame(spots: Spots, frames: Ints, scale: float) -> list[Floats]:
    order = np.argsort(spots.frame, kind="stable")
    position = spots.position[order] * scale
    frame = spots.frame[order]
    starts = np.searchsorted(frame, frames)
    stops = np.searchsorted(frame, frames, "right")
    return [position[start:stop] for start, stop in zip(starts.tolist(), stops.tolist(), strict=True)]


def _parts(paired: Floats, size: int, order: float, cutoff: float) -> tuple[float, float, float]:
    """Total, position and count. Powers are taken of ratios up to one, which serves every order, infinity too."""
    longest = float(paired.max(initial=0))
    unpaired = size - len(paired)
    position = longest * (float(((paired / longest) ** order).sum()) / size) ** (1 / order) if longest else 0.0
    if not unpaired:
        return position, position, 0.0
    count = cutoff * (unpaired / size) ** (1 / order)
    return cutoff * ((position / cutoff) ** order + unpaired / size) ** (1 / order), position, count
