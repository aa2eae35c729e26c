"""Weighed links between rows of the spots."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class Weighed:
    """Each link's probability, and that of its being a running step if it is on."""

    source: Ints
    target: Ints
    probability: Floats
    running: Floats

    def __len__(self) -> int:
        return len(self.source)

    def take(self, rows: Ints | Flags) -> "Weighed":
        return Weighed(self.source[rows], self.target[rows], self.probability[rows], self.running[rows])

    def renumbered(self, rows: Ints) -> "Weighed":
        return replace(self, source=rows[self.source], target=rows[self.target])

    @classmethod
    def concatenate(cls, parts: Sequence["Weighed"]) -> "Weighed":
        columns = zip(*((part.source, part.target, part.probability, part.running) for part in parts), strict=True)
        source, target, probability, running = (np.concatenate(column) for column in columns)
        return cls(source, target, probability, running)
