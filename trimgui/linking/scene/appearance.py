"""Each spot's brightness, size, strength and precision, relative to those of the other spots."""

from typing import TypeGuard

import numpy as np

from trimgui.data.arrays import Floats, Ints
from trimgui.data.spots import Spots
from trimgui.linking.scene.vectors import TINY

_CLASS_EDGES = (0.05, 0.12, 0.25, 0.45, 0.7)
"""In ranks; finer among the weak spots, where the share of false ones changes fastest."""
STRENGTH_CLASSES = len(_CLASS_EDGES) + 1
_REDUNDANT_CORRELATION = 0.95
_CONFIDENCE_RANGE = (0.2, 0.98)
"""The detector is trusted no further than this."""
_SHARED_ERROR = 0.5
"""The share of the position variance that a fit's own error does not explain."""
_MOST_RELATIVE_ERROR = 4.0


def likeness_features(spots: Spots) -> Floats:
    """(n, 0 to 2): brightness and size as uncorrelated standard normal columns; a missing value is NaN."""
    from scipy.special import ndtri

    columns = [ndtri(_ranks(values)) for values in (spots.intensity, spots.radius) if _varies(values)]
    if len(columns) == 2:
        known = np.isfinite(columns[0] + columns[1])
        correlation = float(np.mean(columns[0][known] * columns[1][known])) if known.any() else 1.0
        if abs(correlation) < _REDUNDANT_CORRELATION:
            columns[1] = (columns[1] - correlation * columns[0]) / np.sqrt(1 - correlation**2)
        else:
            del columns[1]
    return np.column_stack(columns) if columns else np.zeros((len(spots), 0))


def strength_classes(spots: Spots) -> Ints:
    """Each spot's class, from weakest to strongest."""
    known = [_ranks(values) for values in (spots.confidence, spots.intensity) if _varies(values)]
    if not known:
        return np.zeros(len(spots), np.int64)
    # Confidence saturates at 1, so brightness breaks its ties.
    rank = _ranks(np.nan_to_num(known[0], nan=1.0) + np.nan_to_num(known[-1], nan=1.0) * TINY)
    return np.searchsorted(_CLASS_EDGES, rank)


def false_odds(spots: Spots) -> Floats:
    """The detector's own odds that each spot is false, 1 on average."""
    if spots.confidence is None:
        return np.ones(len(spots))
    confidence = np.clip(np.nan_to_num(spots.confidence, nan=1.0), *_CONFIDENCE_RANGE)
    odds = (1 - confidence) / confidence
    return np.asarray(odds / odds.mean())


def relative_noise(spots: Spots) -> Floats:
    """Each spot's position variance over the typical one."""
    error = None if spots.error is None else np.hypot(spots.error[:, 0], spots.error[:, 1])
    if not _varies(error) or not np.nanmedian(error) > 0:
        return np.ones(len(spots))
    relative = np.minimum(np.nan_to_num(error / np.nanmedian(error), nan=1.0), _MOST_RELATIVE_ERROR)
    return np.asarray(_SHARED_ERROR + (1 - _SHARED_ERROR) * relative**2)


def _varies(values: Floats | None) -> TypeGuard[Floats]:
    return values is not None and bool(np.isfinite(values).any()) and bool(np.nanmax(values) > np.nanmin(values))


def _ranks(values: Floats) -> Floats:
    """The share of the values below each, with ties counted half."""
    known = np.isfinite(values)
    _, index, counts = np.unique(values[known], return_inverse=True, return_counts=True)
    ranks = np.full(len(values), np.nan)
    ranks[known] = (np.cumsum(counts) - counts / 2)[index] / known.sum()
    return ranks
