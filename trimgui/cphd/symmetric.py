"""The elementary symmetric functions of the CPHD update, scaled so that they are probabilities.

If spot z alone were an organelle with probability r_z, the coefficient of x^k in Π (1 − r_z + r_z x) would be the
chance that k spots are. That is e_k of the odds r_z / (1 − r_z), up to a constant, and it can never overflow.
"""

import numpy as np

from trimgui.data.arrays import Floats


class RealSpots:
    """The product is formed pair by pair, up a tree. One pass back down gives every "without z" term."""

    def __init__(self, real: Floats, false: Floats) -> None:
        self._real = real
        self._levels = [list(np.column_stack([false, real])) or [np.ones(1)]]
        while len(level := self._levels[-1]) > 1:
            products = [np.convolve(a, b) for a, b in zip(level[::2], level[1::2], strict=False)]
            self._levels.append(products + level[2 * len(products) :])
        self.chance_of_count: Floats = self._levels[-1][0]

    def given(self, ratio: Floats) -> Floats:
        """The probability that each spot is real, once the chance of each count k is multiplied by `ratio[k]`."""
        ratios = [ratio]
        for level in reversed(self._levels[:-1]):
            ratios = [
                np.correlate(ratios[index // 2], level[index ^ 1]) if index ^ 1 < len(level) else ratios[index // 2]
                for index in range(len(level))
            ]
        return self._real * np.array(ratios)[:, -1]
