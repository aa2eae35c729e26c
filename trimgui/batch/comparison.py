"""Conditions side by side. Each movie counts once, since the tracks of one cell are not independent."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from trimgui.data.arrays import Floats
from trimgui.data.calibration import Units
from trimgui.data.questions import INTENSITY_PREFIX, intensity_names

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
    ("mean_speed_{length}_{time}", "Mean speed ({length}/{time})"),
    ("motile_share", "Share of motile tracks"),
    ("mean_length_{length}", "Organelle length ({length})"),
    ("fission_rate_per_{rate}", "Fissions per organelle and {rate}"),
    ("fusion_rate_per_{rate}", "Fusions per organelle and {rate}"),
    ("mean_landmark_distance_{length}", "Distance to the landmark ({length})"),
    ("toward_share", "Share of running toward"),
    *(
        (f"{way}_{key}", f"{way.capitalize()} {label}")
        for key, label in (
            ("share", "share of time"),
            ("speed_{length}_{time}", "speed ({length}/{time})"),
            ("flux_per_{rate}", "flux (per {rate})"),
        )
        for way in ("anterograde", "retrograde")
    ),
    ("reversal_rate_per_{rate}", "Reversals (per {rate})"),
    ("mean_partners", "Partners of a track"),
    ("mean_second_channel_partners", "Partners in the second channel"),
    ("mean_contact_duration_{time}", "Contact duration ({time})"),
    ("comoving_share", "Share travelling together"),
    ("comoving_share_by_chance", "Share together by chance"),
)
_UNITS = (Units("um", "s"), Units("um", "frame"), Units("px", "s"), Units("px", "frame"))


@dataclass(frozen=True, eq=False)
class Group:
    """A condition's movies. `low` to `high` is Student's interval of their mean. What needs more movies is NaN.

    The interval ends where the measure must. `movies` are the places of the `values` among all movies.
    """

    condition: str
    values: Floats
    mean: float
    sd: float
    low: float
    high: float
    movies: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Comparison:
    """`other_units` counts the movies that are left out because they have this measure in another unit."""

    key: str
    label: str
    groups: tuple[Group, ...]
    other_units: int

    @property
    def is_signed(self) -> bool:
        return _is_signed(self.key)


def compare(movies: Sequence[tuple[str, Mapping[str, Any]]], first: str | None = None) -> list[Comparison]:
    """From each movie's condition and summary. A measure is compared in the unit that most movies have."""
    conditions = sorted(dict.fromkeys(condition for condition, _ in movies), key=lambda name: name != first)
    comparisons = []
    for key_form, label_form in (*_MEASURES, *_WHERE_MEASURED, *_intensities([summary for _, summary in movies])):
        labels = {_in(key_form, units, units.length): _in(label_form, units, units.length_label) for units in _UNITS}
        known = {key: [k for k, (_, summary) in enumerate(movies) if summary.get(key) is not None] for key in labels}
        key = max(known, key=lambda key: len(known[key]))
        if not known[key] and (key_form, label_form) not in _MEASURES:
            continue
        groups = tuple(
            _group(name, key, {k: movies[k][1][key] for k in known[key] if movies[k][0] == name}) for name in conditions
        )
        comparisons.append(Comparison(key, labels[key], groups, sum(map(len, known.values())) - len(known[key])))
    return comparisons


def _in(form: str, units: Units, length: str) -> str:
    return form.format(length=length, time=units.time, rate="min" if units.time == "s" else "frame")


def _intensities(summaries: Sequence[Mapping[str, Any]]) -> list[tuple[str, str]]:
    names = intensity_names(
        {key.removeprefix("mean_") for summary in summaries for key in summary if key[-1].isdigit()}
    )
    return [(f"mean_{name}", f"Intensity in channel {name.removeprefix(INTENSITY_PREFIX)} (counts)") for name in names]


def _is_signed(key: str) -> bool:
    """An intensity has its background taken off. No other measure can be negative."""
    return INTENSITY_PREFIX in key


def _group(condition: str, key: str, measured: dict[int, float]) -> Group:
    from scipy.special import stdtrit

    values = np.array(list(measured.values()), float)
    count = len(measured)
    mean = float(values.mean()) if count else math.nan
    sd = float(values.std(ddof=1)) if count > 1 else math.nan
    margin = float(stdtrit(count - 1, (1 + CONFIDENCE) / 2)) * sd / math.sqrt(count) if count > 1 else math.nan
    # The true mean never lies beyond these limits, so the interval covers it as often as before.
    limits = -math.inf if _is_signed(key) else 0.0, 1.0 if "_share" in key else math.inf
    low, high = np.clip([mean - margin, mean + margin], *limits).tolist()
    return Group(condition, values, mean, sd, low, high, tuple(measured))
