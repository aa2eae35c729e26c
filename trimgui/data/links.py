"""The graph that tracking finds."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints, as_rows
from trimgui.data.tracks import Tracks

STEP = 0
FISSION = 1
FUSION = 2


@dataclass(frozen=True, eq=False)
class Links:
    """Edges from a `source` spot to a `target` spot in a later frame.

    A spot has at most one `STEP` in and one out, and a chain of them is a track. A `FISSION` leads from the parent to
    the first spot of the track that split off. A `FUSION` leads from a track's last spot to the one that took it up.
    """

    source: Ints
    target: Ints
    probability: Floats
    kind: Ints

    def __len__(self) -> int:
        return len(self.source)

    @property
    def branches(self) -> "Links":
        return self.take(self.kind != STEP)

    def take(self, rows: Ints | Flags) -> "Links":
        rows = as_rows(rows)
        return Links(self.source[rows], self.target[rows], self.probability[rows], self.kind[rows])

    @classmethod
    def empty(cls) -> "Links":
        return cls(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0), np.zeros(0, np.int64))

    @classmethod
    def steps_of(cls, tracks: Tracks) -> "Links":
        start, end = tracks.links()
        return cls(tracks.spot[start], tracks.spot[end], tracks.link_probability[end], np.full(len(end), STEP))

    @classmethod
    def concatenate(cls, parts: Sequence["Links"]) -> "Links":
        return cls(
            np.concatenate([part.source for part in parts]),
            np.concatenate([part.target for part in parts]),
            np.concatenate([part.probability for part in parts]),
            np.concatenate([part.kind for part in parts]),
        )
