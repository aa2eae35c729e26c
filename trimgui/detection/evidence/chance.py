"""The chance that a spot of a given score is a real object.

Two things can show that spots are noise. Smooth Gaussian noise has a known number of peaks at each score, whether it
changes or stays, as a camera's fixed pattern does. Any other noise gives itself away by not being there again in the
next frame. A spot's chance is the lower of what the two leave.
"""

from dataclasses import dataclass

import numpy as np

from trimgui.data.arrays import Floats, sums
from trimgui.detection.evidence.persistence import SURE, WEAKEST_PARTNER, Partners

LEAST_SCORE = 3.2
"""The survey looks this far down, so that it sees noise too."""

_LEAST_CHANCE = 1 / 6  # the linker rejects false spots well, but cannot invent missing ones
_MOST_CHANCE = 0.999
BEYOND_NOISE = 7.5  # Gaussian noise reaches this once in 10¹² pixels
_FAINT = 4.5
_SURPLUS = 5  # times as many spots as Gaussian noise would give
_APART = 1.5
_LEVELS = LEAST_SCORE * 1.04 ** np.arange(100)
_POOLED = 4  # so many levels share one count of partners
_FEWEST_PEAKS = 1e-3  # an expected number that is as good as none
_MOST = 2 / 3
_STRICTLY_RISING = 1e-9  # so that a level can be read from a chance


@dataclass(frozen=True, eq=False)
class Chances:
    """`chance` is that of a spot at each of `_LEVELS`; all 0 if nothing was found but noise.

    `clear` is the median score of the movie's objects. `sureness` is how far their partners pass chance, in standard
    errors. `asked` is how many objects had a next frame.
    """

    chance: Floats
    clear: float
    sureness: float
    asked: int

    @property
    def found_any(self) -> bool:
        return bool(self.chance[-1] > 0)

    @property
    def automatic(self) -> float:
        if not self.found_any:
            return self.clear
        rising = self.chance + _STRICTLY_RISING * np.arange(len(_LEVELS))
        return float(np.interp(_LEAST_CHANCE, rising, _LEVELS))

    def at(self, score: Floats) -> Floats:
        return np.asarray(np.interp(score, _LEVELS, self.chance))

    def threshold(self, sensitivity: float | None, from_examples: float | None = None) -> float:
        middle = from_examples or self.automatic
        ends = [max(self.clear, 2 * middle), middle, min(LEAST_SCORE, middle * WEAKEST_PARTNER ** (1 / 2))]
        return float(np.exp(np.interp(1 / 2 if sensitivity is None else sensitivity, [0, 1 / 2, 1], np.log(ends))))

    def confidence(self, score: Floats, threshold: float) -> Floats:
        # A user who lowers the threshold says that there are real spots down there.
        if not self.found_any:
            return np.minimum(
                1 - (1 - _LEAST_CHANCE) * (threshold / np.maximum(score, threshold)) ** SURE, _MOST_CHANCE
            )
        chance = self.at(score * max(self.automatic / threshold, 1))
        return np.asarray(np.clip(chance, _LEAST_CHANCE, _MOST_CHANCE))


def learn_chances(score: Floats, partners: Partners, by_theory: float, alike: bool) -> Chances:
    """From a sample's spots above `LEAST_SCORE`. `by_theory` is `resolution_elements` of the sample.

    Spots that do not persist may only be too fast. They count if they stand apart from the noise and are `alike`.
    """
    gaussian = _beside_gaussian_noise(score, by_theory)
    likely = np.interp(score, _LEVELS, gaussian)
    # The clearest spots may be the only real ones, or too few to tell.
    sureness = max(partners.sureness(likely * (score > level)) for level in _LEVELS[:: 2 * _POOLED])
    standing_out = _above(score, _LEVELS) > _SURPLUS * _noise_peaks(_LEVELS, by_theory) + 1 / 2
    chance = gaussian * standing_out[_noise_peaks(_LEVELS, by_theory) > _FEWEST_PEAKS].any()
    if not chance.any():
        chance = gaussian * (_LEVELS > BEYOND_NOISE) * (score > BEYOND_NOISE).any()
    if sureness > SURE:
        chance = np.minimum(chance, _beside_passing_noise(score, partners))
    elif len(partners.asked) and not _all_there_again(score, partners):
        # Among many levels, one persists a little by luck. So a weak sign counts only for all that it would let in.
        gap = _gap(score)
        chance = chance * (gap < _LEVELS) * (alike or partners.sureness(likely * (score > gap)) > SURE / 2)
    real = np.interp(score, _LEVELS, chance) > 1 / 2
    if not real.any():
        return Chances(0 * chance, max(BEYOND_NOISE, _APART**2 * score.max(initial=0)), sureness, 0)
    return Chances(chance, float(np.median(score[real])), sureness, int(real[partners.asked].sum()))


