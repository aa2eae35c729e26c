"""Percentile bootstrap intervals from resampling whole tracks, because the steps of one track are not independent.

Every movie-wide measure is a function of sums over tracks, so a resample is one weighted sum.
"""

import math
from dataclasses import dataclass

import numpy as np

from trimgui.data.arrays import Floats
from trimgui.data.progress import Progress, no_progress

RESAMPLES = 500
INTERVAL_PERCENTILES = (2.5, 97.5)
BATCH = 20
"""Resamples to one matrix product; it sets the memory and not the result."""
LEAST_TRACKS = 3
SEED = 0
_LEAST_DEFINED_SHARE = 0.9
"""A measure that more resamples lack rests on one or two tracks, and gets no interval."""


@dataclass(frozen=True)
class Estimate:
    """A value and its 95% interval; NaN where the tracks cannot give one."""

    value: float = math.nan
    low: float = math.nan
    high: float = math.nan


def resampled_sums(per_track: Floats, progress: Progress = no_progress) -> Floats:
    """The column sums of the tracks as they are, in row 0, and of each resample in a further row.

    Tracks with nothing to add are left out. With too few tracks there is only row 0.
    """
    per_track = per_track[per_track.any(axis=1)]
    count = len(per_track)
    rng = np.random.default_rng(SEED)
    sums = [per_track.sum(axis=0, keepdims=True)]
    for done in range(0, RESAMPLES if count >= LEAST_TRACKS else 0, BATCH):
        progress("Working out intervals", done / RESAMPLES)
        drawn = rng.integers(count, size=(BATCH, count)) + count * np.arange(BATCH)[:, None]
        times_drawn = np.bincount(drawn.ravel(), minlength=BATCH * count).reshape(BATCH, count)
        sums.append(times_drawn.astype(float) @ per_track)
    return np.vstack(sums)


def estimate(values: Floats) -> Estimate:
    """From a measure's value for each row of `resampled_sums`."""
    resamples = values[1:][np.isfinite(values[1:])]
    if not np.isfinite(values[0]):
        return Estimate()
    if len(resamples) < _LEAST_DEFINED_SHARE * RESAMPLES:
        return Estimate(float(values[0]))
    low, high = np.percentile(resamples, INTERVAL_PERCENTILES)
    return Estimate(float(values[0]), float(low), float(high))
