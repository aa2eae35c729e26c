"""The distribution of the number of organelles, in logarithms and over the numbers that carry mass."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from trimgui.data.arrays import Floats, Ints

NEGLIGIBLE_ABOVE, NEGLIGIBLE_BELOW = 1e-14, 1e-200
"""Where a distribution is cut. Its low tail is kept far out, since a few poor frames make that the truth."""
MOST_SUDDEN_LOSS = 1000
"""How many more organelles than expected may vanish in one frame; it bounds the memory of a prediction."""
TAIL_DEVIATIONS, TAIL_MARGIN = 8, 10
"""Beyond its mean by this many standard deviations and this many more, a Poisson law holds under 10⁻¹⁴."""
ZERO_UNDER_LOG = 1e-300
"""Stands for zero under a logarithm."""
BAND = (0.025, 0.975)


class CountDistribution(NamedTuple):
    """The log probability of each of the consecutive numbers `n`."""

    n: Ints
    log_p: Floats

    @classmethod
    def exactly(cls, number: int) -> "CountDistribution":
        return cls(np.array([number]), np.zeros(1))

    @property
    def mean(self) -> float:
        return float(np.exp(self.log_p) @ self.n)

    @property
    def most_probable(self) -> int:
        return int(self.n[self.log_p.argmax()])

    def summary(self) -> tuple[int, float, int, int]:
        """The most probable number, the mean, and the ends of the central 95%."""
        p = np.exp(self.log_p)
        low, high = self.n[p.cumsum().searchsorted(BAND)]
        return self.most_probable, float(p @ self.n), low, high


def predict_count(
    count: CountDistribution,
    survival: float,
    births: float,
    span: tuple[int, int],
    limit: float = math.inf,
    cardinalized: bool = True,
) -> CountDistribution:
    """Thin by survival, then add Poisson births:

        s(j) = Σ_l C(l, j) pS^j (1 − pS)^(l − j) p(l)        p'(n) = Σ_j s(j) e^(−β) β^(n − j) / (n − j)!

    The result also covers `span`, the numbers that the coming frame suggests, however unlikely they seem now.
    It ends at `limit`. The PHD filter, which is not `cardinalized`, remembers only the mean: its p' is Poisson.
    """
    if not cardinalized:
        return predict_count(CountDistribution.exactly(0), survival, survival * count.mean + births, span, limit)
    low, high = span
    first = int(count.n[0])
    last = int(count.n[-1])
    survivors = np.arange(_down_to(first - _poisson_range(first * (1 - survival))[1], low), last + 1)
    terms = _poisson_terms(1 - survival, count.n, survivors) + (count.log_p + _log_factorial(count.n))[:, None]
    log_s = _log_sum(terms) + survivors * safe_log(survival) - _log_factorial(survivors)
    fewest = int(survivors[0])
    fewest_born, most_born = _poisson_range(births)
    most = int(min(max(last + most_born, _poisson_range(high)[1]), limit))
    n = np.arange(max(_down_to(fewest + fewest_born, low), fewest), most + 1)
    log_p = _log_sum((_poisson_terms(births, n, survivors) + log_s).T)
    return CountDistribution(n, log_p - np.logaddexp.reduce(log_p))


def update_count(
    count: CountDistribution, k: Ints, log_evidence: Floats, detection: float
) -> tuple[CountDistribution, Floats, float]:
    """Weigh n organelles of which k were detected, given the evidence of the spots for each k:

        p(n, k) ∝ p(n) · n! / (n − k)! · (1 − pD)^(n − k) · evidence(k)

    Returns the distribution of n, that of k, and the mean of n − k.
    """
    joint = _poisson_terms(1 - detection, count.n, k) + (count.log_p + _log_factorial(count.n))[:, None] + log_evidence
    joint = np.exp(joint - joint.max())
    joint /= joint.sum()
    p_n = joint.sum(axis=1)
    p_k = joint.sum(axis=0)
    kept = slice((p_n > NEGLIGIBLE_BELOW).argmax(), (p_n > NEGLIGIBLE_ABOVE).nonzero()[0][-1] + 1)
    missed = float(np.vdot(joint, count.n[:, None] - k))
    return CountDistribution(count.n[kept], np.log(np.maximum(p_n[kept], ZERO_UNDER_LOG))), p_k, missed


def safe_log(value: float) -> float:
    """A logarithm in which zero is merely very small, so that a power of zero needs no special case."""
    return math.log(max(value, ZERO_UNDER_LOG))


def _poisson_range(mean: float) -> tuple[int, int]:
    """The numbers between which a Poisson variable all but always lies."""
    margin = TAIL_DEVIATIONS * math.sqrt(mean) + TAIL_MARGIN
    return int(mean - margin), int(mean + margin)


def _down_to(likely: int, suggested: int) -> int:
    return max(min(likely, suggested), likely - MOST_SUDDEN_LOSS, 0)


def _poisson_terms(rate: float, larger: Ints, smaller: Ints) -> Floats:
    """log(rate^d / d!) for each difference d = larger − smaller, and −∞ where that is negative."""
    difference = np.arange(larger[0] - smaller[-1], larger[-1] - smaller[0] + 1)
    terms = difference * safe_log(rate) - _log_factorial(np.abs(difference))
    terms[: max(-difference[0], 0)] = -np.inf
    # Each diagonal holds one value, so the matrix is a view that steps forward by rows and back by columns.
    step = terms.itemsize
    return np.ndarray((len(larger), len(smaller)), terms.dtype, terms, (len(smaller) - 1) * step, (step, -step))


def _log_sum(terms: Floats) -> Floats:
    """The logarithm of each column's sum."""
    top = terms.max(axis=0)
    total: Floats = top + np.log(np.exp(terms - top).sum(axis=0))
    return total


def _log_factorial(numbers: Ints) -> Floats:
    """For numbers whose largest is at one end."""
    return _log_factorials(int(max(numbers[0], numbers[-1])).bit_length())[numbers]


@cache
def _log_factorials(bits: int) -> Floats:
    return np.array([math.lgamma(number + 1) for number in range(1 << bits)])
