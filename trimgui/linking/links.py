"""Candidate links, and what is currently believed about each."""

from dataclasses import dataclass, field, fields

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints, is_among
from trimgui.linking.neighbours import Vectors
from trimgui.linking.scene import Scene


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
        kept, cut = index[self.kept], index[self.cut]
        return Constraints(kept[(kept >= 0).all(axis=1)], cut[(cut >= 0).all(axis=1)])

    def allow(self, source: Ints, target: Ints) -> Flags:
        """Which links are neither cut nor the rival of a kept one."""
        if not len(self.kept) + len(self.cut):
            return np.ones(len(source), bool)
        rival = is_among(source, self.kept[:, 0]) | is_among(target, self.kept[:, 1])
        return self.keep(source, target) | ~(rival | is_among(link_keys(source, target), link_keys(*self.cut.T)))

    def keep(self, source: Ints, target: Ints) -> Flags:
        return is_among(link_keys(source, target), link_keys(*self.kept.T))


def link_keys(source: Ints, target: Ints) -> Ints:
    """One number per link, ordered by source and then target."""
    return (source << 32) | target


@dataclass(frozen=True, eq=False)
class Links:
    """Sorted by source and target; the last axis of every array runs over the links.

    `span` is in frames and `velocity` per frame. `forward`, `backward` and `contested` are the `Messages`.
    `recalled` is the change of velocity that the run's earlier steps suggest, `history` the probability that it has
    earlier steps, `guided` the change that other organelles' runs at the link's end suggest, and `flow` how well the
    link agrees with the runs at its start.
    """

    source: Ints
    target: Ints
    span: Ints
    velocity: Vectors
    forward: Floats
    backward: Floats
    contested: Floats
    recalled: Vectors
    history: Floats
    guided: Vectors
    flow: Floats

    def __len__(self) -> int:
        return len(self.source)

    def take(self, rows: Ints) -> "Links":
        return Links(**{field.name: getattr(self, field.name).take(rows, axis=-1) for field in fields(self)})

    def joined(self, other: "Links") -> "Links":
        """With the links of `other`, which are all new."""
        names = [field.name for field in fields(self)]
        both = Links(**{name: np.concatenate([getattr(self, name), getattr(other, name)], axis=-1) for name in names})
        return both.take(np.argsort(link_keys(both.source, both.target), kind="stable"))


def make_links(scene: Scene, source: Ints, target: Ints, belief: float) -> Links:
    """Links in order, each once, whose messages start at `belief`."""
    keys = np.sort(link_keys(source, target))
    keys = keys[np.diff(keys, prepend=-1) > 0]
    source, target = keys >> 32, keys & 0xFFFFFFFF
    span, count = scene.frame[target] - scene.frame[source], len(keys)
    return Links(
        source=source,
        target=target,
        span=span,
        velocity=(scene.position[target] - scene.position[source]) / span,
        forward=np.zeros((3, count)),
        backward=np.full((3, count), belief),
        contested=np.zeros(count),
        recalled=np.zeros(count, complex),
        history=np.zeros(count),
        guided=np.zeros(count, complex),
        flow=np.ones(count),
    )
