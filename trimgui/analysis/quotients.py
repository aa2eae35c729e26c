"""Measures that are one sum over another, with intervals from resampling whole tracks."""

from collections.abc import Mapping

import numpy as np

from trimgui.analysis.resampling import Estimate, estimate, resampled_sums
from trimgui.analysis.steps import column_sums, ratio
from trimgui.data.arrays import Flags, Floats, Ints
from trimgui.data.calibration import Units
from trimgui.data.progress import Progress, no_progress

Term = Floats | Ints | Flags
_SECONDS_PER_MINUTE = 60


def quotients(
    track: Ints, terms: Mapping[str, tuple[Term, Term]], progress: Progress = no_progress
) -> dict[str, Estimate]:
    """For each name, the sum of its first term over that of its second. `track` numbers each value's track."""
    if not len(track):
        return dict.fromkeys(terms, Estimate())
    columns = np.column_stack([term for pair in terms.values() for term in pair]).astype(float)
    totals = resampled_sums(column_sums(track, columns, 0), progress)
    values = ratio(totals[:, ::2], totals[:, 1::2]).T
    return {name: estimate(value) for name, value in zip(terms, values, strict=True)}


def mean_of_known(track: Ints, values: Floats) -> Estimate:
    return quotients(track, {"mean": (np.nan_to_num(values), np.isfinite(values))})["mean"]


def rate_scale(units: Units) -> float:
    """From frame intervals to the time that rates count in: minutes, or frames where their interval is unknown."""
    return units.time_scale / _SECONDS_PER_MINUTE if units.time == "s" else 1.0
