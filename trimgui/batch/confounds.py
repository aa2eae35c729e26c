"""Differences in recording and tracking that can pass for an effect of the condition."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

ALIKE_SCALES = 0.03
"""Measured frame intervals differ by less than this share between movies that were recorded alike."""
ALIKE_DOUBT = 0.05
_SCALES = (
    ("interval_s", "frame interval", "s", "speeds, runs and pauses"),
    ("pixel_size_um", "pixel size", "µm", "what is found, and how well"),
    ("z_step_um", "z step", "µm", "what is found, and how well"),
    ("dimensions", "number of dimensions", "", "all speeds and distances"),
)


def confounds(movies: Sequence[tuple[str, Mapping[str, Any]]], control: str) -> dict[str, list[str]]:
    """From each movie's condition and summary: for each condition, a warning for each way in which it is unlike."""
    summaries: dict[str, list[Mapping[str, Any]]] = {}
    for condition, summary in movies:
        summaries.setdefault(condition, []).extend([summary] if summary else [])
    base = summaries.pop(control, [])
    return {name: _warnings(name, own, control, base) if own and base else [] for name, own in summaries.items()}


def _warnings(
    name: str, own: Sequence[Mapping[str, Any]], control: str, base: Sequence[Mapping[str, Any]]
) -> list[str]:
    warnings = []
    for key, words, unit, affected in _SCALES:
        ours = _known(own, key)
        theirs = _known(base, key)
        if bool(ours) != bool(theirs) or (ours and abs(np.mean(ours) / np.mean(theirs) - 1) > ALIKE_SCALES):
            values = f"{_span(ours, unit)} in {name} but {_span(theirs, unit)} in {control}"
            warnings.append(f"The {words} is {values}, which by itself changes {affected}.")
    if set(_known(own, "tracked_by_trim")) != set(_known(base, "tracked_by_trim")):
        warnings.append(f"TRIM made only some of the tracks of {name} and {control}, and trackers err differently.")
    ours = _known(own, "doubtful_share")
    theirs = _known(base, "doubtful_share")
    if ours and theirs and abs(np.mean(ours) - np.mean(theirs)) > ALIKE_DOUBT:
        shares = f"{np.mean(ours):.0%} in {name} but {np.mean(theirs):.0%} in {control}"
        warnings.append(f"The share of doubtful links is {shares}, and wrong links change speeds, runs and contacts.")
    return warnings


def _known(summaries: Sequence[Mapping[str, Any]], key: str) -> list[float]:
    return [summary[key] for summary in summaries if summary.get(key) is not None]


def _span(values: Sequence[float], unit: str) -> str:
    ends = dict.fromkeys(f"{end(values):.3g}" for end in (min, max) if values)
    return f"{' to '.join(ends)} {unit}".strip() if values else "unknown"
