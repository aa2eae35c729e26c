"""The CPHD update (Vo, Vo and Cantoni 2007), which without false spots is Proposition 2.2 of the paper.

With predicted weights w_j of total W, likelihoods q_j(z) and the density κ of false spots, the odds that spot z is
an organelle, taken alone, are a_z = pD Σ_j w_j q_j(z) / κ. The evidence that k spots are organelles is
e_k(a) / W^k. Joined with the predicted count, it gives the probability that each spot is real, which the components
share in proportion to w_j q_j(z), and the mean number of missed organelles, which they share in proportion to w_j.
"""

import math
from typing import NamedTuple

import numpy as np

from trimgui.cphd.cardinality import Count, safe_log, update_count
from trimgui.cphd.mixture import Mixture, Points, correct, squared
from trimgui.cphd.symmetric import RealSpots
from trimgui.data.arrays import Floats, Ints
from trimgui.data.tracks import NO_SPOT

MOST_PAIRS_WITHOUT_TREE = 20_000
MOST_SPOTS_IN_GATE = 16
LEAST_CHANCE_OF_COUNT = 1e-80


class Sensor(NamedTuple):
    """`noise` is the variance of x and of y. `false_density` is per area, as is everything spread over `area`.

    A component ignores the spots beyond `gate` standard deviations.
    """

    noise: float
    detection: float
    false_density: float = 0.0
    area: float = math.inf
    gate: float = math.inf


class Weights(NamedTuple):
    """The posterior's weights, whose sum is the mean count.

    `detected` belongs to the pairs of `component` and `spot`, `missed` to the components, and `newborn` to the spots.
    `unseen` is the weight of the organelles that have yet to be detected. `log_support` is log(pD w_j q_j(z)).
    """

    component: Ints
    spot: Ints
    log_support: Floats
    detected: Floats
    missed: Floats
    newborn: Floats
    unseen: float


def update(mixture: Mixture, unseen: float, count: Count, spots: Points, sensor: Sensor) -> tuple[Weights, Count]:
    """The predicted intensity is the mixture, plus the weight `unseen` spread evenly over the sensor's area."""
    component, spot, log_support = _support(mixture, spots, sensor)
    log_newborn = math.log(sensor.detection * unseen / sensor.area) if unseen else -math.inf
    log_false = math.log(sensor.false_density) if sensor.false_density else -math.inf

    top = np.full(len(spots), log_newborn)
    np.maximum.at(top, spot, log_support)
    log_real = top + np.log(np.bincount(spot, np.exp(log_support - top[spot]), len(spots)) + np.exp(log_newborn - top))
    log_either = np.logaddexp(log_real, log_false)
    alone = RealSpots(np.exp(log_real - log_either), np.exp(log_false - log_either))

    total = float(mixture.weight.sum()) + unseen
    k = (alone.chance_of_count > LEAST_CHANCE_OF_COUNT).nonzero()[0]
    chance = alone.chance_of_count[k]
    count, p_k, missed = update_count(count, k, np.log(chance) - k * safe_log(total), sensor.detection)
    ratio = np.zeros(len(spots) + 1)
    ratio[k] = p_k / chance
    real = alone.given(ratio)

    detected = real[spot] * np.exp(log_support - log_real[spot])
    newborn = real * np.exp(log_newborn - log_real)
    share = missed / total
    return Weights(component, spot, log_support, detected, mixture.weight * share, newborn, unseen * share), count


def posterior(mixture: Mixture, weights: Weights, spots: Points, noise: float, least: float) -> Mixture:
    """The detected and the missed components. Those lighter than `least` are pruned before they are formed."""
    pairs, unfed = (weights.detected > least).nonzero()[0], (weights.missed > least).nonzero()[0]
    spot = weights.spot[pairs]
    detected = correct(mixture.take(weights.component[pairs]), spots[spot], noise)
    missed = mixture.take(unfed)._replace(weight=weights.missed[unfed], spot=np.full(len(unfed), NO_SPOT))
    return Mixture.join([detected._replace(weight=weights.detected[pairs], spot=spot), missed])


def _support(mixture: Mixture, spots: Points, sensor: Sensor) -> tuple[Ints, Ints, Floats]:
    """The pairs of a component and a spot within its gate, and log(pD w_j q_j(z)) of each."""
    spread = mixture.pp + sensor.noise
    if math.isinf(sensor.gate) or mixture.size * len(spots) <= MOST_PAIRS_WITHOUT_TREE:
        distance = squared(mixture.position[:, None] - spots) / spread[:, None]
        component, spot = (distance < sensor.gate**2).nonzero()
        distance = distance[component, spot]
    else:
        component, spot = _nearest(mixture.position, spots, sensor.gate * np.sqrt(spread))
        distance = squared(mixture.position[component] - spots[spot]) / spread[component]
    log_peak = np.log(mixture.weight * (sensor.detection / (2 * np.pi)) / spread)
    return component, spot, log_peak[component] - distance / 2


def _nearest(centres: Points, spots: Points, radius: Floats) -> tuple[Ints, Ints]:
    from scipy.spatial import cKDTree

    tree = cKDTree(np.column_stack([spots.real, spots.imag]))
    xy = np.column_stack([centres.real, centres.imag])
    # A query takes one bound, and most gates are far narrower than the widest, so the narrow half goes alone.
    components, found = [], []
    for rows in np.array_split(np.argsort(radius, kind="stable"), min(2, len(radius))):
        distance, nearest = tree.query(xy[rows], MOST_SPOTS_IN_GATE, distance_upper_bound=radius[rows[-1]])
        inside = distance < radius[rows, None]
        components.append(rows[inside.nonzero()[0]])
        found.append(nearest[inside])
    return np.concatenate(components), np.concatenate(found)
