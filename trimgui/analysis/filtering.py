"""How long, far and fast each track goes, and the filter on those."""

from dataclasses import dataclass

import numpy as np

from trimgui.analysis.steps import lengths, once_per_frame, track_index
from trimgui.data.arrays import Floats, Ints, group_bounds
from trimgui.data.settings import TrackFilter
from trimgui.data.tracks import Tracks


@dataclass(frozen=True, eq=False)
class Extents:
    """One value per track, in the order of `tracks.ids`, in stored lengths and frames.

    `speed` is `path` over `duration`; it and `top_speed` are 0 for a lone point.
    `weakest_link` is NaN where no probability is known.
    """

    duration: Ints
    path: Floats
    displacement: Floats
    speed: Floats
    top_speed: Floats
    weakest_link: Floats


def track_extents(tracks: Tracks) -> Extents:
    rows = once_per_frame(tracks, np.arange(len(tracks)))
    track, frame, xy = track_index(tracks)[rows], tracks.frame[rows], tracks.xy[rows]
    bounds = group_bounds(track)
    first, last = bounds[:-1], bounds[1:] - 1
    duration = frame[last] - frame[first]
    step = lengths(np.diff(xy, axis=0, prepend=xy[:1]))
    step[first] = 0
    path = np.add.reduceat(step, first)
    return Extents(
        duration=duration,
        path=path,
        displacement=lengths(xy[last] - xy[first]),
        speed=path / np.maximum(duration, 1),
        top_speed=np.maximum.reduceat(step / np.maximum(np.diff(frame, prepend=frame[:1]), 1), first),
        weakest_link=np.fmin.reduceat(tracks.link_probability, tracks.bounds[:-1]),
    )


def filter_tracks(tracks: Tracks, limits: TrackFilter) -> Tracks:
    """The whole tracks that lie within every range, its ends included."""
    if limits == TrackFilter():
        return tracks
    extents = track_extents(tracks)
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
