"""From the labelled states of each frame to tracks."""

from typing import NamedTuple

import numpy as np

from trimgui.cphd.mixture import Points
from trimgui.data.arrays import Flags, Floats, Ints, expand_ranges
from trimgui.data.spots import Spots
from trimgui.data.tracks import NO_SPOT, NO_STATE, Tracks


class States(NamedTuple):
    """Estimated organelles. `spot` is the row that fed each, and `probability` that of its link to the one before."""

    label: Ints
    frame: Ints
    position: Points
    velocity: Points
    spot: Ints
    probability: Floats

    def take(self, rows: Ints) -> "States":
        return States._make([column[rows] for column in self])


def is_first(values: Ints) -> Flags:
    """Where each value occurs for the first time."""
    order = values.argsort(kind="stable")
    first = np.ones(len(values), bool)
    first[order[1:]] = values[order[1:]] != values[order[:-1]]
    return first


def to_tracks(states: States, spots: Spots) -> Tracks:
    """One track per label, numbered from 1 in the labels' order. Frames that a label skips are interpolated."""
    if not len(states.label):
        return Tracks.empty(spots.unit)
    states = states.take(np.lexsort((states.frame, states.label)))
    goes_on = np.append(states.label[1:] == states.label[:-1], False)
    following = np.arange(len(goes_on)) + goes_on
    span = np.maximum(states.frame[following] - states.frame, 1)
    row, elapsed = expand_ranges(np.zeros(len(span), np.int64), span)
    step = ((states.position[following] - states.position) / span)[row]
    position = states.position[row] + elapsed * step
    velocity = np.where(elapsed > 0, step, states.velocity[row])
    spot = np.where(elapsed > 0, NO_SPOT, states.spot[row])

    def of_spot(values: Floats | None) -> Floats:
        return np.full(len(spot), np.nan) if values is None else np.where(spot == NO_SPOT, np.nan, values[spot])

    tracks = Tracks(
        track_id=np.unique(states.label, return_inverse=True)[1][row] + 1,
        frame=states.frame[row] + elapsed,
        position=np.column_stack([position.real, position.imag]),
        measured=np.column_stack([of_spot(spots.xy[:, 0]), of_spot(spots.xy[:, 1])]),
        velocity=np.column_stack([velocity.real, velocity.imag]),
        state=np.full(len(row), NO_STATE),
        link_probability=np.full(len(row), np.nan),
        spot=spot,
        features=spots.features_at(spot),
        unit=spots.unit,
    )
    arrivals = tracks.links()[1]
    tracks.link_probability[arrivals] = np.clip(states.probability[row[arrivals]], 0, 1)
    return tracks
