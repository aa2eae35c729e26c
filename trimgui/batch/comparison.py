"""Conditions side by side. Each movie counts once, since the tracks of one cell are not independent."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from trimgui.data.arrays import Floats
from trimgui.data.calibration import Units

CONFIDENCE = 0.95
# The key in a movie's summary and the axis label, both still without their units.
_MEASURES = (
    ("run_speed_{length}_{time}", "Run speed ({length}/{time})"),
    ("run_share", "Share of time running"),
    ("run_length_{length}", "Run length ({length})"),
    ("pause_duration_{time}", "Pause duration ({time})"),
    ("diffusion_{length}2_{time}", "Diffusion in pauses ({length}²/{time})"),
    ("msd_exponent", "MSD exponent"),
)
_WHERE_MEASURED = (
    ("mean_length_{length}", "Organelle length ({length})"),
    ("fission_rate_per_min", "Fissions per organelle and minute"),
    ("fusion_rate_per_min", "Fusions per organelle and minute"),
)
_UNITS = (Units("um", "s"), Units("um", "frame"), Units("px", "s"), Units("px", "frame"))


@dataclass(frozen=True, eq=False)
class Group:
    """A condition's movies. `low` to `high` is Student's interval of their mean. What needs more movies is NaN."""

    condition: str
    values: Floats
    mean: float
    sd: float
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Comparison:
    """`other_units` counts the movies that are left out because they have this measure in another unit."""

    key: str
    label: str
    groups: tuple[Group, ...]
    other_units: int


def compare(movies: Sequence[tuple[str, Mapping[str, Any]]]) -> list[Comparison]:
    """From each movie's condition and summary. A measure is compared in the unit that most movies have."""
    conditions = list(dict.fromkeys(condition for condition, _ in movies))
    comparisons = []
    for key_form, label_form in _MEASURES + _WHERE_MEASURED:
        labels = {
            key_form.format(length=u.length, time=u.time): label_form.format(length=u.length_label, time=u.time)
            for u in _UNITS
        }
        known = {key: [(c, summary[key]) for c, summary in movies if summary.get(key) is not None] for key in labels}
        key = max(known, key=lambda key: len(known[key]))
        if not known[key] and (key_form, label_form) in _WHERE_MEASURED:
            continue
        groups = tuple(_group(name, [value for c, value in known[key] if c == name]) for name in conditions)
        comparisons.append(Comparison(key, labels[key], groups, sum(map(len, known.values())) - len(known[key])))
    return comparisons


def _group(condition: str, measured: list[float]) -> Group:
    from scipy.special import stdtrit

    values, count = np.array(measured, float), len(measured)
    mean = float(values.mean()) if count else math.nan
    sd = float(values.std(ddof=1)) if count > 1 else math.nan
    margin = float(stdtrit(count - 1, (1 + CONFIDENCE) / 2)) * sd / math.sqrt(count) if count > 1 else math.nan
    return Group(condition, values, mean, sd, mean - margin, mean + margin)
