"""What the brightness and size of two spots say about a link between them."""

import numpy as np

from trimgui.data.arrays import Floats

_MOST_CORRELATION = 0.995
_UNLIKE_SHARE = 0.03
"""Of true links, where one spot is an overlap or a bad fit."""
_TAIL = 6.0


def likeness(before: Floats, after: Floats, covariance: Floats) -> Floats:
    """p(after | before, same organelle) / p(after), for (n, k) standard normal features.

    Along each axis in which successive spots have correlation r, (a − b)/√2 has variance 1 − r and (a + b)/√2 has
    1 + r; for any two spots both have 1. They are independent, and only the difference needs heavy tails.
    """
    ratio = np.ones(len(before))
    if not before.shape[1]:
        return ratio

    def heavy_tailed(squares: Floats, variance: float) -> Floats:
        return np.asarray((1 + squares / (variance * (_TAIL - 2))) ** (-(_TAIL + 1) / 2) / np.sqrt(variance))

    correlations, axes = np.linalg.eigh(covariance)
    for correlation, axis in zip(np.clip(correlations, 0, _MOST_CORRELATION), axes.T, strict=True):
        a = (before * axis).sum(axis=1)
        b = (after * axis).sum(axis=1)
        difference2 = (a - b) ** 2 / 2
        ratio *= heavy_tailed(difference2, 1 - correlation) / heavy_tailed(difference2, 1.0)
        ratio *= np.exp((a + b) ** 2 / 4 * correlation / (1 + correlation)) / np.sqrt(1 + correlation)
    return np.nan_to_num(_UNLIKE_SHARE + (1 - _UNLIKE_SHARE) * ratio, nan=1.0)
