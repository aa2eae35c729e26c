"""The stretches of track between junctions."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from trimgui.branching.junctions import Junction
from trimgui.data.arrays import Ints, group_bounds
from trimgui.data.links import STEP, Links

LinkRow = tuple[int, int, float]
"""Source, target and probability."""


@dataclass(frozen=True, eq=False)
class Segments:
    """Chains of `steps`. Each spot has a `segment`; `order` lists the spots by segment and frame."""

    steps: Links
    segment: Ints
    order: Ints

    @classmethod
    def of(cls, steps: Links, frame: Ints) -> "Segments":
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        graph = coo_array((np.ones(len(steps)), (steps.source, steps.target)), shape=(len(frame), len(frame)))
        segment = connected_components(graph, directed=False)[1].astype(np.int64)
        return cls(steps, segment, np.lexsort((frame, segment)))

    @cached_property
    def bounds(self) -> Ints:
        return group_bounds(self.segment[self.order])

    @cached_property
    def first(self) -> Ints:
        """Each segment's first spot."""
        return self.order[self.bounds[:-1]]

    @cached_property
    def last(self) -> Ints:
        return self.order[self.bounds[1:] - 1]

    def __len__(self) -> int:
        return len(self.bounds) - 1

    def __getitem__(self, segment: int) -> Ints:
        return self.order[self.bounds[segment] : self.bounds[segment + 1]]

    def of_spots(self, spots: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(self.segment[list(spots)].tolist())


def free_steps(steps: list[Links], spot_count: int, junctions: list[Junction] | None = None) -> Links:
    """Of each of `steps` in turn, those whose ends neither a junction nor an earlier step holds."""
    has_next, has_last = np.zeros((2, spot_count), bool)
    for junction in junctions or ():
        has_next[list(junction.entering)] = True
        has_last[list(junction.leaving)] = True
    taken = []
    for links in steps:
        links = links.take(~has_next[links.source] & ~has_last[links.target])
        has_next[links.source] = True
        has_last[links.target] = True
        taken.append(links)
    return Links.concatenate(taken)


def links_of(rows: list[LinkRow], kind: int = STEP) -> Links:
    source, target, probability = np.array(rows, np.float64).reshape(-1, 3).T
    return Links(source.astype(np.int64), target.astype(np.int64), probability, np.full(len(rows), kind))
