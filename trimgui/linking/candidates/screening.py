"""Dropping the first candidates that have no chance, by a cheap model in which a step ignores the one before.

With one mode, belief propagation needs only the odds w of each link (Williams and Lau 2014):

    forward(e) = w(e) / (1 + Σ w · backward of its source's other links)
    backward(e) = 1 / (1 + Σ forward of its target's other links)
"""

import numpy as np

from trimgui.data.arrays import Floats, Ints, sums
from trimgui.linking.candidates.links import links_between
from trimgui.linking.model.factors import seen_again
from trimgui.linking.model.likeness import likeness
from trimgui.linking.model.motion import first_step_density, pause_densities
from trimgui.linking.model.parameters import LinkModel
from trimgui.linking.scene.scene import Scene

_SWEEPS = 3
_LINKS_AT_ONCE = 16_000
"""Few enough to stay in the cache."""


def step_odds(scene: Scene, source: Ints, target: Ints, model: LinkModel) -> Floats:
    """p(Δx) / ρ, with the modes in their usual shares."""
    odds = 1 / scene.density[target]
    for start in range(0, len(source), _LINKS_AT_ONCE):
        piece = slice(start, start + _LINKS_AT_ONCE)
        links = links_between(scene, source[piece], target[piece])
        densities = (*pause_densities(scene, links, model), first_step_density(links, model))
        odds[piece] *= sum(share * density for share, density in zip(model.start, densities, strict=True))
    return odds


def rough_probability(scene: Scene, source: Ints, target: Ints, model: LinkModel) -> Floats:
    odds = step_odds(scene, source, target, model)
    odds *= likeness(scene.features[source], scene.features[target], model.covariance)
    lost = 1 - seen_again(model.detection, model.survival) + model.false
    odds *= (model.detection / lost)[scene.strength][source]
    odds /= (model.birth + model.false)[scene.strength][target]
    weight = odds
    for _ in range(_SWEEPS):
        forward = odds / (1 + np.maximum(sums(source, weight, len(scene))[source] - weight, 0))
        weight = odds / (1 + np.maximum(sums(target, forward, len(scene))[target] - forward, 0))
    return np.asarray(weight / (1 + sums(source, weight, len(scene))[source]))
