"""Keeping the mixture small."""

import numpy as np

from trimgui.cphd.mixture import Mixture, Points, squared
from trimgui.data.arrays import Floats, Ints, expand_ranges


def heaviest(mixture: Mixture, most: int) -> Mixture:
    return mixture.take(np.argsort(-mixture.weight, kind="stable")[:most])


def with_mass(mixture: Mixture, mass: float) -> Mixture:
    """Give the components that pruning left the weight of those that it took."""
    return mixture._replace(weight=mixture.weight * (mass / mixture.weight.sum())) if mixture.size else mixture


def merge(mixture: Mixture, group: Ints, threshold: float) -> Mixture:
    """Fold each component into the heaviest of its group that is near, keeping weight, mean and variance.

    Near is a squared Mahalanobis distance, under the heavier one's covariance, below `threshold`.
    The heavier one gives its label, mode and spot.
    """
    order = np.lexsort((-mixture.weight, group))
    mixture, group, rows = mixture.take(order), group[order], np.arange(len(order))
    first = group.searchsorted(group)
    light, heavy = expand_ranges(first, rows - first)
    dp, dv = mixture.position[light] - mixture.position[heavy], mixture.velocity[light] - mixture.velocity[heavy]
    pp, pv, vv = mixture.pp[heavy], mixture.pv[heavy], mixture.vv[heavy]
    near = vv * squared(dp) - 2 * pv * _dot(dp, dv) + pp * squared(dv) < threshold * (pp * vv - pv**2)
    if not near.any():
        return mixture
    leader = rows.copy()
    np.minimum.at(leader, light[near], heavy[near])
    # One whose leader is itself folded away stays as it is, or chains would join components that are far apart.
    return _pooled(mixture, np.where(leader[leader] == leader, leader, rows))


def _pooled(mixture: Mixture, leader: Ints) -> Mixture:
    leads = leader == np.arange(len(leader))
    into = (leads.cumsum() - 1)[leader]
    weight = np.bincount(into, mixture.weight).astype(np.float64, copy=False)
    share = mixture.weight / weight[into]
    position, velocity = np.zeros((2, len(weight)), np.complex128)
    np.add.at(position, into, share * mixture.position)
    np.add.at(velocity, into, share * mixture.velocity)
    dp, dv = mixture.position - position[into], mixture.velocity - velocity[into]
    pp, pv, vv = (
        np.bincount(into, share * (own + scatter / 2)).astype(np.float64, copy=False)
        for own, scatter in ((mixture.pp, squared(dp)), (mixture.pv, _dot(dp, dv)), (mixture.vv, squared(dv)))
    )
    return Mixture(
        weight, position, velocity, pp, pv, vv, mixture.label[leads], mixture.mode[leads], mixture.spot[leads]
    )


def _dot(a: Points, b: Points) -> Floats:
    return (a * b.conj()).real
