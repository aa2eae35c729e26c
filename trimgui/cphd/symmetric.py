"""The elementary symmetric functions of the CPHD update, scaled so that they are probabilities.

If spot z alone were an organelle with probability r_z, the coefficient of x^k in Π (1 − r_z + r_z x) would be the
chance that k spots are. That is e_k of the odds r_z / (1 − r_z), up to a constant, and it can never overflow.
"""

import numpy as np

from trimgui.data.arrays import Floats, Ints

LEAST_CHANCE = 1e-80
"""Numbers of real spots that are less likely are dropped, which keeps the polynomials short."""
BLOCK = 16
"""Spots to a block; it sets the speed and not the result."""


class RealSpots:
    """`chance` is that of each number `k` of real spots, for the numbers that carry mass.

    The product is built forward, and one pass backward gives every "without z" term. Many spots are first multiplied
    in blocks, all blocks at once, which keeps the loops short.
    """

    def __init__(self, real: Floats, false: Floats) -> None:
        self._real = real
        self._blocks = _Blocks(real, false) if len(real) > 2 * BLOCK else None
        self._factors = self._blocks.products if self._blocks else np.column_stack([false, real])
        self._before: list[tuple[Floats, slice]] = []
        product = np.ones(1)
        fewest = 0
        for factor in self._factors:
            longer = np.convolve(product, factor)
            held = (longer > LEAST_CHANCE).nonzero()[0]
            kept = slice(held[0], held[-1] + 1)
            self._before.append((product, kept))
            product = longer[kept]
            fewest = fewest + held[0]
        self.chance: Floats = product
        self.k: Ints = np.arange(fewest, fewest + len(product))

    def given(self, posterior: Floats) -> Floats:
        """The probability that each spot is real, once `posterior` is known to be the distribution of k."""
        ratio = posterior / self.chance
        by_factor = np.empty(self._factors.shape)
        for index, (product, kept) in reversed(list(enumerate(self._before))):
            longer = np.zeros(len(product) + len(by_factor[index]) - 1)
            longer[kept] = ratio
            by_factor[index] = np.correlate(longer, product)
            ratio = np.correlate(longer, self._factors[index])
        return self._real * (self._blocks.by_spot(by_factor)[: len(self._real)] if self._blocks else by_factor[:, 1])


class _Blocks:
    """The same two passes within each block. The last is filled up with spots that are surely false."""

    def __init__(self, real: Floats, false: Floats) -> None:
        spare = -len(real) % BLOCK
        self._real = np.append(real, np.zeros(spare)).reshape(-1, BLOCK).T
        self._false = np.append(false, np.ones(spare)).reshape(-1, BLOCK).T
        self._before = np.zeros((BLOCK + 1, BLOCK + 1, self._real.shape[1]))
        self._before[0, 0] = 1
        for index in range(BLOCK):
            self._before[index + 1] = self._before[index] * self._false[index]
            self._before[index + 1, 1:] += self._before[index, :-1] * self._real[index]
        self.products: Floats = self._before[-1].T.copy()

    def by_spot(self, by_block: Floats) -> Floats:
        ratio = by_block.T
        by_spot = np.empty(self._real.shape)
        for index in reversed(range(BLOCK)):
            by_spot[index] = (self._before[index, : index + 1] * ratio[1:]).sum(axis=0)
            ratio = ratio[:-1] * self._false[index] + ratio[1:] * self._real[index]
        return by_spot.T.ravel()
