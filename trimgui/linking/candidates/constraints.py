"""The links that the user has decided."""

from dataclasses import dataclass, field

import numpy as np

from trimgui.data.arrays import Flags, Ints, is_among, link_keys


def _no_pairs() -> Ints:
    return np.zeros((0, 2), np.int64)


@dataclass(frozen=True, eq=False)
class Constraints:
    """(n, 2) arrays of source and target: links that must be on, and links that must be off."""

    kept: Ints = field(default_factory=_no_pairs)
    cut: Ints = field(default_factory=_no_pairs)

    def among(self, rows: Ints, spot_count: int) -> "Constraints":
        """In the numbering of `rows`; a constraint with an end outside them is dropped."""
        index = np.full(spot_count, -1)
        index[rows] = np.arange(len(rows))
        kept = index[self.kept]
        cut = index[self.cut]
        return Constraints(kept[(kept >= 0).all(axis=1)], cut[(cut >= 0).all(axis=1)])

    def allow(self, source: Ints, target: Ints) -> Flags:
        """Which links are neither cut nor the rival of a kept one."""
        if not len(self.kept) + len(self.cut):
            return np.ones(len(source), bool)
        rival = is_among(source, self.kept[:, 0]) | is_among(target, self.kept[:, 1])
        return self.keep(source, target) | ~(rival | is_among(link_keys(source, target), link_keys(*self.cut.T)))

    def keep(self, source: Ints, target: Ints) -> Flags:
        return is_among(link_keys(source, target), link_keys(*self.kept.T))
