"""Fissions and fusions: each one, and how often they happen."""

from dataclasses import dataclass

import numpy as np

from trimgui.analysis.quotients import quotients, rate_scale
from trimgui.analysis.resampling import Estimate
from trimgui.analysis.steps import track_index
from trimgui.data.arrays import Floats, Ints
from trimgui.data.branches import PARTNER_COLUMN, PROBABILITY_COLUMN, has_branches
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
    row = row[order]
    column = column[order]
    return Events(kinds[column], row, partner[row, column].astype(np.int64), probability[row, column])


def event_rates(tracks: Tracks, events: Events, watched: Floats, units: Units) -> dict[int, Estimate]:
    """By kind, per organelle and minute, or frame where time is in frames; empty where none were looked for.

    `watched` is each track's time in frame intervals.
    """
    rates = {}
    for kind in PARTNER_COLUMN if has_branches(tracks) else ():
        count = np.bincount(track_index(tracks)[events.row[events.kind == kind]], minlength=len(watched))
        rates[kind] = quotients(np.arange(len(watched)), {"rate": (count, watched * rate_scale(units))})["rate"]
    return rates
