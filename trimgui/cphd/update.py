"""The CPHD update (Vo, Vo and Cantoni 2007), which without false spots is Proposition 2.2 of the paper.

With predicted weights w_j of total W, likelihoods q_j(z) and the density κ of false spots, the odds that spot z is
an organelle, taken alone, are a_z = pD Σ_j w_j q_j(z) / κ. The evidence that k spots are organelles is
e_k(a) / W^k. Joined with the predicted count, it gives the probability that each spot is real, which the components
share in proportion to w_j q_j(z), and the mean number of missed organelles, which they share in proportion to w_j.

For a Poisson count these are a_z / (1 + a_z) and (1 − pD) W: the update of the PHD filter (B.-N. Vo and W.-K. Ma,
"The Gaussian mixture probability hypothesis density filter", IEEE Transactions on Signal Processing 54(11), 2006).
"""

import math
from typing import NamedTuple

import numpy as np

from trimgui.cphd.cardinality import CountDistribution, safe_log, update_count
from trimgui.cphd.likelihood import Likelihoods, Sensor
from trimgui.cphd.mixture import Mixture, correct
from trimgui.cphd.symmetric import RealSpots
from trimgui.data.arrays import Floats
from trimgui.data.tracks import NO_SPOT


class Weights(NamedTuple):
    """The posterior's weights, whose sum is the mean count.

    `detected` belongs to the gated pairs, `missed` to the components, and `newborn` to the spots.
    `undetected` is the weight of the organelles that have yet to be detected.
    """

    detected: Floats
    missed: Floats
    newborn: Floats
    undetected: float


def update(
    likelihoods: Likelihoods, undetected: float, count: CountDistribution, sensor: Sensor
) -> tuple[Weights, CountDistribution]:
    """The predicted intensity is the mixture behind `likelihoods`, plus `undetected` spread over the volume."""
    spot = likelihoods.spot
    log_value = likelihoods.log_value
    log_newborn = _log(sensor.detection_probability * undetected / sensor.volume)
    log_false = _log(sensor.false_per_frame / sensor.volume)

    top = np.full(likelihoods.spot_count, log_newborn)
    np.maximum.at(top, spot, log_value)
    log_real = top + np.log(np.bincount(spot, np.exp(log_value - top[spot]), len(top)) + np.exp(log_newborn - top))
    log_either = np.logaddexp(log_real, log_false)
    alone = RealSpots(np.exp(log_real - log_either), np.exp(log_false - log_either))

    log_evidence = np.log(alone.chance) - alone.k * safe_log(count.mean)
    count, p_k, missed = update_count(count, alone.k, log_evidence, sensor.detection_probability)
    real = alone.given(p_k)

    share = missed / (float(likelihoods.missed_share.sum()) + undetected)
    return Weights(
        detected=real[spot] * np.exp(log_value - log_real[spot]),
        missed=likelihoods.missed_share * share,
        newborn=real * np.exp(log_newborn - log_real),
        undetected=undetected * share,
    ), count


def posterior(
    mixture: Mixture, likelihoods: Likelihoods, weights: Weights, spots: Floats, sensor: Sensor, least: float
) -> Mixture:
    """The detected and the missed components. Those lighter than `least` are pruned before they are formed."""
    pairs = (weights.detected > least).nonzero()[0]
    spot = likelihoods.spot[pairs]
    detected = correct(mixture.take(likelihoods.component[pairs]), spots.take(spot, axis=1), sensor.measurement_noise)
    kept = (weights.missed > least).nonzero()[0]
    missed = mixture.take(kept)._replace(weight=weights.missed[kept], spot=np.full(len(kept), NO_SPOT))
    return Mixture.join([detected._replace(weight=weights.detected[pairs], spot=spot), missed])


def _log(density: float) -> float:
    return math.log(density) if density else -math.inf
