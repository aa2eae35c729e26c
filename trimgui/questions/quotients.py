"""Measures that are one sum over another, with intervals from resampling whole tracks."""

from collections.abc import Mapping

import numpy as np

from trimgui.analysis.resampling import Estimate, estimate, resampled_sums
from trimgui.analysis.steps import ratio, sum_by
from trimgui.data.arrays import Flags, Floats, Ints
from trimgui.data.calibration import Units

Term = Floats | Ints | Flags


def quotients(track: Ints, terms: Mapping[str, tuple[Term, Term]]) -> dict[str, Estimate]:
    """For each name, the sum of its first term over that of its second. `track` numbers each value's track."""
    if not len(track):
        return dict.fromkeys(terms, Estimate())
    columns = np.column_stack([term for pair in terms.values() for term in pair]).astype(float)
    sums = resampled_sums(sum_by(track, columns, 0))
    return {name: estimate(values) for name, values in zip(terms, ratio(sums[:, ::2], sums[:, 1::2]).T, strict=True)}


def rate_scale(units: Units) -> float:
    """From frame intervals to the time that rates count in: minutes, or frames where their interval is unknown."""
    return units.time_scale / 60 if units.time == "s" else 1.0
