"""What a segment may hold, what may happen at a junction, and the rates that are learned.

A spot holds one organelle, or a clump of several that touch or cross, or a fragment of an outline that broke.
"""

import math
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from trimgui.branching.graph import JunctionGraph

CONTACT_SHAPE = 2
"""Of the Lomax law of a contact's duration. Its tail is heavy, as some contacts are brief and some all but last."""
FRAGMENT_SURVIVAL = 0.5
"""The chance that an outline stays broken for another frame."""


class Member(NamedTuple):
    """An organelle, by the last `segment` that it had to itself. One that has since split off names that `junction`."""

    mass: float
    segment: int
    junction: int = -1

    @property
    def identity(self) -> tuple[int, int]:
        return self.segment, self.junction


Content = tuple[Member, ...]
"""The organelles of a clump, lightest first."""
ALONE: Content = (Member(0.0, -1),)
"""One organelle, of which its own spots say all."""
FRAGMENT: Content = ()


class Kind(Enum):
    """`CONTACT` is any meeting or parting after which the same organelles go on."""

    CONTACT = auto()
    FUSION = auto()
    FISSION = auto()
    UNSEEN_CONTACT = auto()
    """What seemed one organelle parts, and had been two since it was first seen."""


class Outcome(NamedTuple):
    """`contents` are those of the segments that leave a junction, and `weight` is all but the part of the `Rates`.

    `smaller` and `larger` are the two organelles that fuse, or that one becomes. `contacts` counts the meetings
    without a fusion, and `breaks` the new fragments. `partings` has the number of organelles and the age of each clump
    that parts. `unseen_for` is how long an unseen contact lasted.
    """

    kind: Kind
    weight: float
    contents: tuple[Content, ...]
    smaller: Member | None = None
    larger: Member | None = None
    contacts: int = 0
    breaks: int = 0
    partings: tuple[tuple[int, float], ...] = ()
    unseen_for: float = 0.0


@dataclass(frozen=True)
class Rates:
    """What is learned from the movie, in usual frame intervals.

    `fusion_share` is that of meetings. `fission_rate` and `break_rate` are per organelle. `contact_scale` is that of a
    contact's duration, and `clump_share` is the chance that a spot whose past is unknown is a clump.
    """

    fusion_share: float
    fission_rate: float
    break_rate: float
    contact_scale: float
    clump_share: float

    def weight_of(self, outcome: Outcome) -> float:
        """A clump of n organelles and the age t parts at the rate shape (n − 1) / (s + t), in any of 2ⁿ − 2 ways."""
        weight = outcome.weight * (1 - self.fusion_share) ** outcome.contacts * self.break_rate**outcome.breaks
        for count, age in outcome.partings:
            weight *= CONTACT_SHAPE * (count - 1) / (self.contact_scale + age) / (2**count - 2)
        if outcome.kind == Kind.UNSEEN_CONTACT:
            # What is left of a contact that is met at a random time has a Lomax law of one shape less.
            lasted = (1 + outcome.unseen_for / self.contact_scale) ** -CONTACT_SHAPE
            return weight * self.clump_share * (CONTACT_SHAPE - 1) / self.contact_scale * lasted
        return weight * {Kind.CONTACT: 1, Kind.FUSION: self.fusion_share, Kind.FISSION: self.fission_rate}[outcome.kind]

    def lasting(self, content: Content, segment: int, graph: JunctionGraph) -> float:
        """That none of n organelles, together for the time a already, leaves or divides, and how they look:

        (1 + t / (s + a))^(−shape (n − 1)) e^(−n f t)
        """
        count = len(content)
        duration = float(graph.duration[segment])
        if not count:
            return (1 - FRAGMENT_SURVIVAL) * math.pow(FRAGMENT_SURVIVAL, duration - 1)
        weight = math.exp(-count * self.fission_rate * duration)
        if count > 1:
            scale = self.contact_scale + together_before(content, segment, graph)
            weight *= math.pow(1 + duration / scale, -CONTACT_SHAPE * (count - 1))
            weight *= float(graph.clump_evidence[segment])
        return weight * graph.continuity.end_probability ** (int(graph.appears[segment]) + int(graph.vanishes[segment]))


def together_before(content: Content, segment: int, graph: JunctionGraph) -> float:
    """For how long none of a clump's organelles had been alone when this segment began."""
    time = graph.bodies.time
    segments = graph.segments
    last_alone = max(time[segments.last[member.segment]] for member in content)
    return max(float(time[segments.first[segment]] - last_alone) - 1, 0.0)


def state_of(content: Content, segment: int, graph: JunctionGraph) -> Content:
    """What the future depends on. A fleeting segment may be cut in the wrong place, so it weighs no organelle anew."""
    return ALONE if len(content) == 1 and not graph.is_fleeting[segment] else content
