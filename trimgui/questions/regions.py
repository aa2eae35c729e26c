"""The parts of tracks that lie in a region."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from trimgui.analysis.steps import track_index
from trimgui.data.arrays import Flags, Floats, sums
from trimgui.data.questions import NamedRegion
from trimgui.data.region import Region
from trimgui.data.tracks import GAP, Tracks


def inside(region: Region, xy: Floats) -> Flags:
    """As `Region.contains`, but quick for one cell among many."""
    corners = np.concatenate(region.outlines)
    within: Flags = ((xy >= corners.min(axis=0)) & (xy <= corners.max(axis=0))).all(axis=1)
    within[within] = region.contains(xy[within])
    return within


def area_of(region: Region) -> float:
    """An outline inside an odd number of others is a hole."""
    area = 0.0
    for number, outline in enumerate(region.outlines):
        x, y = np.array(outline).T
        others = Region(region.outlines[:number] + region.outlines[number + 1 :])
        is_hole = others.contains(np.array(outline)).mean() > 0.5
        area += abs(float(x @ np.roll(y, -1) - y @ np.roll(x, -1))) / (-2 if is_hole else 2)
    return area


def region_numbers(regions: Sequence[NamedRegion], xy: Floats) -> Floats:
    """Each point's place in `regions`, or NaN. Where they overlap the smallest counts, as a nucleus in its cell."""
    numbers = np.full(len(xy), np.nan)
    for number in sorted(range(len(regions)), key=lambda k: (-area_of(regions[k].region), -k)):
        numbers[inside(regions[number].region, xy)] = number
    return numbers


def tracks_within(tracks: Tracks, region: Region) -> Tracks:
    """The rows inside. The time that a track spends outside becomes a long gap, and so counts toward nothing."""
    within = inside(region, tracks.xy)
    rows = np.flatnonzero(within)
    seen = np.flatnonzero(within & tracks.seen)
    outside_before = np.cumsum(~within)
    state = tracks.state.copy()
    returns = (np.diff(tracks.track_id[rows]) == 0) & (np.diff(rows) > 1)
    seen_again = (np.diff(tracks.track_id[seen]) == 0) & (np.diff(outside_before[seen]) > 0)
    state[rows[1:][returns]] = state[seen[1:][seen_again]] = GAP
    return replace(tracks, state=state).take(rows)


def time_within(tracks: Tracks, region: Region) -> Floats:
    """For each track of `tracks_within`, the time from row to row inside, in frame intervals."""
    within = inside(region, tracks.xy)
    track = track_index(tracks)
    stays = within[1:] & within[:-1] & (np.diff(track) == 0)
    return sums(track[1:], np.diff(tracks.time) * stays, len(tracks.ids))[np.unique(track[within])]
