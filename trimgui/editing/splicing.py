"""A correction changes a few tracks of very many. These functions spare the others."""

from dataclasses import replace
from typing import Any

import numpy as np

from trimgui.data.arrays import Ints, expand_ranges
from trimgui.data.features import joined_features
from trimgui.data.tracks import Tracks


def tracks_numbered(tracks: Tracks, ids: Ints) -> Tracks:
    """Those with these ascending ids."""
    first, stop = (np.searchsorted(tracks.track_id, ids, side) for side in ("left", "right"))
    return tracks.take(expand_ranges(first, stop - first)[1])


def spliced(tracks: Tracks, without: Ints, new: Tracks) -> Tracks:
    """With the `new` tracks in their places, and without the old ones of these ids. Each row is copied once."""
    if not len(without) + len(new):
        return tracks
    parts = []
    start = 0
    for number in np.union1d(without, new.ids).tolist():
        rows = tracks.rows_of(number)
        parts += [tracks.take(slice(start, rows.start)), new.take(new.rows_of(number))]
        start = rows.stop
    parts.append(tracks.take(slice(start, None)))
    columns: dict[str, Any] = {
        name: np.concatenate([getattr(part, name) for part in parts]) for name in tracks.columns()
    }
    features = joined_features([part.features for part in parts], [len(part) for part in parts])
    return replace(tracks, features=features, **columns)


def differing_ids(one: Tracks, other: Tracks) -> Ints:
    """Of the tracks that only one of the two has, or that differ in their frames or detections."""
    if one.measured is other.measured and one.track_id is other.track_id:
        return np.zeros(0, np.int64)
    common, ours, theirs = np.intersect1d(one.ids, other.ids, assume_unique=True, return_indices=True)
    counts = np.diff(one.bounds)[ours]
    alike = counts == np.diff(other.bounds)[theirs]
    first = one.bounds[ours[alike]]
    shift = (other.bounds[theirs] - one.bounds[ours])[alike]
    stop = first + counts[alike]
    # Neighbouring tracks that have moved by the same number of rows are compared as one stretch.
    opens = np.flatnonzero(np.append(True, (first[1:] != stop[:-1]) | (shift[1:] != shift[:-1]))[: len(first)])
    changed = [np.setdiff1d(np.union1d(one.ids, other.ids), common[alike], assume_unique=True)]
    for start, end, by in zip(first[opens], np.roll(stop[opens - 1], -1), shift[opens], strict=True):
        here = one.take(slice(start, end))
        there = other.take(slice(start + by, end + by))
        differs = here.frame != there.frame
        for axis, other_axis in zip(here.measured.T, there.measured.T, strict=True):
            differs |= (axis != other_axis) & ~(np.isnan(axis) & np.isnan(other_axis))
        changed.append(here.track_id[differs])
    return np.unique(np.concatenate(changed))
