"""From the labelled states of each frame to tracks."""

from typing import NamedTuple

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints, expand_ranges
from trimgui.data.spots import Spots
from trimgui.data.tracks import NO_SPOT, NO_STATE, Tracks


class States(NamedTuple):
    """Estimated organelles; `position` and `velocity` are (d, n).

    `spot` is the row that fed each, and `probability` that of its link to the one before.
    """

    label: Ints
    frame: Ints
    position: Floats
    velocity: Floats
    spot: Ints
    probability: Floats

    def take(self, rows: Ints) -> "States":
        return States._make([column.take(rows, axis=-1) for column in self])


def is_first(values: Ints) -> Flags:
    """Where each value occurs for the first time."""
    order = values.argsort(kind="stable")
    first = np.ones(len(values), bool)
    first[order[1:]] = values[order[1:]] != values[order[:-1]]
    return first


def to_tracks(states: States, spots: Spots, times: Floats | None) -> Tracks:
    """One track per label, numbered from 1 in the labels' order. Frames that a label skips are interpolated."""
    if not len(states.label):
        return Tracks.empty(spots.unit, spots.dimensions)
    states = states.take(np.lexsort((states.frame, states.label)))
    goes_on = np.append(states.label[1:] == states.label[:-1], False)
    following = np.arange(len(goes_on)) + goes_on
    row, frame = expand_ranges(states.frame, np.maximum(states.frame[following] - states.frame, 1))
    spot = np.where(frame == states.frame[row], states.spot[row], NO_SPOT)
    position = states.position.T[row]
    velocity = states.velocity.T[row]

    def time_of(frames: Ints) -> Floats | Ints:
        return frames if times is None else times[frames]

    gap = (frame != states.frame[row]).nonzero()[0]
    before = states.take(row[gap])
    after = states.take(following[row[gap]])
    velocity[gap] = ((after.position - before.position) / (time_of(after.frame) - time_of(before.frame))).T
    position[gap] += velocity[gap] * (time_of(frame[gap]) - time_of(before.frame))[:, None]

    tracks = Tracks(
        track_id=np.unique(states.label, return_inverse=True)[1][row] + 1,
        frame=frame,
        position=position,
        measured=np.where(spot[:, None] == NO_SPOT, np.nan, spots.position[spot]),
        velocity=velocity,
        state=np.full(len(row), NO_STATE),
        link_probability=np.full(len(row), np.nan),
        spot=spot,
        features=spots.features_at(spot),
        unit=spots.unit,
    )
    arrivals = tracks.links()[1]
    tracks.link_probability[arrivals] = np.clip(states.probability[row[arrivals]], 0, 1)
    return tracks
