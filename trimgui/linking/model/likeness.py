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

    correlations, axes = np.linalg.eigh(covariance)
    for correlation, axis in zip(np.clip(correlations, 0, _MOST_CORRELATION), axes.T, strict=True):
        # Student's t of variance v is proportional to (1 + x² / (v (ν − 2)))^(−(ν + 1)/2) / √v.
        difference2 = np.einsum("nk,k->n", before - after, axis) ** 2 / (2 * (_TAIL - 2))
        ratio *= ((1 + difference2) / (1 + difference2 / (1 - correlation))) ** ((_TAIL + 1) / 2)
        sum2 = np.einsum("nk,k->n", before + after, axis) ** 2 / 2
        ratio *= np.exp(sum2 / 2 * correlation / (1 + correlation)) / np.sqrt(1 - correlation**2)
    return np.nan_to_num(_UNLIKE_SHARE + (1 - _UNLIKE_SHARE) * ratio, nan=1.0)
