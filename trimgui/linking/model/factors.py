"""From the model and the candidate links to the weights of the graph."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from trimgui.data.arrays import Floats, Ints
from trimgui.linking.candidates.constraints import Constraints
from trimgui.linking.candidates.links import RUNNING, CandidateLinks
from trimgui.linking.model.likeness import likeness
from trimgui.linking.model.motion import RunPairs, first_step_density, pause_densities
from trimgui.linking.model.parameters import LinkModel
from trimgui.linking.scene.scene import LONGEST_LINK, SPANS, Scene
from trimgui.linking.scene.vectors import Vectors

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_LEAST_DEATH_SHARE = 0.2
"""Of the usual chance, for the mode in which organelles are lost least often."""
_CERTAIN = 1e9
"""The odds of a link that the user has kept."""


@dataclass(frozen=True, eq=False)
class Factors:
    """The weights of the graph; a first axis runs over the modes, of which the last is the running one.

    alone             per spot: false, or seen once
    birth, death      (modes, spots): before a step in each mode, and after one
    entry, exit       per link: what a run adds to them by crossing the field's edge
    step              (modes, links): a link in each mode, given nothing of the one before
    switch            from mode to mode, less the runs that go on
    onward            (links, links): one running link after another
    """

    source: Ints
    target: Ints
    alone: Floats
    birth: Floats
    death: Floats
    entry: Floats
    exit: Floats
    step: Floats
    switch: Floats
    onward: "csr_array"


def make_factors(
    scene: Scene, links: CandidateLinks, model: LinkModel, pairs: RunPairs | None, constraints: Constraints
) -> Factors:
    """With ρ the density of spots, and G(g) the chance that an organelle is next seen g frames on:

        false  = ρ · false share
        birth  = ρ · birth share · born(mode) + ρ_real · start(mode) · (Σ G of usual frames − Σ G of those before)
        death  = 1 − staying(mode) · Σ G
        step   = G(span) · p(Δx | mode) · likeness
        onward = P(run goes on) · G(span) · p(Δx | the step before) · likeness

    Near the field's sides births and deaths have a learned factor.
    The second part of a birth is the organelles that were there but could not be seen, as in the first frame.
    Without `pairs`, a run's step ignores the one before.
    """
    from scipy.sparse import csr_array

    ahead = _next_seen(scene, model, 1)
    seen_next = (ahead * [scene.is_observed(span) for span in SPANS]).sum(axis=0)
    unseen_before = unseen_share(scene, model, -1)
    seen_before = seen_again(model.detection, model.survival)[scene.strength] - unseen_before

    real = scene.density * (1 - model.false[scene.strength])
    new = scene.density * model.birth[scene.strength] * model.margin_birth[scene.margin]
    birth = np.outer(model.born, new) + np.outer(model.start, real * unseen_before)
    lost = 1 - seen_next
    death = np.maximum(1 - np.outer(model.staying, seen_next), _LEAST_DEATH_SHARE * lost)
    at_margin = np.where(scene.is_observed(1), np.minimum(model.margin_death[scene.margin], 1 / lost), 1)
    death *= at_margin
    lost *= at_margin
    # A track is expected to end where the user has cut it; otherwise its ends would take other, unlikely links.
    cut_source, cut_target = constraints.cut.T
    death[:, cut_source] = lost[cut_source] = 1.0
    birth[:, cut_target] = np.outer(model.start, real[cut_target])

    weight = ahead[np.minimum(links.span, LONGEST_LINK) - 1, links.source]
    weight *= likeness(scene.features[links.source], scene.features[links.target], model.covariance)
    weight *= _real_over_expected(scene, links, model)
    step = np.array([*pause_densities(scene, links, model), first_step_density(links, model)])
    if len(constraints.kept):
        kept = constraints.keep(links.source, links.target)
        step[:, kept] += 1 / _CERTAIN
        weight[kept] = _CERTAIN**2

    switch = model.switch * model.staying[:, None]
    runs_on = switch[RUNNING, RUNNING]
    onward = csr_array((len(links), len(links)))
    if pairs is not None:
        switch[RUNNING, RUNNING] *= model.turn[0]
        goes_on = runs_on * (1 - model.turn[0]) * pairs.density * weight[pairs.second]
        rows = np.concatenate([[0], np.cumsum(np.bincount(pairs.first, minlength=len(links)))])
        onward = csr_array((goes_on, pairs.second, rows), shape=onward.shape)
    came_in = outside(scene, scene.at(links.source) - links.velocity * scene.elapsed(-1)[links.source])
    goes_out = outside(scene, scene.at(links.target) + links.velocity * scene.elapsed(1)[links.target])
    return Factors(
        source=links.source,
        target=links.target,
        alone=false_weight(scene, model) + birth.sum(axis=0) * lost,
        birth=birth,
        death=death,
        entry=came_in * (real * seen_before)[links.source] * (model.start[RUNNING] * runs_on),
        exit=goes_out * seen_next[links.target] * runs_on,
        step=step * weight,
        switch=switch,
        onward=onward,
    )


def false_weight(scene: Scene, model: LinkModel) -> Floats:
    return np.asarray(scene.density * model.false[scene.strength])


def seen_again(detection: Floats, survival: Floats) -> Floats:
    """Σ G over evenly spaced frames that were all observed."""
    return np.asarray(survival * detection * sum((survival * (1 - detection)) ** (span - 1) for span in SPANS))


def unseen_share(scene: Scene, model: LinkModel, direction: int) -> Floats:
    """Per spot, how much less likely than usual its organelle is seen in the frames after (1) or before (−1) it."""
    seen = (_next_seen(scene, model, direction) * [scene.is_observed(direction * span) for span in SPANS]).sum(axis=0)
    return np.asarray(np.maximum(seen_again(model.detection, model.survival)[scene.strength] - seen, 0))


def outside(scene: Scene, places: Vectors) -> Floats:
    """1 for each place beyond the box that holds the spots, else 0."""
    low = scene.position.min(axis=1, keepdims=True)
    high = scene.position.max(axis=1, keepdims=True)
    return np.where(((places < low) | (places > high)).any(axis=0), 1.0, 0.0)


def _next_seen(scene: Scene, model: LinkModel, direction: int) -> Floats:
    """(spans, spots): G(g) = pS^Δt · (1 − pD)^(frames missed) · pD · pM^(Δt − g). A dropped frame is no miss.

    pM is the chance of keeping to a run or a pause for one interval. An organelle that changed between them while
    the camera waited could be anywhere, so it counts as lost: after a long wait only what can be known is linked.
    """
    detection = model.detection[scene.strength]
    log_survival = np.log(model.survival)[scene.strength]
    log_same_mode = np.log1p(-np.interp(model.start[RUNNING], [0, 1], [model.run_start, model.run_stop]))
    chances = []
    missed = np.ones(len(scene))
    for span in SPANS:
        elapsed = scene.elapsed(direction * span)
        followed = np.exp(log_survival * elapsed + log_same_mode * np.maximum(elapsed - span, 0))
        chances.append(followed * missed * detection)
        missed = missed * (1 - detection * scene.is_observed(direction * span))
    return np.array(chances)


def _real_over_expected(scene: Scene, links: CandidateLinks, model: LinkModel) -> Floats:
    """Weak spots are rarer among organelles than among spots, unless the link's source foretells a weak one."""
    real = 1 - model.false[scene.strength]
    foretold = float(np.clip(model.covariance[0, 0], 0, 1)) if model.covariance.size else 0.0
    return np.asarray(real[links.target] / (foretold * real[links.source] + (1 - foretold) * real.mean()))
