"""How well each component explains each spot."""

import math
from typing import NamedTuple

import numpy as np

from trimgui.cphd.mixture import Mixture
from trimgui.data.arrays import Floats, Ints

MOST_PAIRS_WITHOUT_TREE = 20_000
"""Up to here, comparing every component with every spot is quicker than building a k-d tree."""
MOST_SPOTS_IN_GATE = 16
"""It bounds the memory of a large frame; a component with more spots in reach tells nothing about any of them."""


class Sensor(NamedTuple):
    """The measurement model. `measurement_noise` (d, 1) is the variance of a spot's error along each axis.

    False spots, and organelles not seen yet, lie evenly over `volume`, which in two dimensions is an area.
    A component ignores the spots beyond the Mahalanobis distance `gate`.
    """

    measurement_noise: Floats
    detection_probability: float
    false_per_frame: float = 0.0
    volume: float = 1.0
    gate: float = math.inf


class Likelihoods(NamedTuple):
    """`log_value` is log(pD w_j q_j(z)) for each gated pair of `component` j and `spot` z.

    The components share the weight of missed organelles in proportion to `missed_share`, which has one value for each.
    """

    component: Ints
    spot: Ints
    log_value: Floats
    missed_share: Floats
    spot_count: int


def gated_likelihoods(mixture: Mixture, spots: Floats, sensor: Sensor) -> Likelihoods:
    """q_j(z) = N(z; H m_j, S_j) with S_j = H P_j Hᵀ + R, for the (d, m) `spots`."""
    innovation_variance = mixture.position_variance + sensor.measurement_noise
    spot_count = spots.shape[1]
    if math.isinf(sensor.gate) or mixture.size * spot_count <= MOST_PAIRS_WITHOUT_TREE:
        innovation = spots[:, None, :] - mixture.position[:, :, None]
        distance = (innovation**2 / innovation_variance[:, :, None]).sum(axis=0)
        component, spot = (distance < sensor.gate**2).nonzero()
        distance = distance[component, spot]
    else:
        component, spot = _nearest(mixture.position, spots, sensor.gate * np.sqrt(innovation_variance))
        innovation = spots.take(spot, axis=1) - mixture.position.take(component, axis=1)
        distance = (innovation**2 / innovation_variance.take(component, axis=1)).sum(axis=0)
        inside = distance < sensor.gate**2
        component = component[inside]
        spot = spot[inside]
        distance = distance[inside]
    log_normaliser = np.log(2 * np.pi * innovation_variance).sum(axis=0) / 2
    log_peak = np.log(sensor.detection_probability * mixture.weight) - log_normaliser
    return Likelihoods(component, spot, log_peak[component] - distance / 2, mixture.weight, spot_count)


def _nearest(centres: Floats, spots: Floats, semi_axes: Floats) -> tuple[Ints, Ints]:
    """Pairs of a centre and a spot, among which are the nearest ones inside each centre's ellipsoid."""
    from scipy.spatial import cKDTree

    # The tree searches spheres, so the axes are scaled to make the typical gate one.
    scale = np.median(semi_axes / semi_axes[0], axis=1, keepdims=True)
    tree = cKDTree((spots / scale).T)
    queries = (centres / scale).T
    radius = (semi_axes / scale).max(axis=0)
    # A query takes one bound, and most gates are far narrower than the widest, so gates are grouped by size.
    octave = np.frexp(radius / radius.max())[1]
    components = []
    found = []
    for rows in ((octave == value).nonzero()[0] for value in np.unique(octave)):
        distance, nearest = tree.query(queries[rows], MOST_SPOTS_IN_GATE, distance_upper_bound=radius[rows].max())
        inside = distance < radius[rows, None]
        components.append(rows[inside.nonzero()[0]])
        found.append(nearest[inside])
    return np.concatenate(components), np.concatenate(found)
