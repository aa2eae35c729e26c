"""The movie as segments between junctions, and what each segment shows of itself."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from trimgui.branching.bodies import MEDIAN_DEVIATION, Bodies, Continuity, student
from trimgui.branching.junctions import Junction
from trimgui.branching.segments import Segments
from trimgui.data.arrays import Flags, Floats, Ints, sums

NO_JUNCTION = -1
FRAMES_TO_MEASURE = 5
"""A segment's mass and length at a junction are the medians over this many frames."""
LEAST_FRAMES = 4
"""Of a part's life, for it to come of a fission or end in a fusion. A briefer one is a broken outline."""
LEAST_SPREAD = 0.02
"""Of a measure's logarithm among organelles."""
PRIOR_CLUMPS = 4
"""Clumps are taken to look like single organelles until more than about this many say otherwise."""


@dataclass(frozen=True, eq=False)
class JunctionGraph:
    """`junctions` are in the order of time. Every array has a value for each segment."""

    junctions: list[Junction]
    segments: Segments
    bodies: Bodies
    continuity: Continuity

    @cached_property
    def begins_at(self) -> Ints:
        return self._junction_of([junction.leaving for junction in self.junctions])

    @cached_property
    def ends_at(self) -> Ints:
        return self._junction_of([junction.entering for junction in self.junctions])

    @cached_property
    def duration(self) -> Floats:
        """With half a usual step at each end."""
        return self.bodies.time[self.segments.last] - self.bodies.time[self.segments.first] + 1

    @cached_property
    def appears(self) -> Flags:
        """From nowhere, after the movie's first frame."""
        frame = self.bodies.frame
        return np.asarray((self.begins_at == NO_JUNCTION) & (frame[self.segments.first] > frame.min()))

    @cached_property
    def vanishes(self) -> Flags:
        frame = self.bodies.frame
        return np.asarray((self.ends_at == NO_JUNCTION) & (frame[self.segments.last] < frame.max()))

    @cached_property
    def is_fleeting(self) -> Flags:
        """It is brief, and appears, vanishes, or lies beside another between the same two junctions."""
        between = self.begins_at * (len(self.junctions) + 1) + self.ends_at
        _, group, counts = np.unique(between, return_inverse=True, return_counts=True)
        beside = (counts[group] > 1) & (self.begins_at != NO_JUNCTION) & (self.ends_at != NO_JUNCTION)
        return np.asarray((np.diff(self.segments.bounds) < LEAST_FRAMES) & (self.appears | self.vanishes | beside))

    @cached_property
    def known_since(self) -> Floats:
        """The time of the latest first sighting among all that led to it."""
        since = self.bodies.time[self.segments.first].copy()
        for junction in self.junctions:
            entering, leaving = (list(self.segments.of_spots(side)) for side in (junction.entering, junction.leaving))
            lasting = [segment for segment in entering if not self.is_fleeting[segment]]
            since[leaving] = since[lasting or entering].max()
        return since

    @cached_property
    def clump_evidence(self) -> Floats:
        """The likelihood ratio of several organelles to one.

        A clump is wider for its length, brighter where its organelles overlap, and its length changes as they move.
        Each measure is learned from the movie: for clumps from the segments between a meeting and a parting, and else
        from all the others.
        """
        bodies = self.bodies
        segment = self.segments.segment
        steps = self.segments.steps
        meets = np.array([*(len(junction.entering) > 1 for junction in self.junctions), False])
        parts = np.array([*(len(junction.leaving) > 1 for junction in self.junctions), False])
        clumps = meets[self.begins_at] & parts[self.ends_at]
        change = np.abs(bodies.length[steps.target] - bodies.length[steps.source])
        area = bodies.length * bodies.width
        brightness = np.nan_to_num(bodies.mass) * bodies.has_mass / np.where(area > 0, area, np.inf)
        evidence = np.ones(len(self.segments))
        for owner, values in ((segment, bodies.width), (segment, brightness), (segment[steps.target], change)):
            count = np.bincount(owner, minlength=len(evidence))
            mean = sums(owner, values, len(evidence)) / np.maximum(count, 1)
            known = mean > 0
            if (known & ~clumps).any():
                scatter = float(np.median(np.abs(values - mean[owner])[known[owner]] / mean[owner][known[owner]]))
                error = scatter / MEDIAN_DEVIATION / np.sqrt(count[known])
                evidence[known] *= _likelihood_ratio(np.log(mean[known]), error, count[known], clumps[known])
        return evidence

    def near_end(self, values: Floats, segment: int, at_start: bool) -> float:
        spots = self.segments[segment]
        near = values[spots[:FRAMES_TO_MEASURE] if at_start else spots[-FRAMES_TO_MEASURE:]]
        return float(np.median(near[np.isfinite(near)]))

    def _junction_of(self, sides: list[tuple[int, ...]]) -> Ints:
        junction = np.full(len(self.segments), NO_JUNCTION)
        for index, spots in enumerate(sides):
            junction[self.segments.segment[list(spots)]] = index
        return junction


def _likelihood_ratio(value: Floats, error: Floats, count: Ints, clumps: Flags) -> Floats:
    """Of a measure that is larger in clumps, so that one below the usual says no more than the usual does."""
    single_centre, single_spread = _centre_and_spread(np.repeat(value[~clumps], count[~clumps]))
    centre = single_centre
    spread = single_spread
    if clumps.any():
        trust = clumps.sum() / (clumps.sum() + PRIOR_CLUMPS)
        excess = np.maximum(value[clumps] - single_centre, 0)
        centre += trust * float(excess.mean())
        spread += trust * max(float(excess.std()) - single_spread, 0)
    value = np.maximum(value, single_centre)
    as_clump = student(value - centre, np.hypot(spread, error))
    return as_clump / student(value - single_centre, np.hypot(single_spread, error))


def _centre_and_spread(values: Floats) -> tuple[float, float]:
    centre = float(np.median(values))
    return centre, max(float(np.median(np.abs(values - centre))) / MEDIAN_DEVIATION, LEAST_SPREAD)
