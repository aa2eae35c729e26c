"""Fissions and fusions: each one, and how often they happen."""

from dataclasses import dataclass

import numpy as np

from trimgui.analysis.resampling import Estimate, estimate, resampled_sums
from trimgui.analysis.steps import ratio, track_index
from trimgui.data.arrays import Floats, Ints
from trimgui.data.branches import PARTNER_COLUMN, PROBABILITY_COLUMN
from trimgui.data.calibration import Units
from trimgui.data.tracks import Tracks


@dataclass(frozen=True, eq=False)
class Events:
    """In the order of time. `row` is the first row of the track that split off, or the last of the one that merged.

    `partner` is the track that it came from or went into.
    """

    kind: Ints
    row: Ints
    partner: Ints
    probability: Floats


def find_events(tracks: Tracks) -> Events:
    kinds = np.array(list(PARTNER_COLUMN))
    partner = np.column_stack([tracks.feature(PARTNER_COLUMN[kind]) for kind in kinds])
    probability = np.column_stack([tracks.feature(PROBABILITY_COLUMN[kind]) for kind in kinds])
    row, column = np.nonzero(np.isfinite(partner))
    order = np.argsort(tracks.frame[row], kind="stable")
    row, column = row[order], column[order]
    return Events(kinds[column], row, partner[row, column].astype(np.int64), probability[row, column])


def event_rate(tracks: Tracks, events: Events, kind: int, units: Units) -> Estimate:
    """Events over the summed duration of all tracks: per organelle and minute, or frame where time is in frames."""
    count = np.bincount(track_index(tracks)[events.row[events.kind == kind]], minlength=len(tracks.ids))
    watched = tracks.clock.between(tracks.frame[tracks.bounds[:-1]], tracks.frame[tracks.bounds[1:] - 1])
    scale = units.time_scale / 60 if units.time == "s" else 1.0
    return estimate(ratio(*resampled_sums(np.column_stack([count, watched * scale])).T))
