"""Which organelle gave which spot.

The CPHD update knows how many organelles there are but not which is which: one component may explain two spots, and
the weight of a missed organelle is spread over all. Here the same weights are shared out again under the rule that an
organelle gives at most one spot, by belief propagation (Williams and Lau 2014).
"""

from typing import NamedTuple

import numpy as np

from trimgui.cphd.mixture import Mixture
from trimgui.cphd.update import Sensor, Weights
from trimgui.data.arrays import Floats, Ints

MOST_SWEEPS = 20
SETTLED = 0.01
MOST_ODDS = 1e10


class Links(NamedTuple):
    """The probability that the organelle with this label gave this spot."""

    label: Ints
    spot: Ints
    probability: Floats


def associate(
    mixture: Mixture, unseen: float, weights: Weights, sensor: Sensor, survival: float
) -> tuple[Weights, Links]:
    """`mixture` and `unseen` are the prediction. Each spot keeps its weight, and the missed organelles their total."""
    spot_count, missing = len(weights.newborn), 1 - sensor.detection
    labels, owner = np.unique(mixture.label, return_inverse=True)
    mass = np.bincount(owner, mixture.weight)
    exists = np.minimum(mass, survival)
    silent = 1 - sensor.detection * exists
    scale = exists / (mass * silent)

    newborn_density = sensor.detection * unseen / sensor.area
    otherwise = newborn_density + sensor.false_density
    pair_owner = owner[weights.component]
    pair_odds = np.minimum(np.exp(weights.log_support) * scale[pair_owner] / otherwise, MOST_ODDS)
    codes, link = np.unique(pair_owner * spot_count + weights.spot, return_inverse=True)
    organelle, spot = np.divmod(codes, max(spot_count, 1))
    odds = np.bincount(link, pair_odds).astype(np.float64, copy=False)
    offer, claimed = _propagate(organelle, spot, odds, len(labels))

    offered = np.bincount(spot, offer, spot_count)
    real = weights.newborn + np.bincount(weights.spot, weights.detected, spot_count)
    per_offer = real / (offered + newborn_density / otherwise)
    missed = mixture.weight * (missing * scale / (1 + claimed))[owner]
    per_miss = (weights.missed.sum() + weights.unseen) / (missed.sum() + missing * unseen)
    shared = weights._replace(
        detected=pair_odds * (offer / odds * per_offer[spot])[link],
        newborn=per_offer * (newborn_density / otherwise),
        missed=missed * per_miss,
        unseen=missing * unseen * per_miss,
    )
    return shared, Links(labels[organelle], spot, offer / (1 + offered[spot]))


def _propagate(organelle: Ints, spot: Ints, odds: Floats, organelle_count: int) -> tuple[Floats, Floats]:
    """Each link's odds as its spot sees them, and each organelle's odds of having been detected."""
    free = np.ones(len(odds))
    for _ in range(MOST_SWEEPS):
        claim = odds * free
        claimed = np.bincount(organelle, claim, organelle_count).astype(np.float64, copy=False)
        offer = odds / (1 + (claimed[organelle] - claim))
        before, free = free, 1 / (1 + (np.bincount(spot, offer)[spot] - offer))
        if np.abs(free - before).max(initial=0) < SETTLED:
            break
    return offer, claimed
