"""Jumps of the stage, found by letting the pairs of spots in two frames vote for their shift.

In an ordinary step a share p of the spots has a partner within some reach in the next frame, and a share q has one by
chance at a wrong shift. The reach, p and q are measured on the movie. If k₀ spots have a partner in place and k_s at
the shift s, the log likelihood ratio of a jump by s is

    (k_s − k₀) log(p (1 − q) / (q (1 − p)))
"""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints, expand_ranges, group_bounds
from trimgui.data.progress import Progress, no_progress
from trimgui.neighbours import Neighbours

MOST_VOTERS = 100
"""Spots of a frame that vote; more would add time and no certainty."""
MOST_SAMPLED = 2000
"""Spots from which the ordinary step is measured."""
REACH_QUANTILES = (0.3, 0.5, 0.7, 0.8, 0.9, 0.95)
"""Of the distance to the nearest spot in the next frame: the reaches that are tried."""
WRONG_SHIFT = 3.0
"""In reaches: far enough that no true partner is met, and near enough that the density is the same."""
LEAST_REACH = 1e-3
"""As a share of the scene's extent, for points that never move."""
LEAST_AGREEMENT = 0.75
"""Of the usual share of spots must follow a shift. Fewer are organelles that move together."""
FALSE_ALARMS = 1e-3
"""Per movie, if spots move independently."""
RECENTRINGS = 3


def find_jumps(frame: Ints, position: Floats, time: Floats, progress: Progress = no_progress) -> tuple[Ints, Floats]:
    """The first frame after each jump, and the jumps, (k, d). Each spot has a `frame` and a `time` in usual steps."""
    none = np.zeros(0, np.int64), np.zeros((0, position.shape[1]))
    if not len(frame) or not np.ptp(frame) or not np.ptp(position[:, :2], axis=0).any():
        return none
    order = np.lexsort((*position.T[::-1], frame))
    scene = _Scene(frame[order], position[order], time[order])
    usual = _UsualStep.of(scene)
    if usual is None:
        return none
    in_place = np.bincount(scene.step, usual.has_partner(scene, np.arange(len(scene.step)), 0.0))
    voters = np.bincount(scene.step)
    # Every cell of every vote is a chance of a false alarm.
    least_evidence = np.log(len(voters) * voters * np.diff(scene.bounds)[1:] / FALSE_ALARMS)
    weight = usual.weight(scene.elapsed)
    suspects = np.flatnonzero(
        (in_place < LEAST_AGREEMENT * usual.partnered * voters) & ((voters - in_place) * weight > least_evidence)
    )
    steps = []
    jumps = []
    for done, step in enumerate(suspects.tolist()):
        progress("Checking the frames", done / len(suspects))
        rows = np.arange(*np.searchsorted(scene.step, [step, step + 1]))
        jump = _vote(scene, usual, rows)
        following = np.count_nonzero(usual.has_partner(scene, rows, jump))
        reach = float(usual.reach_after(scene.elapsed[step]))
        if (
            np.linalg.norm(jump) > reach
            and following >= LEAST_AGREEMENT * usual.partnered * scene.in_view(rows, jump, reach)
            and (following - in_place[step]) * weight[step] > least_evidence[step]
        ):
            steps.append(step)
            jumps.append(jump * scene.scale)
    return (scene.frames[1:][steps], np.array(jumps)) if steps else none


class _Scene:
    """Step k leads from the kth frame that has spots to the next. `voters` are spots, each of the `step` it starts.

    Positions are divided by `scale`, (d,), after which an ordinary step is as long in z as in x.
    """

    def __init__(self, frame: Ints, position: Floats, time: Floats) -> None:
        self.bounds = group_bounds(frame)
        self.frames = frame[self.bounds[:-1]]
        self.elapsed = np.diff(time[self.bounds[:-1]])
        counts = np.diff(self.bounds)[:-1]
        voting = np.minimum(counts, MOST_VOTERS)
        self.step, place = expand_ranges(np.zeros(len(counts), np.int64), voting)
        self._voter_rows = self.bounds[self.step] + place * counts[self.step] // voting[self.step]
        self.sample = np.unique(np.linspace(0, len(self.step) - 1, MOST_SAMPLED).astype(np.int64))
        self.scale = np.ones(position.shape[1])
        self._lay_out(position)
        if position.shape[1] > 2:
            typical = np.quantile(np.abs(self.to_nearest(self.sample, 0.0)), 0.75, axis=0)
            if typical[2] > typical[:2].mean() > 0:
                self.scale[2] = typical[2] / typical[:2].mean()
                self._lay_out(position / self.scale)

    def _lay_out(self, position: Floats) -> None:
        self.position = position - position.min(axis=0)
        self.voters = self.position[self._voter_rows]
        self._sides = self.position.max(axis=0)
        self.extent = float(np.linalg.norm(self._sides))
        level = np.repeat(np.arange(len(self.frames)), np.diff(self.bounds))
        self._neighbours = Neighbours(level, self.position.T)

    def to_nearest(self, rows: Ints, shift: Floats | float) -> Floats:
        """(n, d): from those voters, shifted, to the nearest spot of the next frame."""
        start = self.voters[rows] + shift
        nearest = self._neighbours.nearest(self.step[rows] + 1, start.T, 1)[1][:, 0]
        # From so far outside the field that none is found, any spot is about as near.
        way: Floats = self.position.take(nearest, axis=0, mode="clip") - start
        return way

    def arrivals(self, step: int) -> Floats:
        arrivals: Floats = self.position[self.bounds[step + 1] : self.bounds[step + 2]]
        return arrivals

    def in_view(self, rows: Ints, shift: Floats, margin: float) -> float:
        """How many of one step's voters the shift leaves within the field; at least half should be."""
        shifted = self.voters[rows] + shift
        inside = (shifted >= -margin) & (shifted <= self._sides + margin)
        return max(int(np.count_nonzero(inside.all(axis=1))), len(rows) / 2)


