"""What a spot's brightness, size and confidence say about its links."""

import numpy as np

from trimgui.data.arrays import Floats, Ints
from trimgui.data.spots import Spots

STRENGTH_CLASSES = 6
_CLASS_EDGES = (0.05, 0.12, 0.25, 0.45, 0.7)
_MOST_CORRELATION = 0.995
_UNLIKE_SHARE = 0.03
_TAIL = 6.0


def likeness_features(spots: Spots) -> Floats:
    """Brightness and size as uncorrelated standard normal columns; a missing value is NaN."""
    from scipy.special import ndtri

    columns = [ndtri(_ranks(values)) for values in (spots.intensity, spots.radius) if _varies(values)]
    if len(columns) == 2:
        known = np.isfinite(columns[0] + columns[1])
        correlation = float(np.mean(columns[0][known] * columns[1][known])) if known.any() else 1.0
        if abs(correlation) < 0.95:
            columns[1] = (columns[1] - correlation * columns[0]) / np.sqrt(1 - correlation**2)
        else:
            del columns[1]
    return np.column_stack(columns) if columns else np.zeros((len(spots), 0))


def strength_classes(spots: Spots) -> tuple[Ints, Floats]:
    """Each spot's class from weakest to strongest, and the detector's own odds that it is false, 1 on average."""
    known = [_ranks(values) for values in (spots.confidence, spots.intensity) if _varies(values)]
    if not known:
        return np.zeros(len(spots), np.int64), np.ones(len(spots))
    # Confidence saturates at 1, so brightness breaks its ties.
    rank = _ranks(np.nan_to_num(known[0], nan=1.0) + 1e-9 * np.nan_to_num(known[-1], nan=1.0))
    doubt = np.ones(len(spots))
    if spots.confidence is not None:
        confidence = np.clip(np.nan_to_num(spots.confidence, nan=1.0), 0.2, 0.98)
        doubt = (1 - confidence) / confidence
    return np.searchsorted(_CLASS_EDGES, rank), doubt / doubt.mean()


def relative_noise(spots: Spots) -> Floats:
    """Each spot's position variance over the typical one. Half is shared: a fit's own error is not the only one."""
    error = None if spots.error is None else spots.error[:, 0]
    if error is None or not _varies(error) or not np.nanmedian(error) > 0:
        return np.ones(len(spots))
    return np.asarray(0.5 + 0.5 * np.minimum(np.nan_to_num(error / np.nanmedian(error), nan=1.0), 4.0) ** 2)


def likeness(before: Floats, after: Floats, covariance: Floats) -> Floats:
    """p(after | before, same organelle) / p(after), along each axis in which successive spots covary."""
    ratio = np.ones(len(before))
    if not before.shape[1]:
        return ratio
    correlations, axes = np.linalg.eigh(covariance)
    for correlation, axis in zip(np.clip(correlations, 0, _MOST_CORRELATION), axes.T, strict=True):
        a, b = (before * axis).sum(axis=1), (after * axis).sum(axis=1)
        # The sum and the difference are independent; only the difference needs heavy tails.
        narrow, wide = (1 - correlation) * (_TAIL - 2) / _TAIL, 1 + correlation
        difference, total = (a - b) ** 2 / 2, (a + b) ** 2 / 2
        same = (1 + difference / (narrow * _TAIL)) ** (-(_TAIL + 1) / 2) / np.sqrt(narrow * wide)
        any_two = (1 + difference / (_TAIL - 2)) ** (-(_TAIL + 1) / 2) / np.sqrt((_TAIL - 2) / _TAIL)
        ratio *= same / any_two * np.exp(0.5 * total * (1 - 1 / wide))
    return np.nan_to_num(_UNLIKE_SHARE + (1 - _UNLIKE_SHARE) * ratio, nan=1.0)


def learn_covariance(before: Floats, after: Floats, weight: Floats) -> Floats:
    """How the features of linked spots covary. A few imagined unrelated pairs keep small movies modest."""
    difference = before - after
    known = np.isfinite(difference).all(axis=1)
    difference, weight, identity = difference[known], weight[known], np.eye(before.shape[1])
    scatter = np.einsum("n,ni,nj->ij", weight, difference, difference) / 2
    return np.asarray(identity - (scatter + 3 * identity) / (weight.sum() + 3))


def _varies(values: Floats | None) -> bool:
    return values is not None and bool(np.isfinite(values).any()) and bool(np.nanmax(values) > np.nanmin(values))


def _ranks(values: Floats | None) -> Floats:
    """The share of the values below each, with ties counted half."""
    assert values is not None
    known = np.isfinite(values)
    _, index, counts = np.unique(values[known], return_inverse=True, return_counts=True)
    ranks = np.full(len(values), np.nan)
    ranks[known] = (np.cumsum(counts) - counts / 2)[index] / known.sum()
    return ranks
