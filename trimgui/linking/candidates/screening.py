"""Dropping the first candidates that have no chance, by a cheap model in which a step ignores the one before.

With one mode, belief propagation needs only the odds w of each link (Williams and Lau 2014):

    forward(e) = w(e) / (1 + Σ w · backward of its source's other links)
    backward(e) = 1 / (1 + Σ forward of its target's other links)
"""

import numpy as np

from trimgui.data.arrays import Floats, sums
from trimgui.linking.candidates.links import CandidateLinks
from trimgui.linking.model.factors import seen_again
from trimgui.linking.model.likeness import likeness
from trimgui.linking.model.motion import first_step_density, pause_densities
from trimgui.linking.model.parameters import LinkModel
from trimgui.linking.scene.scene import Scene

_SWEEPS = 3


def step_odds(scene: Scene, links: CandidateLinks, model: LinkModel) -> Floats:
    """p(Δx) / ρ, with the modes in their usual shares."""
    densities = (*pause_densities(scene, links, model), first_step_density(links, model))
    mixed = sum(share * density for share, density in zip(model.start, densities, strict=True))
    return np.asarray(mixed / scene.density[links.target])


def rough_probability(scene: Scene, links: CandidateLinks, model: LinkModel) -> Floats:
    odds = step_odds(scene, links, model)
    odds *= likeness(scene.features[links.source], scene.features[links.target], model.covariance)
    lost = 1 - seen_again(model.detection, model.survival) + model.false
    odds *= (model.detection / lost)[scene.strength[links.source]]
    odds /= (model.birth + model.false)[scene.strength[links.target]]
    weight = odds
    for _ in range(_SWEEPS):
        forward = odds / (1 + np.maximum(sums(links.source, weight, len(scene))[links.source] - weight, 0))
        weight = odds / (1 + np.maximum(sums(links.target, forward, len(scene))[links.target] - forward, 0))
    return np.asarray(weight / (1 + sums(links.source, weight, len(scene))[links.source]))
