"""The Student-t density, whose heavy tails forgive the odd step that no Gaussian would."""

import math

import numpy as np

from trimgui.data.arrays import Floats

_QUANTILES = 200


def log_student(distance2: Floats, tail: float, dimensions: int) -> Floats:
    """log t(m) = log Γ((ν + d)/2) − log Γ(ν/2) − (d/2) log νπ − ((ν + d)/2) log(1 + m/ν), for a scale matrix of 1.

    m is the squared Mahalanobis distance, and ν the `tail`.
    """
    power = (tail + dimensions) / 2
    constant = math.lgamma(power) - math.lgamma(tail / 2) - dimensions / 2 * math.log(tail * math.pi)
    return np.asarray(constant - power * np.log(1 + distance2 / tail))


def student(distance2: Floats, determinant: Floats, tail: float, dimensions: int) -> Floats:
    """For a scale matrix with that determinant."""
    return np.asarray(np.exp(log_student(distance2, tail, dimensions)) / np.sqrt(determinant))


def robust_weight(distance2: Floats, tail: float, dimensions: int) -> Floats:
    """(ν + d) / (ν + m): how much a value counts in the EM estimate of the scale."""
    return (tail + dimensions) / (tail + distance2)


def gaussian_bias(tail: float, dimensions: int) -> float:
    """The factor by which those weights shrink the variance of Gaussian values."""
    from scipy.special import chdtri

    distance2 = chdtri(dimensions, (np.arange(_QUANTILES) + 0.5) / _QUANTILES)
    return float((robust_weight(distance2, tail, dimensions) * distance2).mean() / dimensions)
