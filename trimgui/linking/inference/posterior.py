"""Links between rows of the spots, each with its probability."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints

NEGLIGIBLE = 1e-3
"""A link that is less probable than this is dropped."""


@dataclass(frozen=True, eq=False)
class LinkPosterior:
    source: Ints
    target: Ints
    probability: Floats

    def __len__(self) -> int:
        return len(self.source)

    def take(self, rows: Ints | Flags) -> "LinkPosterior":
        return LinkPosterior(self.source[rows], self.target[rows], self.probability[rows])

    def renumbered(self, rows: Ints) -> "LinkPosterior":
        return replace(self, source=rows[self.source], target=rows[self.target])

    @classmethod
    def concatenate(cls, parts: Sequence["LinkPosterior"]) -> "LinkPosterior":
        return cls(
            np.concatenate([part.source for part in parts]),
            np.concatenate([part.target for part in parts]),
            np.concatenate([part.probability for part in parts]),
        )
