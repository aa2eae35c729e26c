"""Which organelle gave which spot.

The CPHD update knows how many organelles there are but not which is which. One organelle may account for two spots,
which in a crowd turns false spots into organelles, and the weight of a missed one is spread over all. So each label's
likelihood of a spot is first discounted by its other spots, by the belief propagation of J. Williams and R. Lau,
"Approximate evaluation of marginal association probabilities with belief propagation", IEEE Transactions on Aerospace
and Electronic Systems 50(4), 2014.
"""

from typing import NamedTuple

import numpy as np

from trimgui.cphd.likelihood import Likelihoods, Sensor
from trimgui.cphd.mixture import Mixture
from trimgui.data.arrays import Floats, Ints, sums

MOST_SWEEPS = 20
TOLERANCE = 0.01
"""The sweeps end when no message changes by more."""
LOG_MOST_ODDS = 23.0
"""Odds stay below 10¹⁰, so that taking one off a sum of them leaves five digits."""


class Associations(NamedTuple):
    """The probability that the organelle with this label gave this spot."""

    label: Ints
    spot: Ints
    probability: Floats


def one_spot_each(
    likelihoods: Likelihoods, mixture: Mixture, undetected: float, sensor: Sensor, most_existence: float
) -> tuple[Likelihoods, Associations]:
    """`mixture` and `undetected` are the prediction. The components of label i are one organelle.

    It exists with the probability r_i, their total weight W_i but at most `most_existence`. The odds that it gave
    spot z, against its being missed or absent and z being false or newborn, are

        ψ_iz = (r_i / W_i) Σ_j pD w_j q_j(z) / ((1 − pD r_i) (pD u + λ) / V)

    with u undetected organelles and λ false spots in the volume V.
    """
    detection = sensor.detection_probability
    labels, owner = np.unique(mixture.label, return_inverse=True)
    mass = np.bincount(owner, mixture.weight)
    existence = np.minimum(mass, most_existence)
    scale = existence / (mass * (1 - detection * existence))
    log_otherwise = np.log((detection * undetected + sensor.false_per_frame) / sensor.volume)

    pair_owner = owner[likelihoods.component]
    log_odds = np.minimum(likelihoods.log_value + (np.log(scale) - log_otherwise)[pair_owner], LOG_MOST_ODDS)
    codes, link = np.unique(pair_owner * likelihoods.spot_count + likelihoods.spot, return_inverse=True)
    organelle, spot = np.divmod(codes, max(likelihoods.spot_count, 1))
    odds = sums(link, np.exp(log_odds), len(codes))
    to_spot, to_organelle = propagate(organelle, spot, odds, len(labels))
    detected_odds = sums(organelle, to_organelle, len(labels))

    discounted = likelihoods._replace(
        log_value=log_odds + (np.log(to_spot / odds) + log_otherwise)[link],
        missed_share=mixture.weight * (scale / (1 + detected_odds))[owner],
    )
    return discounted, Associations(labels[organelle], spot, to_spot / (1 + np.bincount(spot, to_spot)[spot]))


def propagate(organelle: Ints, spot: Ints, odds: Floats, organelle_count: int) -> tuple[Floats, Floats]:
    """The odds ψ of each pair as its spot sees them, μ, and as its organelle does, ψ ν:

    μ_iz = ψ_iz / (1 + Σ_{y ≠ z} ψ_iy ν_yi)        ν_zi = 1 / (1 + Σ_{h ≠ i} μ_hz)
    """
    spot_is_free = np.ones(len(odds))
    for _ in range(MOST_SWEEPS):
        to_organelle = odds * spot_is_free
        to_spot = odds / (1 + (sums(organelle, to_organelle, organelle_count)[organelle] - to_organelle))
        before = spot_is_free
        spot_is_free = 1 / (1 + (np.bincount(spot, to_spot)[spot] - to_spot))
        if np.abs(spot_is_free - before).max(initial=0) < TOLERANCE:
            break
    return to_spot, odds * spot_is_free
