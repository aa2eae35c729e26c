"""Keeping the mixture small, by the pruning and merging of Vo and Ma (2006, table II)."""

import numpy as np

from trimgui.cphd.mixture import PLANE, Mixture, sums_by
from trimgui.data.arrays import Floats, Ints, expand_ranges, sums

_ROUNDING = float(np.finfo(float).eps)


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
    mixture = mixture.take(order)
    group = group[order]
    rows = np.arange(len(order))
    first = group.searchsorted(group)
    light, heavy = expand_ranges(first, rows - first)
    near = _are_near(mixture, light, heavy, threshold)
    if not len(near):
        return mixture
    leader = rows.copy()
    np.minimum.at(leader, light[near], heavy[near])
    # One whose leader is itself folded away stays as it is, or chains would join components that are far apart.
    return _pooled(mixture, np.where(leader[leader] == leader, leader, rows))


def _are_near(mixture: Mixture, light: Ints, heavy: Ints, threshold: float) -> Ints:
    """The pairs for which Δᵀ P⁻¹ Δ < threshold. Per axis that is Δp² / Ppp + (Δv − g Δp)² / (Pvv − g Ppv).

    g = Ppv / Ppp. The first term alone rules out most pairs.
    """
    apart = mixture.position.take(light, axis=1) - mixture.position.take(heavy, axis=1)
    by_position = (apart**2 / mixture.position_variance.take(heavy, axis=1)).sum(axis=0)
    close = (by_position < threshold).nonzero()[0]
    leaders = mixture.take(heavy[close])
    slope = leaders.covariance / leaders.position_variance
    residual = mixture.velocity.take(light[close], axis=1) - leaders.velocity - slope * apart.take(close, axis=1)
    # Rounding can leave nothing of a variance that the position all but determines.
    variance = np.maximum(leaders.velocity_variance - slope * leaders.covariance, _ROUNDING * leaders.velocity_variance)
    near: Ints = close[by_position[close] + (residual**2 / variance).sum(axis=0) < threshold]
    return near


def _pooled(mixture: Mixture, leader: Ints) -> Mixture:
    """w = Σ w_i        m = Σ w_i m_i / w        P = Σ w_i (P_i + (m_i − m)(m_i − m)ᵀ) / w"""
    leads = leader == np.arange(len(leader))
    into = (leads.cumsum() - 1)[leader]
    count = int(leads.sum())
    weight = sums(into, mixture.weight, count)
    share = mixture.weight / weight[into]
    position = sums_by(into, share * mixture.position, count)
    velocity = sums_by(into, share * mixture.velocity, count)
    off_position = mixture.position - position.take(into, axis=1)
    off_velocity = mixture.velocity - velocity.take(into, axis=1)

    def second_moment(own: Floats, scatter: Floats) -> Floats:
        scatter[PLANE] = scatter[PLANE].sum(axis=0) / 2
        return sums_by(into, share * (own + scatter), count)

    return Mixture(
        weight=weight,
        label=mixture.label[leads],
        mode=mixture.mode[leads],
        spot=mixture.spot[leads],
        position=position,
        velocity=velocity,
        position_variance=second_moment(mixture.position_variance, off_position**2),
        covariance=second_moment(mixture.covariance, off_position * off_velocity),
        velocity_variance=second_moment(mixture.velocity_variance, off_velocity**2),
    )
