"""The ways in which the organelles that enter a junction may leave it, with the evidence for each."""

import math
from collections.abc import Iterator
from functools import cache
from itertools import combinations, product

import numpy as np

from trimgui.branching.evidence import Evidence
from trimgui.branching.graph import JunctionGraph
from trimgui.branching.model import ALONE, FRAGMENT, Content, Kind, Member, Outcome, together_before
from trimgui.data.arrays import Floats, Ints

MOST_MEMBERS = 6
"""A larger clump forgets its lightest organelles, since its partings double with each."""
MOST_WAYS = 6
"""Of sharing out some organelles: those that fit the masses best are followed."""


class Site:
    """A junction, with what its segments show near it. `entering` and `leaving` are segments."""

    def __init__(self, index: int, graph: JunctionGraph) -> None:
        self.index = index
        self.junction = graph.junctions[index]
        self._evidence = Evidence(self.junction, graph)
        self.entering = self._evidence.entering
        self.leaving = self._evidence.leaving
        self._graph = graph
        self._known: dict[tuple[Content, ...], list[Outcome]] = {}
        bodies = graph.bodies
        self._alone = [(Member(graph.near_end(bodies.mass, segment, False), segment),) for segment in self.entering]
        self._masses = np.array([graph.near_end(bodies.mass, segment, True) for segment in self.leaving])

    def outcomes(self, states: tuple[Content, ...]) -> list[Outcome]:
        """Given what the entering segments hold."""
        if states not in self._known:
            groups = [alone if state == ALONE else state for state, alone in zip(states, self._alone, strict=True)]
            self._known[states] = list(self._outcomes(groups))
        return self._known[states]

    def _outcomes(self, groups: list[Content]) -> Iterator[Outcome]:
        members = sorted(member for group in groups for member in group)[-MOST_MEMBERS:]
        if not members:
            yield Outcome(Kind.CONTACT, 1.0, (FRAGMENT,) * len(self.leaving))
            return
        origin = {member.identity: side for side, group in enumerate(groups) for member in group}
        # The lightest of the leaving segments may be fragments of the heaviest.
        for count in range(len(self.leaving), 0, -1):
            masses = self._masses[:count].copy()
            masses[0] += self._masses[count:].sum()
            breaks = len(self.leaving) - count
            anywhere = math.prod(self._evidence.cut_density(mass, masses[0]) for mass in self._masses[count:])
            for outcome in self._whole_outcomes(members, masses, origin):
                contents = outcome.contents + (FRAGMENT,) * breaks
                yield outcome._replace(weight=outcome.weight * anywhere, contents=contents, breaks=breaks)

    def _whole_outcomes(
        self, members: list[Member], masses: Floats, origin: dict[tuple[int, int], int]
    ) -> Iterator[Outcome]:
        """At most one fission or fusion happens at a junction."""
        for sides, density in self._ways(members, masses):
            yield self._outcome(Kind.CONTACT, density, members, sides, len(masses), origin)

        end_to_end = self._evidence.end_to_end if len(members) == len(self.entering) else 1.0
        lasting = [member for member in members if not self._graph.is_fleeting[member.segment]]
        pairs = [pair for pair in combinations(lasting, 2) if origin[pair[0].identity] != origin[pair[1].identity]]
        for pair in pairs:
            smaller, larger = sorted(pair, key=self._evidence.priority)
            fused = [larger._replace(mass=smaller.mass + larger.mass), *(each for each in members if each not in pair)]
            for sides, density in self._ways(fused, masses):
                weight = density * end_to_end / len(pairs)
                outcome = self._outcome(Kind.FUSION, weight, fused, sides, len(masses), origin)
                joined = {origin[each.identity] for each in outcome.contents[sides[0]]}
                contacts = outcome.contacts - (origin[smaller.identity] in joined)
                yield outcome._replace(smaller=smaller, larger=larger, contacts=max(contacts, 0))

        for one, other in combinations(range(len(masses)), 2):
            if not self._graph.is_fleeting[[self.leaving[one], self.leaving[other]]].any():
                yield from self._divisions(members, masses, one, other, origin, end_to_end)

    def _ways(self, members: list[Member], masses: Floats) -> list[tuple[list[int], float]]:
        """The side by which each member leaves, and the density of the leaving `masses` if they do."""
        if len(masses) == 1:
            return [([0] * len(members), 1.0)]
        sides = _all_sides(len(members), len(masses))
        totals = _totals(sides, members, len(masses))
        possible = np.flatnonzero(totals.all(axis=1))
        density = self._evidence.mass_density(totals[possible], masses)
        return [(sides[possible[row]].tolist(), float(density[row])) for row in np.argsort(-density)[:MOST_WAYS]]

    def _divisions(
        self,
        members: list[Member],
        masses: Floats,
        one: int,
        other: int,
        origin: dict[tuple[int, int], int],
        end_to_end: float,
    ) -> Iterator[Outcome]:
        """A member leaves by two sides, cut where their masses ask for it."""
        sides = _all_sides(len(members), len(masses))
        totals = _totals(sides, members, len(masses))
        both = totals[:, one] + totals[:, other]
        piece = both * masses[other] / (masses[one] + masses[other]) - totals[:, other]
        totals[:, one] -= piece
        totals[:, other] += piece
        weights = np.array([member.mass for member in members])
        possible = (
            (sides == one) & (piece[:, None] > 0) & (piece[:, None] < weights) & np.all(totals, axis=1, keepdims=True)
        )
        row, divided = np.nonzero(possible)
        # The cut makes one ratio of masses fit by itself, so that ratio has the density of the cut instead.
        density = self._evidence.mass_density(totals[row], masses) / self._evidence.mass_density(
            np.ones((1, 2)), np.ones(2)
        )
        density *= self._evidence.cut_density(masses[other], masses[one] + masses[other]) * both[row] / weights[divided]
        # Where the others all stay together, no clump has to part at the same moment.
        apart = ((sides[row] == one).sum(axis=1) > 1) & (sides[row] == other).any(axis=1)
        best = np.lexsort((-density, apart))[: 2 * MOST_WAYS]
        graph = self._graph
        for way, index, weight in zip(row[best].tolist(), divided[best].tolist(), density[best].tolist(), strict=True):
            whole = members[index]
            parts = [whole._replace(mass=whole.mass - float(piece[way])), whole._replace(mass=float(piece[way]))]
            young = int(
                self._evidence.priority(parts[1], self.junction.leaving[other])
                < self._evidence.priority(parts[0], self.junction.leaving[one])
            )
            parts[young] = parts[young]._replace(junction=self.index)
            rest = members[:index] + members[index + 1 :]
            rest_sides = np.delete(sides[way], index).tolist()
            outcome = self._outcome(
                Kind.FISSION, weight, rest + parts, [*rest_sides, one, other], len(masses), origin, whole
            )
            outcome = outcome._replace(smaller=parts[young], larger=parts[1 - young])
            yield outcome._replace(weight=outcome.weight * end_to_end)
            unseen_for = float(graph.bodies.time[self.junction.leaving[0]] - graph.known_since[whole.segment])
            weight = outcome.weight * float(graph.clump_evidence[whole.segment])
            yield outcome._replace(kind=Kind.UNSEEN_CONTACT, weight=weight, unseen_for=unseen_for)

    def _outcome(
        self,
        kind: Kind,
        weight: float,
        members: list[Member],
        sides: list[int],
        side_count: int,
        origin: dict[tuple[int, int], int],
        divided: Member | None = None,
    ) -> Outcome:
        """The two parts of a `divided` member come last."""
        came = [origin[member.identity] for member in (members[:-2] if divided else members)]
        routes = list(zip(came, sides, strict=False))
        partings = tuple(
            self._parting(tuple(member for member, start in zip(members, came, strict=False) if start == entry), entry)
            for entry in set(came)
            if len({side for start, side in routes if start == entry}) > 1
        )
        if divided:
            routes += [(origin[divided.identity], side) for side in sides[-2:]]
        if side_count > 1:
            weight *= math.prod(
                self._evidence.side_evidence(*each, side_count)
                for each in zip(members[: len(came)], sides, strict=False)
            )
        contents = tuple(
            tuple(sorted(member for member, side in zip(members, sides, strict=True) if side == wanted))
            for wanted in range(side_count)
        )
        return Outcome(kind, weight, contents, contacts=len(set(routes)) - side_count, partings=partings)

    def _parting(self, clump: Content, entry: int) -> tuple[int, float]:
        segment = self.entering[entry]
        return len(clump), together_before(clump, segment, self._graph) + float(self._graph.duration[segment])


@cache
def _all_sides(member_count: int, side_count: int) -> Ints:
    """(ways, members)."""
    return np.array(list(product(range(side_count), repeat=member_count)), np.int64)


def _totals(sides: Ints, members: list[Member], side_count: int) -> Floats:
    """(ways, sides): the mass that leaves by each."""
    return np.asarray((sides[:, None, :] == np.arange(side_count)[:, None]) @ np.array([each.mass for each in members]))
