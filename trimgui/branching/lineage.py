"""From the decisions at the junctions to the life of each organelle."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from trimgui.branching.graph import NO_JUNCTION, JunctionGraph
from trimgui.branching.inference import Decision
from trimgui.branching.model import Kind, Member
from trimgui.data.links import FISSION, FUSION

ODDS_POWER = 0.6
"""The model takes masses, lengths and shapes for independent, though one bad outline spoils them all. With an event's
odds raised to this power, its probability is about the share that is right among simulated tubules."""


class Stay(NamedTuple):
    """An organelle's time in a `segment`, with its `mass` there and the `probability` of the step into it."""

    segment: int
    mass: float
    probability: float


@dataclass(eq=False)
class Organelle:
    stays: list[Stay] = field(default_factory=list)


class Event(NamedTuple):
    """The `smaller` split from the `larger`, or fused with it, on the way to this `frame`."""

    kind: int
    frame: int
    smaller: Organelle
    larger: Organelle
    probability: float


class Lineage:
    """The `organelles` that pass through a junction, and their `events`."""

    def __init__(self, decisions: list[Decision], graph: JunctionGraph) -> None:
        self.organelles: list[Organelle] = []
        self.events: list[Event] = []
        self._graph = graph
        self._by_identity: dict[tuple[int, int], Organelle] = {}
        self._shared: set[int] = set()
        for decision in decisions:
            self._note_event(decision)
            for side in range(len(decision.site.leaving)):
                self._follow(decision, side)

    def _note_event(self, decision: Decision) -> None:
        kind = decision.outcome.kind
        smaller = decision.outcome.smaller
        larger = decision.outcome.larger
        if smaller is None or larger is None:
            return
        parent = self._organelle(larger)
        if kind == Kind.UNSEEN_CONTACT:
            self._add_to_past_clumps(self._organelle(smaller), smaller.mass, parent)
            return
        frame = int(self._graph.bodies.frame[decision.site.junction.leaving[0]])
        probability = _tempered(decision.probability(lambda outcome: outcome.kind == kind))
        self.events.append(
            Event(FUSION if kind == Kind.FUSION else FISSION, frame, self._organelle(smaller), parent, probability)
        )

    def _add_to_past_clumps(self, hidden: Organelle, mass: float, host: Organelle) -> None:
        """It was with its host as far back as the host's segments look like clumps."""
        for index, stay in reversed(list(enumerate(host.stays))):
            looks_single = stay.segment not in self._shared and self._graph.clump_evidence[stay.segment] < 1
            if (hidden.stays and looks_single) or stay.mass <= mass:
                break
            self._shared.add(stay.segment)
            hidden.stays.insert(0, stay._replace(mass=mass))
            host.stays[index] = stay._replace(mass=stay.mass - mass)

    def _follow(self, decision: Decision, side: int) -> None:
        content = decision.outcome.contents[side]
        segment = decision.site.leaving[side]
        for member in content:
            organelle = self._organelle(member)
            organelle.stays.append(Stay(segment, member.mass, _leaving_probability(decision, member, side)))
            if len(content) == 1:
                self._by_identity[segment, NO_JUNCTION] = organelle
            else:
                self._shared.add(segment)

    def _organelle(self, member: Member) -> Organelle:
        if member.identity not in self._by_identity:
            organelle = self._by_identity[member.identity] = Organelle()
            self.organelles.append(organelle)
            if member.junction == NO_JUNCTION:
                mass = self._graph.near_end(self._graph.bodies.mass, member.segment, at_start=False)
                organelle.stays.append(Stay(member.segment, mass, 1.0))
        return self._by_identity[member.identity]


def _tempered(probability: float) -> float:
    holds = math.pow(probability, ODDS_POWER)
    fails = math.pow(1 - probability, ODDS_POWER)
    return holds / (holds + fails)


def _leaving_probability(decision: Decision, member: Member, side: int) -> float:
    return decision.probability(
        lambda outcome: any(other.segment == member.segment for other in outcome.contents[side])
    )
