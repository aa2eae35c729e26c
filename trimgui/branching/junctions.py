"""Where spots meet or part from one frame to the next.

Signal is conserved: the spots that leave a junction have the summed mass of those that enter it. This is the sum rule
of K. Jaqaman and others, "Robust single-particle tracking in live-cell time-lapse sequences", Nature Methods 5, 2008.
They also cover the same area. A junction need not be a fission or a fusion; its bodies may only have come too close
to be told apart.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from trimgui.branching.bodies import Bodies, Continuity
from trimgui.branching.footprints import Footprints, covered_shares
from trimgui.data.arrays import Flags, Ints, is_among
from trimgui.data.links import Links
from trimgui.linking import Constraints

STEADY_MASS = 3.0
"""In units of its noise. A step of the linker's that changes the mass by less is taken as it is."""
LEAST_SHARE = 0.15
"""Of a body, that another must cover for the two to be tried in one junction."""
PLACES_PER_BODY = 3
"""How many independent measurements of its position a body's footprint counts as: its two ends and its middle."""
MOST_SPOTS = 4
"""On one side of a junction. Lighter ones begin or end there."""
PAIRS_PER_DROP = 8
"""One pair is dropped at once for each so many in a set, since those far apart hardly affect each other."""

Pair = tuple[int, int]


class Junction(NamedTuple):
    """Rows of spots in two successive frames, heaviest first. With one on each side it is a plain step."""

    entering: tuple[int, ...]
    leaving: tuple[int, ...]
    probability: float

    @property
    def is_step(self) -> bool:
        return len(self.entering) == len(self.leaving) == 1


def find_junctions(
    bodies: Bodies, footprints: Footprints, continuity: Continuity, direct: Links, constraints: Constraints
) -> list[Junction]:
    """What becomes of the spots whose `direct` steps, between successive frames, leave something unexplained."""
    change = np.abs(np.log(bodies.mass[direct.target] / bodies.mass[direct.source]))
    steady = direct.take(change < STEADY_MASS * continuity.mass_noise)
    kept_sources, kept_targets = constraints.kept.T
    shares = []
    for direction, settled in ((1, steady.source), (-1, steady.target)):
        unsettled = np.flatnonzero(np.isfinite(bodies.mass) & ~is_among(np.arange(len(bodies)), settled))
        shares.append(covered_shares(footprints, bodies, unsettled, direction, continuity.long_step))
    model = _JunctionModel(
        bodies.mass.tolist(),
        continuity,
        onward=shares[0],
        backward={(source, target): share for (target, source), share in shares[1].items()},
        successor=dict(zip(steady.source.tolist(), steady.target.tolist(), strict=True)),
        predecessor=dict(zip(steady.target.tolist(), steady.source.tolist(), strict=True)),
    )
    pairs = np.array(
        sorted(
            {pair for side in (model.onward, model.backward) for pair, share in side.items() if share > LEAST_SHARE}
        ),
        np.int64,
    ).reshape(-1, 2)
    free = ~is_among(pairs[:, 0], kept_sources) & ~is_among(pairs[:, 1], kept_targets)
    pairs = pairs[free & ~_are_cut(pairs, constraints)]
    beside = is_among(steady.source, pairs[:, 0]) | is_among(steady.target, pairs[:, 1])
    tried = [
        *map(tuple, pairs.tolist()),
        *zip(steady.source[beside].tolist(), steady.target[beside].tolist(), strict=True),
    ]
    return [junction for group in _connected(tried) for junction in model.junctions(group)]


@dataclass(frozen=True, eq=False)
class _JunctionModel:
    """Weighs sets of pairs, each from a spot to one in the next frame. The likelihood of a connected set is

        T(log of the mass after over the mass before) Π_spots (the share of it that its partners cover)³

    A spot with no partner has the chance of an end instead, and a new one the density of its mass as well.
    `onward` holds the shares of sources and `backward` those of targets; a steady step explains both of its ends.
    """

    mass: list[float]
    continuity: Continuity
    onward: dict[Pair, float]
    backward: dict[Pair, float]
    successor: dict[int, int]
    predecessor: dict[int, int]

    def junctions(self, pairs: list[Pair]) -> list[Junction]:
        """Drops pairs that lower the likelihood until none does. The probability is 1 / (1 + Σ e^(−gain))."""
        whole = self._log_likelihood(pairs, pairs)
        gains = {
            pair: whole - self._log_likelihood([other for other in pairs if other != pair], pairs)
            for pair in pairs
            if self.successor.get(pair[0]) != pair[1]
        }
        if not gains:
            return []
        harmful = sorted((pair for pair in gains if gains[pair] < 0), key=lambda pair: gains[pair])
        if harmful:
            dropped = set(harmful[: 1 + len(pairs) // PAIRS_PER_DROP])
            rest = [pair for pair in pairs if pair not in dropped]
            return [junction for group in _connected(rest) for junction in self.junctions(group)]
        entering, leaving = (sorted(set(ends), key=lambda spot: -self.mass[spot]) for ends in zip(*pairs, strict=True))
        # A pair that closes a loop can go without changing which spots take part.
        needed = [gain for pair, gain in gains.items() if not _is_spare(pair, pairs)] or [max(gains.values())]
        probability = 1 / (1 + sum(math.exp(-gain) for gain in needed))
        return [Junction(tuple(entering[:MOST_SPOTS]), tuple(leaving[:MOST_SPOTS]), probability)]

    def _log_likelihood(self, pairs: list[Pair], among: list[Pair]) -> float:
        """Of the spots of `among`."""
        covered: tuple[dict[int, float], ...] = (defaultdict(float), defaultdict(float))
        for source, target in pairs:
            covered[0][source] += 1 if source in self.successor else self.onward.get((source, target), 0)
            covered[1][target] += 1 if target in self.predecessor else self.backward.get((source, target), 0)
        end = self.continuity.end_probability
        total = 0.0
        for side, shares in enumerate(covered):
            for spot in {pair[side] for pair in among}:
                if spot in shares:
                    total += PLACES_PER_BODY * math.log(min(max(shares[spot], LEAST_SHARE), 1))
                else:
                    total += math.log(end * self.continuity.newborn(self.mass[spot]) if side else end)
        for group in _connected(pairs):
            before, after = (sum(self.mass[spot] for spot in set(ends)) for ends in zip(*group, strict=True))
            total += math.log(self.continuity.conserved(math.log(after / before)))
        return total


def _are_cut(pairs: Ints, constraints: Constraints) -> Flags:
    return ~Constraints(cut=constraints.cut).allow(pairs[:, 0], pairs[:, 1])


def _is_spare(pair: Pair, pairs: list[Pair]) -> bool:
    rest = [other for other in pairs if other != pair]
    return len(_connected(rest)) == 1 and all(any(other[side] == pair[side] for other in rest) for side in (0, 1))


def _connected(pairs: list[Pair]) -> list[list[Pair]]:
    """The groups of pairs that share sources or targets."""
    leader: dict[int, int] = {}

    def root(end: int) -> int:
        while leader.setdefault(end, end) != end:
            leader[end] = leader[leader[end]]
            end = leader[end]
        return end

    for source, target in pairs:
        # A spot as a target is another node than the same spot as a source.
        leader[root(source)] = root(-1 - target)
    groups = defaultdict(list)
    for pair in pairs:
        groups[root(pair[0])].append(pair)
    return list(groups.values())
