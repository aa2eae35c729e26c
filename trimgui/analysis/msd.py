"""The mean squared displacement (MSD) between measured positions, and the curves that are fitted to it."""

from dataclasses import dataclass, field

import numpy as np

from trimgui.analysis.resampling import Estimate, estimate, resampled_sums
from trimgui.analysis.steps import Steps, ratio, squared, usual_elapsed
from trimgui.data.arrays import Floats, sums
from trimgui.data.calibration import Units
from trimgui.data.progress import Progress, no_progress, portion

LINE_LAGS, POWER_LAGS = 4, 10
"""The first so many lags are fitted with a line, and with a power law."""
LONG_LAGS = 12
"""Beyond those, evenly spaced on a logarithmic scale; they are only shown."""
EXPONENTS = np.linspace(0.1, 2.2, 211)
_HALF_BIN = 0.499
"""Just under half, so that a pair midway between two lags cannot count toward both."""
_LEAST_POWER_LAGS = 4
"""One more than the power law has parameters."""
_CHAIN_PER_LONGEST_LAG = 3
"""Longer lags rest on too few independent pairs."""


@dataclass(frozen=True, eq=False)
class Msd:
    """`samples` has a column for each `lag`, and the rows of `resampled_sums`. All is in the shown units."""

    lag: Floats
    pairs: Floats
    samples: Floats
    dimensions: int = 2

    @property
    def value(self) -> Floats:
        value: Floats = self.samples[0]
        return value

    def band(self) -> tuple[Floats, Floats]:
        estimates = [estimate(column) for column in self.samples.T]
        return np.array([e.low for e in estimates]), np.array([e.high for e in estimates])


@dataclass(frozen=True)
class Diffusion:
    """The line MSD = 2dDτ + `offset` in d dimensions, fitted at the `lags`. The offset is 2dσ², less motion blur."""

    coefficient: Estimate = field(default_factory=Estimate)
    position_error: Estimate = field(default_factory=Estimate)
    offset: float = np.nan
    lags: tuple[float, ...] = ()


def measure_msd(steps: Steps, units: Units, kept_share: float = 1.0, progress: Progress = no_progress) -> Msd:
    """Over all pairs of positions that an unbroken chain of the steps joins.

    From each start, the end nearest in time to a multiple of the usual step counts toward that lag, whose value is
    the mean time of its pairs.
    `kept_share` is the share of the organelles' own variance that the subtraction of drift has left.
    """
    if not len(steps):
        return Msd(np.zeros(0), np.zeros(0), np.zeros((1, 0)), steps.dimensions)
    usual = usual_elapsed(steps)
    chain = steps.chain
    elapsed = steps.elapsed / usual
    lags = _lags(float(sums(chain, elapsed, 0).max()))
    # Lay the chains end to end on one clock, so far apart that no lag spans two.
    arrival = np.cumsum(elapsed) + chain * (lags[-1] + 1)
    reached = np.cumsum(steps.shift, axis=0)
    departure = arrival - elapsed
    left = reached - steps.shift
    midway = (arrival[:-1] + arrival[1:]) / 2
    count = int(steps.track[-1]) + 1
    squares, found_pairs = np.zeros((2, count, len(lags)))
    time = np.zeros(len(lags))
    for column, lag in enumerate(lags):
        progress("Measuring displacements", 0.7 * column / len(lags))
        end = np.searchsorted(midway, departure + lag)
        taken = arrival[end] - departure
        found = np.abs(taken - lag) < _HALF_BIN
        squares[:, column] = sums(steps.track, squared(reached[end] - left) * found, count)
        found_pairs[:, column] = np.bincount(steps.track[found], minlength=count)
        time[column] = taken[found].sum()
    total, pairs = np.split(resampled_sums(np.hstack([squares, found_pairs]), portion(progress, 0.7, 1)), 2, axis=1)
    met = pairs[0] > 0
    samples = ratio(total, pairs)[:, met] * units.length_scale**2 / kept_share
    return Msd(time[met] / pairs[0, met] * usual * units.time_scale, pairs[0, met], samples, steps.dimensions)


def _lags(longest: float) -> Floats:
    """In usual steps: every lag that a fit uses, then ever fewer, up to a third of the longest chain."""
    most = max(round(longest) // _CHAIN_PER_LONGEST_LAG, POWER_LAGS)
    return np.unique(np.r_[1 : POWER_LAGS + 1, np.rint(np.geomspace(POWER_LAGS, most, LONG_LAGS))])


def fit_diffusion(msd: Msd) -> Diffusion:
    """Only the slope is diffusion: position error lifts every lag alike.

    An offset clearly below zero shows that the camera blurs motion. Blur that carries over into the next frame bends
    the curve at its start, so the fit then moves on by one lag.
    """
    if len(msd.lag) < 2:
        return Diffusion()
    lags = slice(LINE_LAGS)
    slope, offset = _line(msd.lag[lags], msd.samples[:, lags], _weights(msd, lags))
    if estimate(offset).high < 0 and len(msd.lag) > LINE_LAGS:
        lags = slice(1, LINE_LAGS + 1)
        slope, offset = _line(msd.lag[lags], msd.samples[:, lags], _weights(msd, lags))
    coefficient = np.maximum(slope, 0) / (2 * msd.dimensions)
    error = np.sqrt(np.maximum(offset, 0) / (2 * msd.dimensions))
    return Diffusion(estimate(coefficient), estimate(error), float(offset[0]), tuple(msd.lag[lags].tolist()))


def fit_exponent(msd: Msd) -> Estimate:
    """The α of MSD = Kτ^α + b, with K > 0 and b ≥ 0: 1 for diffusion, 2 for steady travel, below 1 if confined."""
    if len(msd.lag) < _LEAST_POWER_LAGS:
        return Estimate()
    lags = slice(POWER_LAGS)
    samples = msd.samples[:, lags]
    weights = _weights(msd, lags)
    misfits = []
    for exponent in EXPONENTS:
        power = (msd.lag[lags] / msd.lag[0]) ** exponent
        slope, offset = _line(power, samples, weights)
        slope = np.where(offset < 0, samples @ (weights * power) / (weights @ power**2), slope)
        misfit = (samples - np.outer(slope, power) - np.maximum(offset, 0)[:, None]) ** 2 @ weights
        misfits.append(np.where(slope > 0, misfit, np.inf))
    return estimate(np.where(np.isfinite(misfits).any(axis=0), EXPONENTS[np.argmin(misfits, axis=0)], np.nan))


def _weights(msd: Msd, lags: slice) -> Floats:
    """A lag's relative variance goes as the lag over its number of pairs, since the pairs overlap."""
    size = np.maximum.accumulate(msd.value[lags])
    weights: Floats = msd.pairs[lags] / msd.lag[lags] / (size**2 if size[0] > 0 else 1)
    return weights / float(weights.sum())


def _line(x: Floats, rows: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The weighted least-squares slope and offset of each row."""
    centred = x - weights @ x
    slope = rows @ (weights * centred) / (weights @ centred**2)
    return slope, rows @ weights - slope * (weights @ x)
