"""Learning how organelles appear, are seen and leave, and how alike their spots look."""

from dataclasses import replace

import numpy as np

from trimgui.data.arrays import Flags, Floats, sums
from trimgui.linking.candidates.links import CandidateLinks
from trimgui.linking.inference.propagation import Beliefs
from trimgui.linking.learning.sampling import PRIOR_COUNT, sample
from trimgui.linking.model.factors import Factors, false_weight, seen_again
from trimgui.linking.model.parameters import PRIOR_BIRTH, PRIOR_DETECTION, PRIOR_FALSE, PRIOR_SURVIVAL, LinkModel
from trimgui.linking.scene.appearance import STRENGTH_CLASSES
from trimgui.linking.scene.scene import LONGEST_LINK, MARGIN_CLASSES, SPANS, Scene

_CLASS_PRIOR_COUNT = 30.0
"""How many spots the mean over all classes counts for in each class."""
_MODE_PRIOR_COUNT = 10.0
"""How many births, and deaths, the mean over all modes counts for in each mode."""
_CHANCE_RANGE = (0.3, 0.999)
"""Of detection and survival."""
_MOST_FALSE = 0.98
_SURVIVAL_UPDATES = 4
_MOST_DELAY = 2.0
"""Rates are per usual interval, so frames that took longer than this many times the usual teach nothing of them."""
_UNRELATED_PAIRS = 3
"""Imagined, to keep a small movie from trusting likeness too much."""


def learn_presence(
    scene: Scene, links: CandidateLinks, factors: Factors, beliefs: Beliefs, model: LinkModel
) -> LinkModel:
    """Detection, survival, births and false spots, counted where the frames around a spot could show them."""
    count = len(scene)
    false = beliefs.alone * false_weight(scene, model) / factors.alone
    linked = sums(links.source, beliefs.link, count)
    frames_linked = sums(links.source, beliefs.link * links.span, count)
    staying = np.maximum(1 - false - sums(links.target, beliefs.left, count), linked)
    everyone = np.ones(count)

    def share(hits: Floats, trials: Floats, where: Flags, prior: float) -> Floats:
        overall = (hits[where].sum() + PRIOR_COUNT * prior) / (trials[where].sum() + PRIOR_COUNT)
        hits, trials = (sums(scene.strength, values * where, STRENGTH_CLASSES) for values in (hits, trials))
        return np.asarray((hits + _CLASS_PRIOR_COUNT * overall) / (trials + _CLASS_PRIOR_COUNT))

    ahead = _is_usual(scene, 1)
    detection = np.clip(share(linked, frames_linked, ahead, PRIOR_DETECTION), *_CHANCE_RANGE)
    followed = share(linked, staying, ahead, PRIOR_SURVIVAL)
    survival = model.survival
    for _ in range(_SURVIVAL_UPDATES):
        survival = np.clip(survival * followed / seen_again(detection, survival), *_CHANCE_RANGE)
    behind = _is_usual(scene, -1)
    born = beliefs.born @ behind + _MODE_PRIOR_COUNT * model.start
    died = beliefs.died @ ahead
    arrived = beliefs.modes @ ahead[links.target]
    lost = (died.sum() + 1) / (arrived.sum() + 2)
    births = beliefs.born.sum(axis=0) + beliefs.alone - false
    return replace(
        model,
        born=born / born.sum(),
        staying=(1 - (died + _MODE_PRIOR_COUNT) / (arrived + _MODE_PRIOR_COUNT / lost)) / (1 - lost),
        detection=detection,
        survival=survival,
        birth=share(births, everyone, behind, PRIOR_BIRTH),
        false=np.minimum(share(false, everyone, everyone > 0, PRIOR_FALSE), _MOST_FALSE),
        margin_birth=_by_margin(scene, births, behind),
        margin_death=_by_margin(scene, beliefs.died.sum(axis=0), ahead),
    )


def _by_margin(scene: Scene, events: Floats, where: Flags) -> Floats:
    """The count in each margin class over what an even spread would give it."""
    counts = sums(scene.margin, events * where, MARGIN_CLASSES)
    even = np.bincount(scene.margin[where], minlength=MARGIN_CLASSES) * counts.sum() / max(where.sum(), 1)
    return np.asarray((counts + _MODE_PRIOR_COUNT) / (even + _MODE_PRIOR_COUNT))


def learn_likeness(scene: Scene, links: CandidateLinks, beliefs: Beliefs, model: LinkModel) -> LinkModel:
    """For standard normal features, the covariance of linked spots is 1 − half that of their difference."""
    link = beliefs.link
    rows = sample(link)
    difference = scene.features[links.source[rows]] - scene.features[links.target[rows]]
    known = np.isfinite(difference).all(axis=1)
    weight = link[rows[known]]
    identity = np.eye(difference.shape[1])
    scatter = np.einsum("n,ni,nj->ij", weight, difference[known], difference[known]) / 2
    return replace(
        model, covariance=identity - (scatter + _UNRELATED_PAIRS * identity) / (weight.sum() + _UNRELATED_PAIRS)
    )


def _is_usual(scene: Scene, direction: int) -> Flags:
    """The spots for which the frames that a link can reach were all observed, without a long wait."""
    observed = np.all([scene.is_observed(direction * span) for span in SPANS], axis=0)
    return np.asarray(observed & (scene.elapsed(direction * LONGEST_LINK) <= _MOST_DELAY * LONGEST_LINK))
