"""Whether a condition differs from the control. The movie is the replicate."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from trimgui.batch.comparison import CONFIDENCE, Comparison, Group
from trimgui.data.errors import TrimError

_CONTROL_NAMES = (
    r"(control|ctrl|wt|wild[\W_]?type)s?",
    r"(.*[^a-z])?(control|ctrl|wt|wild[\W_]?type)s?([^a-z].*)?",
    r".*(control|ctrl).*",
)
"""The best match first."""
_FARTHEST_RATIO = 1e9


@dataclass(frozen=True)
class Difference:
    """`ratio` is the condition's mean over the control's. What the movies cannot give is NaN.

    `high` is infinite where the control's mean may be zero. `p_adjusted` is Holm's, over all differences of a batch.
    """

    key: str
    condition: str
    ratio: float = math.nan
    low: float = math.nan
    high: float = math.nan
    p: float = math.nan
    p_adjusted: float = math.nan


def choose_control(conditions: Sequence[str], wanted: str | None = None) -> str:
    if wanted is None:
        named = (name for pattern in _CONTROL_NAMES for name in conditions if re.fullmatch(pattern, name.lower()))
        return next(named, conditions[0])
    if wanted in conditions:
        return wanted
    if len(alike := {name for name in conditions if name.casefold() == wanted.casefold()}) == 1:
        return alike.pop()
    raise TrimError(f"No condition is called {wanted}; choose the control from {', '.join(dict.fromkeys(conditions))}.")


def find_differences(comparisons: Sequence[Comparison], control: str) -> list[Difference]:
    differences = [
        _difference(comparison, group, base)
        for comparison in comparisons
        for base in comparison.groups
        if base.condition == control
        for group in comparison.groups
        if group is not base
    ]
    return [replace(d, p_adjusted=p) for d, p in zip(differences, holm([d.p for d in differences]), strict=True)]


def holm(p: Sequence[float]) -> list[float]:
    """Holm (1979), Scandinavian Journal of Statistics 6: 65–70. NaN is no test."""
    values = np.array(p, float)
    adjusted = np.full(len(p), np.nan)
    order = np.argsort(values)[: np.isfinite(values).sum()]
    adjusted[order] = np.minimum(np.maximum.accumulate(values[order] * np.arange(len(order), 0, -1)), 1)
    return [float(value) for value in adjusted]


def p_text(p: float, name: str = "") -> str:
    value = "< 0.001" if p < 0.001 else f"{'= ' * bool(name)}{p:.2g}"
    return f"{name} {value}".strip() if math.isfinite(p) else "–"


def _difference(comparison: Comparison, group: Group, control: Group) -> Difference:
    """The interval holds every ratio that Welch's test does not reject (Fieller's), so it agrees with p."""
    ratio = group.mean / control.mean if control.mean > 0 else math.nan
    difference = Difference(comparison.key, group.condition, ratio)
    if not group.sd + control.sd > 0:
        return difference
    difference = replace(difference, p=_welch_p(group, control, 1.0))
    if math.isnan(ratio):
        return difference
    low, high = (_limit(group, control, ratio, way) for way in (-1, 1))
    return replace(difference, low=low if comparison.is_signed else max(low, 0.0), high=high)


def _welch_p(group: Group, control: Group, ratio: float) -> float:
    """That the group's mean is `ratio` times the control's."""
    from scipy.special import stdtr

    counts = np.array([len(group.values), len(control.values)])
    variances = np.array([group.sd, ratio * control.sd]) ** 2 / counts
    gap = abs(group.mean - ratio * control.mean)
    if not variances.any():
        return float(gap == 0)
    freedom = 1 / ((variances / variances.sum()) ** 2 / (counts - 1)).sum()
    return float(2 * stdtr(freedom, -gap / math.sqrt(variances.sum())))


def _limit(group: Group, control: Group, ratio: float, way: int) -> float:
    from scipy.optimize import brentq

    def excess(distance: float) -> float:
        return _welch_p(group, control, ratio + way * distance) - (1 - CONFIDENCE)

    distance = max(abs(ratio), 1) / 1000
    while excess(distance) > 0:
        distance *= 2
        if distance > _FARTHEST_RATIO:
            return way * math.inf
    return ratio + way * float(brentq(excess, 0, distance)) if excess(0) > 0 else ratio
