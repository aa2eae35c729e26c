"""A first guess at the size and polarity of a movie's spots, from the extremes of its scale space."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from trimgui.data.arrays import Flags, Floats
from trimgui.data.progress import Progress
from trimgui.data.settings import SPOT_RADIUS_RANGE_PX
from trimgui.detection.filters import Stack, around, block_means, blur, maxima, select
from trimgui.detection.sample import STAGE

_RUNG = 2**0.5
_FINEST = 0.45
_NOISE_UNITS = 3.0
_USUAL_SIGMA = 1.5
_GUESSES = 3


class Guess(NamedTuple):
    """`sign` is 1 for bright spots and -1 for dark ones; `majority`, from 0 to 1, is how one-sided the vote was.

    `voters` is about how many spots voted.
    """

    sigma: float
    sign: int
    majority: float
    voters: float


def guess_scales(stack: Stack, wanted: Flags, step: float, progress: Progress) -> list[Guess]:
    """Likely standard deviations of the spots, best first.

    Every round extreme votes with its height above the noise. Noise casts as many dark votes as bright ones, and a
    cell or a nucleus casts few, so the scales with a large and sure surplus are those of organelles.
    """
    rungs: list[tuple[float, Floats]] = []
    for rung in _votes(stack, wanted, step):
        progress(STAGE, 1 - 0.5 ** (len(rungs) / 3))
        rungs.append(rung)
    if not any(len(votes) for _, votes in rungs):
        return [Guess(_USUAL_SIGMA, 1, 0.0, 0.0)]
    sums = np.array([(votes.sum(), abs(votes).sum(), votes @ votes) for _, votes in rungs])
    surplus, turnout, power = (np.convolve(column, [0.5, 1, 0.5])[1:-1] for column in sums.T)
    sureness = abs(surplus) / np.sqrt(power + 1e-30)
    merit = abs(surplus) * sureness
    beside = np.pad(merit, 1)
    best, *others = np.argsort(-merit)
    sign = np.where(surplus >= 0, 1, -1)
    # The gaps between spots always vote for the other sign.
    least = merit[best] * np.where(sign == sign[best], 0.05, 0.3)
    rivals = (merit >= beside[:-2]) & (merit >= beside[2:]) & (sureness > 2.5) & (merit > least)
    return [
        Guess(rungs[i][0], int(sign[i]), abs(surplus[i]) / (turnout[i] + 1e-30), sureness[i] ** 2)
        for i in [best, *(other for other in others if rivals[other])][:_GUESSES]
    ]


def _votes(stack: Stack, wanted: Flags, step: float) -> Iterator[tuple[float, Floats]]:
    """For each scale, the signed heights of the extremes that are stronger there than at the scales beside it."""
    largest = min(SPOT_RADIUS_RANGE_PX[1] / 2**0.5, max(min(stack.shape[1:]) / 5, 2))
    binning, first, noise = 1, 0, np.inf
    while True:
        # Each octave repeats two of the last one's layers, so that layers are compared at one resolution.
        sigmas = _FINEST * _RUNG ** np.arange(first, 7)
        layers = [narrow - wide for narrow, wide in pairwise(blur(stack, float(sigma)) for sigma in sigmas)]
        for index in range(1, len(layers) - 1):
            if (sigma := float(binning * sigmas[index] * _RUNG**0.5)) > largest:
                return
            finer, layer, coarser = layers[index - 1 : index + 2]
            # Noise hardly grows from one scale to the next. What does is a crowd of spots.
            noise = min(_spread(layer, step), _RUNG * noise)
            # The smallest spots respond a little more one rung below the first; single pixels far more.
            finer = finer * np.float32(0.7) if sigma < 0.9 else finer
            yield sigma, _extremes(finer, layer, coarser, wanted, _NOISE_UNITS * noise)
        stack, wanted, binning, first = block_means(stack, 2), wanted[:, ::2, ::2], 2 * binning, 2


def _spread(layer: Stack, step: float) -> float:
    """The standard deviation of the quieter pixels, blank ones aside; infinite if all are blank."""
    sizes = abs(layer.ravel()[:: 1 + 2 * (layer.size // 60_000)])
    sizes = sizes[sizes > 1e-6 + 0.002 * step]
    return float(np.quantile(sizes, 0.3)) / 0.385 if len(sizes) else np.inf


def _extremes(finer: Stack, layer: Stack, coarser: Stack, wanted: Flags, least: float) -> Floats:
    strength = abs(layer) * wanted
    pixels = maxima(strength, least)
    pixels = select(pixels, (strength[pixels] > abs(finer[pixels])) & (strength[pixels] >= abs(coarser[pixels])))
    squares = around(layer, pixels, 1).astype(np.float64)
    centre = squares[:, 1, 1]
    xx, yy = squares[:, 1, 0] + squares[:, 1, 2] - 2 * centre, squares[:, 0, 1] + squares[:, 2, 1] - 2 * centre
    xy = (squares[:, 0, 0] + squares[:, 2, 2] - squares[:, 0, 2] - squares[:, 2, 0]) / 4
    roundness = np.clip(4 * (xx * yy - xy**2) / ((xx + yy) ** 2 + 1e-30), 0, 1)
    return np.asarray((centre - np.sign(centre) * least) * roundness**2)
