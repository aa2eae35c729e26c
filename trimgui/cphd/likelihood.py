"""How well each component explains each spot."""

import math
from typing import NamedTuple

import numpy as np

from trimgui.cphd.mixture import Mixture, Points, squared
from trimgui.data.arrays import Floats, Ints

MOST_PAIRS_WITHOUT_TREE = 20_000
MOST_SPOTS_IN_GATE = 16


class Sensor(NamedTuple):
    """`noise` is the variance of x and of y. False spots, and organelles not seen yet, lie evenly over `area`.

    A component ignores the spots beyond `gate` standard deviations.
    """

    noise: float
    detection: float
    false_per_frame: float = 0.0
    area: float = 1.0
    gate: float = math.inf


class Support(NamedTuple):
    """`log_value` is log(pD w_j q_j(z)) for each pair of `component` j and `spot` z.

    The components share the weight of missed organelles in proportion to `claim_on_missed`.
    """

    component: Ints
    spot: Ints
    log_value: Floats
    claim_on_missed: Floats
    spot_count: int


def support_for(mixture: Mixture, spots: Points, sensor: Sensor) -> Support:
    spread = mixture.pp + sensor.noise
    if math.isinf(sensor.gate) or mixture.size * len(spots) <= MOST_PAIRS_WITHOUT_TREE:
        distance = squared(mixture.position[:, None] - spots) / spread[:, None]
        component, spot = (distance < sensor.gate**2).nonzero()
        distance = distance[component, spot]
    else:
        component, spot = _nearest(mixture.position, spots, sensor.gate * np.sqrt(spread))
        distance = squared(mixture.position[component] - spots[spot]) / spread[component]
    log_peak = np.log(mixture.weight * (sensor.detection / (2 * np.pi)) / spread)
    return Support(component, spot, log_peak[component] - distance / 2, mixture.weight, len(spots))


def _nearest(centres: Points, spots: Points, radius: Floats) -> tuple[Ints, Ints]:
    from scipy.spatial import cKDTree

    tree = cKDTree(np.column_stack([spots.real, spots.imag]))
    xy = np.column_stack([centres.real, centres.imag])
    # A query takes one bound, and most gates are far narrower than the widest, so like goes with like.
    octave = np.frexp(radius / radius.max())[1]
    components, found = [], []
    for rows in ((octave == value).nonzero()[0] for value in np.unique(octave)):
        distance, nearest = tree.query(xy[rows], MOST_SPOTS_IN_GATE, distance_upper_bound=radius[rows].max())
        inside = distance < radius[rows, None]
        components.append(rows[inside.nonzero()[0]])
        found.append(nearest[inside])
    return np.concatenate(components), np.concatenate(found)
