"""A first guess at the size of a movie's objects, from the peaks of its scale space that the next frame has too."""

from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from trimgui.data.arrays import LEAST_DIVISOR, Flags, Floats
from trimgui.data.progress import Progress
from trimgui.data.settings import SPOT_RADIUS_RANGE_PX
from trimgui.detection.evidence.persistence import SURE, count_partners
from trimgui.detection.image.filters import Stack, block_means, blur, pool_slices
from trimgui.detection.image.pixels import Pixels, around, maxima
from trimgui.detection.sample import STAGE, Sample

_RUNG = np.sqrt(2)
_FINEST = 0.45
_LAYERS = 7
_NOISE_UNITS = 3.0
_USUAL_SIGMA = 1.5
_NEARLY_BEST = 2 / 3
_QUIET_SHARE = 0.3
_QUIET_SIGMAS = 0.385  # that share of a normal distribution lies within so many of its deviations
_SPREAD_PIXELS = 30_000
_BLANK = 1e-6  # a response that is only rounding
_BLANK_STEPS = 0.002  # or the far tail of a lone grey level


class Guess(NamedTuple):
    """`sign` is 1 for bright objects and -1 for dark ones. The others describe the peaks that persist at this scale.

    `energy` is the sum of their squared heights in a frame, and `peaks` about their number in a frame. Heights and
    `noise` are in the file's units. `sureness` is in standard errors.
    """

    sigma: float
    sign: int
    energy: float = 0.0
    peaks: float = 0.0
    noise: float = 0.0
    sureness: float = 0.0


def guess_scales(sample: Sample, progress: Progress) -> dict[int, Guess]:
    """The best scale for each sign.

    Every round extreme votes with its height above the noise, times its excess of partners. Where nothing persists,
    as in a single frame, the surplus of one sign's votes over the other's stands in.
    """
    rungs: list[tuple[Any, ...]] = []
    surplus = []
    with ThreadPoolExecutor(2, "survey") as pool:
        for sigma, layers, wanted, noise in _scale_space(sample, pool):
            progress(STAGE, 1 - 1 / (1 + len(rungs)))
            ballots = list(pool.map(partial(_ballot, layers, wanted, sample.followed, noise), (1, -1)))
            rungs.append((sigma, noise, *(tally for tally, _ in ballots)))
            surplus.append(ballots[0][1] - ballots[1][1])
    guesses = {sign: Guess(_USUAL_SIGMA, sign) for sign in (1, -1)}
    if not rungs:
        return guesses
    sigmas, noises, *tallies = (np.array(column) for column in zip(*rungs, strict=True))
    for sign, tally in zip(guesses, tallies, strict=True):
        # An object's votes fall on neighbouring rungs.
        total, variance, count = (np.convolve(column, [1, 2, 1])[1:-1] / 2 for column in tally.T)
        sureness = total / np.sqrt(variance)
        merit = total * (sureness > SURE) if sureness.max() > SURE else sign * np.convolve(surplus, [1, 2, 1])[1:-1]
        # Fits grow from too small a guess, but too large a one takes clumps for objects.
        best = int(np.argmax(merit >= _NEARLY_BEST * merit.max()))
        span = sample.levels.span
        guesses[sign] = Guess(
            sigmas[best], sign, total[best] * span**2, count[best], noises[best] * span, sureness[best]
        )
    return guesses


def _scale_space(sample: Sample, pool: Executor) -> Iterator[tuple[float, list[Stack], Flags, float]]:
    """Each scale with three layers (its own between the finer and the coarser), the wanted pixels and the noise."""
    stack = pool_slices(sample.stack, 1.0)
    wanted = sample.wanted
    largest = min(SPOT_RADIUS_RANGE_PX[1] / _RUNG, max(min(stack.shape[-2:]) / (2 * _NOISE_UNITS), 2))
    binning = 1
    first = 0
    noise = np.inf
    while True:
        # Each octave repeats two of the last one's layers, so that layers are compared at one resolution.
        sigmas = _FINEST * _RUNG ** np.arange(first, _LAYERS)
        layers = [narrow - wide for narrow, wide in pairwise(pool.map(partial(blur, stack), sigmas.tolist()))]
        for index in range(1, len(layers) - 1):
            if (sigma := float(binning * sigmas[index] * np.sqrt(_RUNG))) > largest:
                return
            # Noise hardly grows from one scale to the next. What does is a crowd of spots.
            noise = min(_spread(layers[index], sample.levels.step), _RUNG * noise)
            yield sigma, layers[index - 1 : index + 2], wanted, noise
        stack = block_means(stack, 2)
        wanted = wanted[..., ::2, ::2]
        binning = 2 * binning
        first = 2


def _spread(layer: Stack, step: float) -> float:
    """The standard deviation of the quieter pixels, blank ones aside; infinite if all are blank."""
    sizes = abs(layer.ravel()[:: 1 + 2 * (layer.size // (2 * _SPREAD_PIXELS))])
    sizes = sizes[sizes > _BLANK + _BLANK_STEPS * step]
    return float(np.quantile(sizes, _QUIET_SHARE)) / _QUIET_SIGMAS if len(sizes) else np.inf


def _ballot(layers: list[Stack], wanted: Flags, followed: Flags, noise: float, sign: int) -> tuple[Floats, float]:
    """For each frame, the votes that persist, their variance and about their number; and the sum of all votes."""
    finer, layer, coarser = layers
    strength = layer * np.float32(sign) * wanted
    pixels = maxima(strength, _NOISE_UNITS * noise)
    height = strength[pixels].astype(np.float64)
    extreme = (height > sign * finer[pixels]) & (height >= sign * coarser[pixels])
    votes = extreme * ((height - _NOISE_UNITS * noise) * _roundness(layer, pixels)) ** 2
    partners = count_partners(pixels[0], np.column_stack(pixels[:1:-1]), height, extreme, followed, layer.shape)
    reach = partners.best_reach(votes)
    total, error = (column[reach] for column in partners.tally(votes))
    asked = votes[partners.asked]
    per_frame = votes.sum() / len(layer) / (asked.sum() + LEAST_DIVISOR)
    count = max(total, 0) / (asked @ asked + LEAST_DIVISOR) * votes.sum() / len(layer)
    return np.array([total * per_frame, (error * per_frame) ** 2 + LEAST_DIVISOR, count]), float(votes.sum())


def _roundness(layer: Stack, pixels: Pixels) -> Floats:
    """1 where a peak curves alike in all directions, and 0 on a ridge."""
    squares = around(layer, pixels, 1).astype(np.float64)
    centre = squares[:, 1, 1]
    xx = squares[:, 1, 0] + squares[:, 1, 2] - 2 * centre
    yy = squares[:, 0, 1] + squares[:, 2, 1] - 2 * centre
    twice_xy = (squares[:, 0, 0] + squares[:, 2, 2] - squares[:, 0, 2] - squares[:, 2, 0]) / 2
    return np.asarray(np.clip(1 - ((xx - yy) ** 2 + twice_xy**2) / ((xx + yy) ** 2 + LEAST_DIVISOR), 0, 1))
