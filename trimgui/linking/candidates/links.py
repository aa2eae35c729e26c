"""Candidate links, and what is currently believed about each."""

from dataclasses import dataclass, fields

import numpy as np

from trimgui.data.arrays import Floats, Ints, link_ends, link_keys
from trimgui.linking.scene.scene import Scene
from trimgui.linking.scene.vectors import Vectors

MODES = STILL, DIFFUSING, RUNNING = range(3)
"""The ways in which a link can be on."""


@dataclass(frozen=True, eq=False)
class CandidateLinks:
    """Sorted by source and target; the last axis of every array runs over the links.

    span, elapsed    the frames and the time from source to target
    velocity         (d, n)
    forward, backward, contested    the `Messages` of belief propagation
    history          the probability that the link, if it runs, follows an earlier step of the same run
    history_change   (d, n) the change of velocity that those earlier steps suggest
    flow_change      (d, n) the change that other organelles' runs at the link's end suggest
    flow_ratio       how much likelier the runs at its start make the link's velocity
    """

    source: Ints
    target: Ints
    span: Ints
    elapsed: Floats
    velocity: Vectors
    forward: Floats
    backward: Floats
    contested: Floats
    history: Floats
    history_change: Vectors
    flow_change: Vectors
    flow_ratio: Floats

    def __len__(self) -> int:
        return len(self.source)

    def take(self, rows: Ints) -> "CandidateLinks":
        return CandidateLinks(**{field.name: getattr(self, field.name).take(rows, axis=-1) for field in fields(self)})

    def joined(self, other: "CandidateLinks") -> "CandidateLinks":
        """With the links of `other`, which are all new."""
        names = [field.name for field in fields(self)]
        columns = {name: np.concatenate([getattr(self, name), getattr(other, name)], axis=-1) for name in names}
        both = CandidateLinks(**columns)
        return both.take(np.argsort(link_keys(both.source, both.target), kind="stable"))


def make_links(scene: Scene, source: Ints, target: Ints, belief: float) -> CandidateLinks:
    """Links in order, each once, whose messages start at `belief`."""
    keys = np.sort(link_keys(source, target))
    return links_between(scene, *link_ends(keys[np.diff(keys, prepend=-1) > 0]), belief)


def links_between(scene: Scene, source: Ints, target: Ints, belief: float = 0.0) -> CandidateLinks:
    """In the order given."""
    count = len(source)
    first = scene.frame[source]
    last = scene.frame[target]
    elapsed = scene.time_of(last) - scene.time_of(first)
    return CandidateLinks(
        source=source,
        target=target,
        span=last - first,
        elapsed=elapsed,
        velocity=(scene.at(target) - scene.at(source)) / elapsed,
        forward=np.zeros((len(MODES), count)),
        backward=np.full((len(MODES), count), belief),
        contested=np.zeros(count),
        history=np.zeros(count),
        history_change=np.zeros((scene.dimensions, count)),
        flow_change=np.zeros((scene.dimensions, count)),
        flow_ratio=np.ones(count),
    )
