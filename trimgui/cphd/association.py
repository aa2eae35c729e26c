"""Which organelle gave which spot.

The CPHD update knows how many organelles there are but not which is which. One organelle may vouch for two spots,
which in a crowd turns false spots into organelles, and the weight of a missed one is spread over all. So each label's
support for a spot is first discounted by its other spots, by belief propagation.
"""

from typing import NamedTuple

import numpy as np

from trimgui.cphd.likelihood import Sensor, Support
from trimgui.cphd.mixture import Mixture
from trimgui.data.arrays import Floats, Ints

MOST_SWEEPS = 20
SETTLED = 0.01
LOG_MOST_ODDS = 23.0


class Links(NamedTuple):
    """The probability that the organelle with this label gave this spot."""

    label: Ints
    spot: Ints
    probability: Floats


def one_spot_each(
    support: Support, mixture: Mixture, unseen: float, sensor: Sensor, survival: float
) -> tuple[Support, Links]:
    """`mixture` and `unseen` are the prediction. The components of one label are one organelle, if it exists."""
    labels, owner = np.unique(mixture.label, return_inverse=True)
    mass = np.bincount(owner, mixture.weight)
    exists = np.minimum(mass, survival)
    scale = exists / (mass * (1 - sensor.detection * exists))
    log_otherwise = np.log((sensor.detection * unseen + sensor.false_per_frame) / sensor.area)

    pair_owner = owner[support.component]
    log_odds = np.minimum(support.log_value + (np.log(scale) - log_otherwise)[pair_owner], LOG_MOST_ODDS)
    codes, link = np.unique(pair_owner * support.spot_count + support.spot, return_inverse=True)
    organelle, spot = np.divmod(codes, max(support.spot_count, 1))
    odds = np.bincount(link, np.exp(log_odds)).astype(np.float64, copy=False)
    offer, claimed = _propagate(organelle, spot, odds, len(labels))

    discounted = support._replace(
        log_value=log_odds + (np.log(offer / odds) + log_otherwise)[link],
        claim_on_missed=mixture.weight * (scale / (1 + claimed))[owner],
    )
    return discounted, Links(labels[organelle], spot, offer / (1 + np.bincount(spot, offer)[spot]))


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
