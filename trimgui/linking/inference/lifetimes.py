"""Objects that have a typical lifetime, such as coated pits: an old track more likely ends than goes on as a new one.

The graph gives every spot the same chance of being its track's last, so lifetimes are exponential there. Here a Weibull
law S(t) = exp(−(t / λ)^k) is fitted to the tracks. With g(t) the weight of a track that is seen for a time t, which is
S(t) if the movie cuts it short and −S'(t) if not, the odds of a link between parts of lengths a and b, against the
track ending there, gain the factor

    R = g(a + b) / (g(a) g(b)),  over the same for k = 1

Only ageing is allowed for, k > 1. Stray short tracks make k < 1 in most movies, and say nothing about the long ones.
"""

from dataclasses import dataclass, replace

import numpy as np

from trimgui.data.arrays import Flags, Floats, sums
from trimgui.linking.inference.acceptance import chain_heads
from trimgui.linking.inference.posterior import LinkPosterior
from trimgui.linking.scene.scene import Scene
from trimgui.linking.scene.vectors import TINY

_SHAPES = 2 ** np.linspace(0, 2, 17)
"""The values of k that are tried, from 1."""
_SHORTEST = 1.5
"""A lone spot is no track, so the fit is truncated between one interval and two."""
_LEAST_EVIDENCE = 10.0
"""The log likelihood ratio by which ageing has to beat k = 1."""


@dataclass(frozen=True)
class Weibull:
    shape: float
    scale: float

    @classmethod
    def fitted(cls, shape: float, lifetime: Floats, is_whole: Flags) -> "Weibull":
        """With the likeliest λ."""
        return cls(shape, float(((lifetime**shape - _SHORTEST**shape).sum() / is_whole.sum()) ** (1 / shape)))

    def log_likelihood(self, lifetime: Floats, is_whole: Flags) -> float:
        return float((self.log_weight(lifetime, is_whole) + (_SHORTEST / self.scale) ** self.shape).sum())

    def log_weight(self, lifetime: Floats, is_whole: Flags) -> Floats:
        """log g."""
        hazard = self.shape / self.scale * (lifetime / self.scale) ** (self.shape - 1)
        return np.asarray(is_whole * np.log(hazard) - (lifetime / self.scale) ** self.shape)


def within_lifetimes(scene: Scene, links: LinkPosterior, weighed: LinkPosterior) -> LinkPosterior:
    """The accepted links with their odds corrected, less those at which the track then more likely ends."""
    track = chain_heads(links, len(scene))[links.source]
    time = scene.time_of(scene.frame)
    last = np.arange(len(scene))
    np.maximum.at(last, track, links.target)
    is_born = scene.frame[track] > 0
    dies = scene.frame[last[track]] < scene.frame[-1]
    before = time[links.source] - time[track] + 1
    after = time[last[track]] - time[links.target] + 1
    whole = time[last[track]] - time[track] + 1

    once = (links.source == track) & is_born & (whole > _SHORTEST)
    if not dies[once].any():
        return links
    laws = [Weibull.fitted(shape, whole[once], dies[once]) for shape in _SHAPES]
    evidence = [law.log_likelihood(whole[once], dies[once]) for law in laws]
    if max(evidence) - evidence[0] < _LEAST_EVIDENCE:
        return links

    def log_odds(law: Weibull) -> Floats:
        return law.log_weight(whole, is_born & dies) - law.log_weight(before, is_born) - law.log_weight(after, dies)

    ratio = np.maximum(np.exp(log_odds(laws[int(np.argmax(evidence))]) - log_odds(laws[0])), TINY)
    going_on = sums(weighed.source, weighed.probability, len(scene))[links.source]
    arriving = sums(weighed.target, weighed.probability, len(scene))[links.target]
    broken = np.maximum(1 - np.maximum(np.minimum(going_on, arriving), links.probability), 0)
    corrected = replace(links, probability=ratio * links.probability / (ratio * (1 - broken) + broken))
    # One cut changes the lengths beside a track's other links, so only its weakest link goes.
    against = broken / (ratio * links.probability)
    most = np.zeros(len(scene))
    np.maximum.at(most, track, against)
    return corrected.take((against <= 1) | (against < most[track]))
