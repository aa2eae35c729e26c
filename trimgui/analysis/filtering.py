"""How long, far and fast each track goes, and the filter on those."""

from dataclasses import dataclass

import numpy as np

from trimgui.analysis.steps import lengths, once_per_frame, ratio, track_index
from trimgui.data.arrays import Floats
from trimgui.data.frame_faults import NO_FAULTS, FrameFaults
from trimgui.data.settings import TrackFilter
from trimgui.data.tracks import GAP, Tracks


@dataclass(frozen=True, eq=False)
class Extents:
    """One value per track, in the order of `tracks.ids`, in stored lengths and frame intervals.

    `speed` is `path` over `duration`, both less any long gaps; it and `top_speed` are 0 for a lone point.
    `weakest_link` is NaN where no probability is known.
    """

    duration: Floats
    path: Floats
    displacement: Floats
    speed: Floats
    top_speed: Floats
    weakest_link: Floats


def track_extents(tracks: Tracks) -> Extents:
    rows = once_per_frame(tracks, np.arange(len(tracks)))
    frame = tracks.frame[rows]
    position = tracks.position.take(rows, axis=0)
    bounds = np.searchsorted(rows, tracks.bounds)
    first = bounds[:-1]
    last = bounds[1:] - 1
    before = np.arange(len(rows)) - 1
    before[first] = first
    step = lengths(position - position.take(before, axis=0))
    elapsed = tracks.clock.between(frame[before], frame)
    watched = np.where(tracks.state[rows] == GAP, 0, elapsed)
    watched_path = np.add.reduceat(step * (watched > 0), first)
    watched_time = np.add.reduceat(watched, first)
    return Extents(
        duration=tracks.clock.between(frame[first], frame[last]),
        path=np.add.reduceat(step, first),
        displacement=lengths(position[last] - position[first]),
        speed=np.nan_to_num(ratio(watched_path, watched_time)),
        top_speed=np.maximum.reduceat(np.nan_to_num(ratio(step, watched)), first),
        weakest_link=np.fmin.reduceat(tracks.link_probability, tracks.bounds[:-1]),
    )


def filter_tracks(tracks: Tracks, limits: TrackFilter, faults: FrameFaults = NO_FAULTS) -> Tracks:
    """The whole tracks that lie within every range, its ends included. A jump of the stage is no displacement."""
    if limits == TrackFilter():
        return tracks
    extents = track_extents(faults.shifted_tracks(tracks, -1))
    kept = np.ones(len(tracks.ids), bool)
    for values, (least, most) in (
        (extents.duration, limits.duration),
        (extents.displacement, limits.displacement),
        (extents.speed, limits.speed),
    ):
        if least is not None:
            kept &= values >= least
        if most is not None:
            kept &= values <= most
    if limits.checked_only:
        kept &= tracks.feature("checked")[tracks.bounds[:-1]] == 1
    if limits.track_ids is not None:
        kept &= np.isin(tracks.ids, limits.track_ids)
    return tracks.take(kept[track_index(tracks)])
