"""Tracks that split or merge, as unbranched pieces with fissions and fusions between them."""

import numpy as np

from trimgui.data.arrays import Floats, Ints
from trimgui.data.branches import with_branches
from trimgui.data.links import FISSION, FUSION, Links
from trimgui.data.tracks import Tracks
from trimgui.data.wording import counted
from trimgui.io.tables.labels import NO_TRACK
from trimgui.io.tables.points import Points


def rows_of(keys: Floats, wanted: Floats) -> Ints:
    """The row that has each wanted key, or -1."""
    if not len(keys):
        return np.full(len(wanted), -1)
    order = np.argsort(keys, kind="stable")
    rows: Ints = order[np.minimum(np.searchsorted(keys[order], wanted), len(keys) - 1)]
    return np.where(keys[rows] == wanted, rows, -1)


def unbranch(points: Points, one_end: Ints, other_end: Ints) -> None:
    """Renumber the tracks, given their links as pairs of rows, so that each is one chain.

    At a fork the shortest link stays. A track's earliest piece keeps its id, and the others get new ones.
    """
    track = points.values["track"]
    frame = points.values["frame" if "frame" in points.values else "time"]
    usable = (one_end >= 0) & (other_end >= 0)
    one_end = one_end[usable]
    other_end = other_end[usable]
    usable = (frame[one_end] != frame[other_end]) & (track[one_end] == track[other_end])
    forward = frame[one_end] < frame[other_end]
    source = np.where(forward, one_end, other_end)[usable]
    target = np.where(forward, other_end, one_end)[usable]
    length = np.hypot(*(points.values[axis][source] - points.values[axis][target] for axis in "xy"))
    if "z" in points.values:
        length = np.hypot(length, np.nan_to_num(points.values["z"][source] - points.values["z"][target]))
    head = _chain_heads(len(track), source, target, length)

    heads = np.flatnonzero((head == np.arange(len(head))) & (track != NO_TRACK))
    heads = heads[np.lexsort((points.values["x"][heads], frame[heads], track[heads]))]
    extra = heads[1:][track[heads[1:]] == track[heads[:-1]]]
    if branching := len(np.unique(track[extra])):
        tracks = counted(branching, "track that splits or merges was", "tracks that split or merge were")
        points.notes.append(f"{tracks} read as {branching + len(extra):,} tracks, joined by fissions and fusions.")
        track[extra] = track.max() + 1 + np.arange(len(extra))
        points.values["track"] = track[head]
        between = head[source] != head[target]
        points.branches = source[between], target[between]


def with_file_branches(tracks: Tracks, source: Ints, target: Ints) -> Tracks:
    """With the links between tracks, given as spots: a fusion where one ends, and a fission where one begins."""
    ends = np.isin(source, tracks.spot[tracks.bounds[1:] - 1])
    begins = np.isin(target, tracks.spot[tracks.bounds[:-1]])
    links = Links(source, target, np.full(len(source), np.nan), np.where(begins, FISSION, FUSION))
    return with_branches(tracks, links.take(begins | ends))


def _chain_heads(count: int, source: Ints, target: Ints, length: Floats) -> Ints:
    """The first row of each row's chain."""
    previous = np.arange(count)
    plain = (np.bincount(source, minlength=count)[source] == 1) & (np.bincount(target, minlength=count)[target] == 1)
    previous[target[plain]] = source[plain]
    forks = np.flatnonzero(~plain)
    continued = set()
    for link in forks[np.argsort(length[forks], kind="stable")]:
        if source[link] not in continued and previous[target[link]] == target[link]:
            previous[target[link]] = source[link]
            continued.add(source[link])
    while not np.array_equal(further := previous[previous], previous):
        previous = further
    return previous
