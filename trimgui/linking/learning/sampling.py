"""How much evidence learning uses, and how much its priors count."""

import numpy as np

from trimgui.data.arrays import Floats, Ints

PRIOR_COUNT = 5.0
"""A prior weighs as much as this many links: enough to keep a small movie sane, and nothing in a large one."""
_WORTH_COUNTING = 0.01
_SAMPLE = 12_000


def sample(probability: Floats) -> Ints:
    """Evenly spread rows, among those that are probable enough to matter."""
    rows = np.flatnonzero(probability > _WORTH_COUNTING)
    return rows[:: len(rows) // _SAMPLE + 1]
