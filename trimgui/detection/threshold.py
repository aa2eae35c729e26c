"""Which scores to believe.

Smooth Gaussian noise has a known number of peaks at each score. A spot's confidence compares that with the number
of real spots that the sample shows at low scores.
"""

from dataclasses import dataclass

import numpy as np

from trimgui.data.arrays import Floats

SURVEY_THRESHOLD = 4.0
_LEAST_ODDS = 0.2  # the linker rejects false spots well, but cannot invent missing ones
_BEYOND_NOISE = 7.5  # noise reaches this once in 10¹² pixels
_LEAST_EVEN = 3.8
_CENSORED_EVEN, _CENSORED_STRETCH = 4.8, 1.3  # the traces of clipping and compression have long tails
_MOST_SENSITIVE = 3.0


@dataclass(frozen=True)
class Scores:
    """At `even`, a spot is as likely real as not. `clear` is the median score of the movie's spots.

    `stretch` is the score that is as rare in this movie's noise as 1 is in Gaussian noise.
    """

    even: float
    clear: float
    stretch: float

    def threshold(self, sensitivity: float | None) -> float:
        automatic = np.sqrt(self.even**2 - self._margin())
        ends = [max(self.clear, 2 * automatic), automatic, min(_MOST_SENSITIVE, 0.85 * automatic)]
        return float(np.exp(np.interp(0.5 if sensitivity is None else sensitivity, [0, 0.5, 1], np.log(ends))))

    def confidence(self, score: Floats, threshold: float) -> Floats:
        # A user who lowers the threshold says that there are real spots down there.
        even = min(self.even**2, threshold**2 + self._margin())
        return np.asarray(np.minimum(1 / (1 + np.exp((even - score**2) / (2 * self.stretch**2))), 0.999))

    def _margin(self) -> float:
        """The square of `even` less that of the threshold."""
        return float(-2 * np.log(_LEAST_ODDS) * self.stretch**2)


def learn_scores(score: Floats, area: float, censored: bool) -> Scores:
    """From the scores above `SURVEY_THRESHOLD` in an area, which is in squared standard deviations of a spot."""
    stretch = _stretch(score, area)
    score = score / stretch
    levels = np.array([4.5, 5.0, 5.5, 6.0, 7.0])
    found, by_chance = (score[:, None] > levels).sum(axis=0), _noise_peaks(levels, area)
    # Only a large surplus shows that there are spots at all. Of skewed or censored noise the theory says too little.
    surplus = (found > 8 * by_chance + np.array([12, 8, 5, 3, 0])).any()
    if not surplus or ((censored or stretch > 1.1) and not _has_shoulder(score)):
        return Scores(stretch * max(_BEYOND_NOISE, 1.5 * score.max(initial=0)), 0.0, stretch)
    faint = (found[0] - found[-1] - by_chance[0]) / (levels[-1] - levels[0])
    density = max(faint, 0.02 * found[0])
    trial = np.linspace(_LEAST_EVEN, _BEYOND_NOISE, 200)
    even = trial[np.argmin(abs(np.log(trial * _noise_peaks(trial, area) / density)))]
    clear = stretch * float(np.median(score[score > levels[0]]))
    if censored:
        return Scores(max(stretch * float(even), _CENSORED_EVEN), clear, max(stretch, _CENSORED_STRETCH))
    return Scores(stretch * float(even), clear, stretch)


def _has_shoulder(score: Floats) -> bool:
    """Whether some scores stand apart. The peaks of any noise grow steadily rarer with height; spots do not."""
    score = np.sort(score)
    levels = 4.5 * 1.2 ** np.arange(20)
    above, far_above = (len(score) - np.searchsorted(score, factor * levels) for factor in (1, 1.5))
    return bool((far_above > 0.25 * above + min(0.5 * above[0], 3)).any())


def _stretch(score: Floats, area: float) -> float:
    """How much longer the noise's tail is than a Gaussian's, from the pile of scores just above the threshold."""
    edges = SURVEY_THRESHOLD + np.array([0, 1, 2, 4])
    lowest, _, higher = np.histogram(score, edges)[0] / np.diff(edges)
    pile = lowest - higher - np.sqrt(lowest + higher)
    trial = np.linspace(1, 2, 101)
    expected = _noise_peaks(edges[0] / trial, area) - _noise_peaks(edges[1] / trial, area)
    return float(trial[np.argmax(expected >= min(pile, expected.max()))])


def _noise_peaks(score: Floats, area: float) -> Floats:
    """The expected Euler characteristic of the response above each score (Adler, The Geometry of Random Fields)."""
    return np.asarray(0.65 * max(area, 1) * (2 * np.pi) ** -1.5 * score * np.exp(-(score**2) / 2))