def resolution_elements(pixels: float, sigma: float, band: tuple[float, float], slices: int, depth: float) -> float:
    """The factor of `_noise_peaks`, for the response to a `band` in so many pixels of stacks of so many slices."""
    inner, outer = np.square(band)
    # The variance of the response's slope over that of the response, for a difference of two Gaussians.
    terms = np.array([1, -2, 1])
    widths = np.array([2 * inner, inner + outer, 2 * outer])
    roughness = (terms @ widths**-2) / (terms @ widths**-1)
    layers = 1 + (slices - 1) * _FAINT / (2 * np.sqrt(np.pi) * depth)
    return float(max(pixels / slices * roughness, 1) * min(layers, slices))


def _noise_peaks(score: Floats, elements: float) -> Floats:
    """The expected Euler characteristic of the response above each score (Adler, The Geometry of Random Fields)."""
    return np.asarray(elements * score * np.exp(-(score**2) / 2) / np.sqrt(2 * np.pi) ** 3)


def _above(score: Floats, levels: Floats) -> Floats:
    return np.asarray(len(score) - np.searchsorted(np.sort(score), levels), np.float64)


def _beside_gaussian_noise(score: Floats, elements: float) -> Floats:
    """The share of real spots at each level, if they are as dense at low scores as they are among the faint ones."""
    edges = np.array([_FAINT, BEYOND_NOISE])
    beyond_faint, beyond_noise = _above(score, edges) - _noise_peaks(edges, elements)
    real = max((beyond_faint - beyond_noise) / (BEYOND_NOISE - _FAINT), beyond_noise / BEYOND_NOISE**2, _FEWEST_PEAKS)
    return np.asarray(real / (real + _LEVELS * _noise_peaks(_LEVELS, elements)))


def _beside_passing_noise(score: Floats, partners: Partners) -> Floats:
    """The share of the spots at each level that persist as the clear ones do."""
    from scipy.special import ndtr

    score = score[partners.asked]
    excess = partners.excess[:, -1]
    variance = partners.variance[:, -1]
    # A faint object's score varies by 1 in each frame, so it often falls too low to be a partner.
    visible = ndtr((score - np.maximum(WEAKEST_PARTNER * score, score.min())) / np.sqrt(2))
    order = np.argsort(-score)
    # The clear spots are as many of the strongest as are surest to persist well.
    found = np.cumsum(excess[order])
    seen = np.cumsum(visible[order])
    clear = np.argmax((found - 2 * np.sqrt(np.cumsum(variance[order] + 1 / 2))) / seen)
    # Weak spots have more partners by chance, so they are asked within a shorter reach, which fast objects leave.
    within = np.clip(partners.excess[order[: clear + 1]].sum(axis=0) / seen[clear], 0, 1)
    persistence = np.minimum(within[partners.longest], within[-1])
    group = np.minimum(np.searchsorted(_LEVELS, score) // _POOLED, len(_LEVELS) // _POOLED - 1)
    found, expected, spread = (
        sums(group, each, len(_LEVELS) // _POOLED)
        for each in (excess, persistence * visible, variance + visible * persistence * (1 - persistence))
    )
    # Spots get the benefit of the doubt: half a standard error, and half a partner more.
    share = _rising(found + (np.sqrt(spread) + 1) / 2, expected + 1 / 2)
    # A codec copies some noise, and dim objects are less steady than clear ones, so neither end is ever reached.
    share = np.clip(share, 0, 1)
    share = share**2 / (share**2 + (1 - share) ** 2)
    middles = _LEVELS.reshape(-1, _POOLED).mean(axis=1)
    return np.asarray(np.interp(_LEVELS, middles, share))


def _rising(found: Floats, expected: Floats) -> Floats:
    """The isotonic regression of found / expected, by the max-min formula (Barlow et al. 1972)."""
    above, below = (np.r_[0, np.cumsum(each)] for each in (found, expected))
    start, stop = np.triu_indices(len(found))
    pooled = np.full((len(found),) * 2, np.inf)
    pooled[start, stop] = (above[stop + 1] - above[start]) / (below[stop + 1] - below[start])
    least_from = np.minimum.accumulate(pooled[:, ::-1], axis=1)[:, ::-1]
    return np.asarray(np.where(np.triu(np.ones_like(pooled, bool)), least_from, -np.inf).max(axis=0))


def _all_there_again(score: Floats, partners: Partners) -> bool:
    """Whether the clear spots persist, though they may be too few for that to be sure."""
    excess = partners.excess[score[partners.asked] > BEYOND_NOISE, -1]
    return bool(excess.sum() > (len(excess) + 1) * _MOST)


def _gap(score: Floats) -> float:
    """The least score above which most spots lie far higher; infinite if, as in any noise, they only thin out."""
    above = _above(score, _LEVELS)
    far_above = _above(score, _APART * _LEVELS)
    apart = far_above > above / 2 + SURE / 2
    return float(_LEVELS[np.argmax(apart)]) if apart.any() else np.inf
