"""Each point's track, by the rules of the program that wrote it."""

import numpy as np

from trimgui.data.arrays import Ints
from trimgui.data.wording import counted
from trimgui.io.tables.branches import rows_of, unbranch
from trimgui.io.tables.labels import NO_TRACK
from trimgui.io.tables.points import Points


def find_track_ids(points: Points, frame: Ints) -> Ints | None:
    """The ids, `NO_TRACK` for a point outside every track; None if the file has no tracks. Adds to the notes."""
    values = points.values
    if "track" not in values:
        return None
    if "cluster" in values:
        _separate_clusters(points)
    if {"frame", "spot", "parent_frame", "parent_spot"} <= values.keys():
        _separate_daughters(points, frame)
    track = values["track"].astype(np.int64)
    loose = int((track == NO_TRACK).sum())
    if loose == len(track):
        return None
    if loose:
        points.notes.append(f"{counted(loose, 'point belongs', 'points belong')} to no track.")
    if len(repeating := _repeating(track, frame)):
        tracks = counted(len(repeating), "track has", "tracks have")
        points.notes.append(
            f"{tracks} several points in one frame (track {repeating[0]}, for one), "
            "as when a track branches or a number is used twice; all points were kept."
        )
    return track


def _repeating(track: Ints, frame: Ints) -> Ints:
    order = np.lexsort((frame, track))
    track = track[order]
    frame = frame[order]
    return np.unique(track[1:][(track[1:] == track[:-1]) & (frame[1:] == frame[:-1]) & (track[1:] != NO_TRACK)])


def _separate_clusters(points: Points) -> None:
    """MTrackJ numbers the tracks of each cluster from 1."""
    track = points.values["track"]
    pairs, which = np.unique(track * 1j + np.nan_to_num(points.values["cluster"]), return_inverse=True)
    if len(pairs) > len(np.unique(track)):
        points.values["track"] = np.where(track == NO_TRACK, NO_TRACK, which + 1.0)
        points.notes.append("The track numbers start again in each cluster, so the tracks were numbered afresh.")


def _separate_daughters(points: Points, frame: Ints) -> None:
    """CellProfiler gives both daughters their mother's label, but also names each object's parent."""
    values = points.values
    if len(_repeating(values["track"].astype(np.int64), frame)):
        spot, parent_spot = (np.nan_to_num(values[role]) for role in ("spot", "parent_spot"))
        wanted = np.nan_to_num(values["parent_frame"]) + 1j * parent_spot
        unbranch(points, rows_of(values["frame"] + 1j * spot, wanted), np.arange(len(frame)))