@dataclass(frozen=True, eq=False)
class _UsualStep:
    """`drift` (d,) is the common motion per usual step, `partnered` is p, and `by_chance` is q."""

    drift: Floats
    reach: float
    partnered: float
    by_chance: float

    @classmethod
    def of(cls, scene: _Scene) -> "_UsualStep | None":
        """With the reach that would show a jump best; None if spots do not stay near where they were."""
        rows = scene.sample
        elapsed = scene.elapsed[scene.step[rows], None]
        drift = np.median(scene.to_nearest(rows, 0.0) / elapsed, axis=0)
        distance = np.linalg.norm(scene.to_nearest(rows, drift * elapsed), axis=1)
        # Each voter is displaced along its own direction, so that lanes and lattices are met from all sides.
        direction = np.zeros((len(rows), len(drift)))
        direction[:, 0] = np.cos(np.arange(len(rows)))
        direction[:, 1] = np.sin(np.arange(len(rows)))
        tried = []
        for reach in np.maximum(np.quantile(distance, REACH_QUANTILES), LEAST_REACH * scene.extent).tolist():
            displaced = scene.to_nearest(rows, drift * elapsed + WRONG_SHIFT * reach * direction)
            by_chance = _share(np.linalg.norm(displaced, axis=1) <= reach)
            tried.append(cls(drift, reach, _share(distance <= reach), by_chance))
        best = max(tried, key=lambda usual: usual.evidence_per_voter)
        return best if LEAST_AGREEMENT * best.partnered > best.by_chance else None

    @property
    def evidence_per_voter(self) -> float:
        """The expected log likelihood ratio at a true jump."""
        return max(self.partnered - self.by_chance, 0) * float(self.weight(np.ones(1))[0])

    def reach_after(self, elapsed: Floats | float) -> Floats:
        """It grows as diffusion does."""
        reach: Floats = self.reach * np.sqrt(np.maximum(elapsed, 1))
        return reach

    def weight(self, elapsed: Floats) -> Floats:
        """The log likelihood ratio of one vote. The chance of meeting no spot falls with the volume within reach."""
        log_alone = math.log1p(-self.by_chance) * (self.reach_after(elapsed) / self.reach) ** len(self.drift)
        weight: Floats = math.log(self.partnered / (1 - self.partnered)) + log_alone - np.log(-np.expm1(log_alone))
        return weight

    def has_partner(self, scene: _Scene, rows: Ints, jump: Floats | float) -> Flags:
        elapsed = scene.elapsed[scene.step[rows]]
        way = scene.to_nearest(rows, self.drift * elapsed[:, None] + jump)
        partnered: Flags = np.linalg.norm(way, axis=1) <= self.reach_after(elapsed)
        return partnered


def _vote(scene: _Scene, usual: _UsualStep, rows: Ints) -> Floats:
    """The commonest shift from one step's voters to the next frame's spots, less the usual drift.

    Votes are counted in cells two reaches wide, on grids half a cell apart, so that one cell holds most true ones.
    """
    step = scene.step[rows[0]]
    reach = usual.reach_after(scene.elapsed[step])
    shifts = (scene.arrivals(step) - scene.voters[rows, None]).reshape(-1, len(usual.drift))
    shifts -= usual.drift * scene.elapsed[step]
    in_cells = (shifts - shifts.min(axis=0)) / (2 * reach)
    fullest = []
    for offset in product((0, 1 / 2), repeat=len(usual.drift)):
        cell = (in_cells + offset).astype(np.int64)
        code = np.ravel_multi_index(tuple(cell.T), tuple(cell.max(axis=0) + 1))
        codes, counts = np.unique(code, return_counts=True)
        fullest.append(shifts[code == codes[counts.argmax()]])
    jump: Floats = np.median(max(fullest, key=len), axis=0)
    for _ in range(RECENTRINGS):
        near = shifts[np.linalg.norm(shifts - jump, axis=1) <= reach]
        jump = np.median(near, axis=0) if len(near) else jump
    return jump


def _share(hits: Flags) -> float:
    """Laplace's rule of succession, which is never 0 or 1."""
    return (int(np.count_nonzero(hits)) + 1) / (len(hits) + 2)
