"""Accelerations, and whether they are normal, as in Maroulas and Nebenführ (2015), "Experimental data"."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from trimgui.analysis.steps import Steps, usual_elapsed
from trimgui.data.arrays import Floats
from trimgui.data.calibration import Units

LEAST_VALUES = 5
_SAME_STEP = 0.1  # steps within this share of the usual one count as usual
_TAIL = 4, 370
"""Values of n·D²: from the first, the two sides overlap by under 1e-10 of p; from the second, p underflows."""
NULL_SAMPLES = 4999
NULL_SIZE = 200  # above it, the scaled distance no longer depends on the sample's size


@dataclass(frozen=True)
class Normality:
    """`distance` is the Kolmogorov–Smirnov statistic against the normal law of this mean and standard deviation.

    `ks_p` treats that law as given beforehand, as the paper does; `lilliefors_p` allows for its having been fitted.
    """

    mean: float = math.nan
    sd: float = math.nan
    distance: float = math.nan
    ks_p: float = math.nan
    lilliefors_p: float = math.nan


def measure_accelerations(steps: Steps, units: Units) -> Floats:
    """Second differences of positions measured in three frames a usual step apart; (n, d), in the shown units.

    Over longer or shorter steps the same position error would give another spread, and the mixture would not be normal.
    """
    usual = np.abs(steps.elapsed / usual_elapsed(steps) - 1) < _SAME_STEP
    change = np.diff(steps.shift / steps.elapsed[:, None], axis=0) / (steps.elapsed[:-1] + steps.elapsed[1:])[:, None]
    return np.asarray(2 * change[steps.follows & usual[:-1] & usual[1:]] * (units.length_scale / units.time_scale**2))


def judge_normality(values: Floats) -> Normality:
    count = len(values)
    if count < 2:
        return Normality()
    mean = float(values.mean())
    sd = float(values.std(ddof=1))
    if count < LEAST_VALUES or not sd:
        return Normality(mean, sd)
    distance = float(_distance(values))
    null = _null_distances(min(count, NULL_SIZE))
    as_far = np.count_nonzero(null >= distance * _scale(count))
    return Normality(mean, sd, distance, _ks_p(distance, count), float(as_far + 1) / (NULL_SAMPLES + 1))


def _ks_p(distance: float, count: int) -> float:
    """Far in the tail, where most real data lie, p is twice the one-sided one. That spares importing scipy.stats."""
    from scipy.special import smirnov

    if _TAIL[0] <= count * distance**2 < _TAIL[1]:
        return 2 * float(smirnov(count, distance))
    if count * distance**2 >= _TAIL[1]:
        return 0.0
    from scipy.stats import kstwo

    return float(kstwo.sf(distance, count))


def _distance(values: Floats) -> Floats:
    """Along the last axis, the widest gap between the empirical distribution and the fitted normal one."""
    from scipy.special import ndtr

    count = values.shape[-1]
    scores = (np.sort(values) - values.mean(axis=-1, keepdims=True)) / values.std(axis=-1, ddof=1, keepdims=True)
    distance: Floats = abs(ndtr(scores) - (np.arange(count) + 0.5) / count).max(axis=-1) + 0.5 / count
    return distance


def _scale(count: int) -> float:
    """Stephens's factor, which makes the distances of samples of different sizes comparable."""
    return math.sqrt(count) - 0.01 + 0.85 / math.sqrt(count)


@lru_cache(maxsize=4)
def _null_distances(count: int) -> Floats:
    return _distance(np.random.default_rng(0).normal(size=(NULL_SAMPLES, count))) * _scale(count)
