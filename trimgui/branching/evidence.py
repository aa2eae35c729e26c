"""What the masses, places and lengths around a junction say of what happened there."""

import math

import numpy as np

from trimgui.branching.bodies import student
from trimgui.branching.graph import JunctionGraph
from trimgui.branching.junctions import Junction
from trimgui.branching.model import Member
from trimgui.data.arrays import Floats

END_TO_END_IN_CONTACT, END_TO_END_IN_EVENT = 0.4, 0.9
"""The shares of junctions at which tubules lie end to end. The rest cross, or meet a side."""


class Evidence:
    """`entering` and `leaving` are segments. A side is a place among the leaving ones."""

    def __init__(self, junction: Junction, graph: JunctionGraph) -> None:
        self.junction = junction
        self.entering = graph.segments.of_spots(junction.entering)
        self.leaving = graph.segments.of_spots(junction.leaving)
        self._graph = graph
        self._fits: dict[int, list[float]] = {}
        self.end_to_end = self._shape_evidence()

    def mass_density(self, totals: Floats, masses: Floats) -> Floats:
        """Organelles leave with the masses that they came with. A ratio of two has the error of two."""
        error = np.log(masses / totals)
        density = self._graph.continuity.conserved((error[:, 1:] - error[:, :1]) / math.sqrt(2)) / math.sqrt(2)
        return np.asarray(density.prod(axis=1))

    def cut_density(self, part: float, whole: float) -> float:
        """A cut anywhere gives a uniform share u, and so the log of the parts' ratio the density u (1 − u)."""
        return float(part / whole * (1 - part / whole)) if self._graph.bodies.has_mass else 1 / math.sqrt(2)

    def side_evidence(self, member: Member, side: int, side_count: int) -> float:
        """For its leaving by this side rather than by any, from 0 to `side_count`."""
        if member.segment not in self._fits:
            self._fits[member.segment] = self._place_densities(member.segment).tolist()
        fits = self._fits[member.segment][:side_count]
        return side_count * fits[side] / sum(fits)

    def _place_densities(self, segment: int) -> Floats:
        """Since it was last alone it either stayed about where it was, or went on at the velocity that it had."""
        bodies = self._graph.bodies
        spot = self._graph.segments.last[segment]
        leaving = list(self.junction.leaving)
        age = bodies.time[leaving[0]] - bodies.time[spot]
        expected = bodies.position[spot, :2] + np.outer([0, age], bodies.velocity[spot, :2])
        distance = np.linalg.norm(bodies.position[leaving, :2] - expected[:, None], axis=2)
        # In a longer body it is uniform over the rest of the length, whose standard deviation is that over √12.
        position_spread = np.maximum(bodies.length[leaving] - bodies.length[spot], 0) / math.sqrt(12)
        return np.asarray(
            student(distance, np.hypot(self._graph.continuity.long_step * math.sqrt(age), position_spread), 2).sum(
                axis=0
            )
        )

    def priority(self, member: Member, part: int | None = None) -> tuple[float, float]:
        """Which part keeps the track's number: the heavier, and of equals the one nearer to the whole."""
        position = self._graph.bodies.position
        if part is None:
            return member.mass, -math.dist(
                position[self._graph.segments.last[member.segment]], position[self.junction.leaving[0]]
            )
        return member.mass, -math.dist(position[part], position[self.junction.entering[0]])

    def _shape_evidence(self) -> float:
        """The likelihood ratio of a fission or fusion to a contact, from the lengths of two parts and their whole.

        End to end, the whole is as long as the two but for the blur of one width. Otherwise it falls short by anything
        up to the shorter one's length. Round bodies say nothing.
        """
        if len(self.entering) + len(self.leaving) != 3:
            return 1.0
        graph = self._graph
        meet = len(self.leaving) == 1
        parts, (whole,) = (self.entering, self.leaving) if meet else (self.leaving, self.entering)
        lengths = [graph.near_end(graph.bodies.length, part, not meet) for part in parts]
        width = min(graph.near_end(graph.bodies.width, part, not meet) for part in parts)
        if not min(lengths) > width > 0:
            return 1.0
        shortfall = sum(lengths) - graph.near_end(graph.bodies.length, whole, meet)
        end_to_end = float(student(shortfall - width / 2, width / 2))
        otherwise = 1 / (min(lengths) + width)
        in_event, in_contact = (
            share * end_to_end + (1 - share) * otherwise for share in (END_TO_END_IN_EVENT, END_TO_END_IN_CONTACT)
        )
        return math.pow(in_event / in_contact, 1 - width / min(lengths))
