"""Tubular mitochondria that creep head first, cross and touch, and may divide and fuse."""

from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np
from numpy.random import RandomState

from trimgui.data.arrays import Floats, Ints
from trimgui.data.branches import with_branches
from trimgui.data.links import FISSION, FUSION, Links
from trimgui.data.spots import Spots
from trimgui.data.tracks import Tracks
from trimgui.simulation.population import Field, Gait
from trimgui.simulation.randomness import random_stream, unit_vectors

BEAD_SPACING_UM = 0.05
LENGTH_RANGE_UM = (1.5, 5.0)
"""At the start."""
SHORTEST_UM, LONGEST_UM = 1.1, 8.0
"""No fission or fusion makes a tubule beyond these."""
CURVATURE_PER_UM = 0.25
"""The standard deviation of a path's turn over 1 µm, in radians."""
MOST_TURN_PER_UM = 0.8
SIGHT_UM = 3.5
"""A head steers for a tip ahead of it that is this near, as if the two shared a microtubule."""
TOUCH_UM = 0.25
MARGIN_UM = 3.0
"""A head this near to the field's edge turns back."""
BRIGHTNESS_RANGE = (0.8, 1.2)
REST_FRAMES = 12
"""After a fission or fusion, before the next."""
HEAD = -1
TAIL = 0


@dataclass(frozen=True)
class Dynamics:
    """`fission` is a tubule's chance per frame of dividing; `fusion` is the chance that two facing tips join."""

    fission: float = 0.008
    fusion: float = 0.7


@dataclass(frozen=True, eq=False)
class Tubules:
    """`truth` holds centroids and lengths in µm, and the fissions and fusions as `data/branches.py` gives them.

    `beads[frame]` is (n, 3): x, y and brightness, every `BEAD_SPACING_UM` along each tubule.
    """

    truth: Tracks
    beads: list[Floats]


@dataclass(eq=False)
class _Tubule:
    """`beads` run from tail to head. `parents` holds the kind and the source row of events that are yet to be noted."""

    track: int
    beads: Floats
    speed: float = 0.0
    resting_until: int = REST_FRAMES // 2
    row: int = -1
    parents: list[tuple[int, int]] = field(default_factory=list)

    @property
    def length(self) -> float:
        return (len(self.beads) - 1) * BEAD_SPACING_UM

    @property
    def heading(self) -> Floats:
        return np.asarray(self.beads[HEAD, :2] - self.beads[HEAD - 1, :2])

    def lead_with(self, end: int) -> None:
        self.beads = self.beads if end == HEAD else self.beads[::-1]


def tubules(seed: int, scene: Field, gait: Gait, dynamics: Dynamics) -> Tubules:
    """`scene.count` tubules at first. None is born or vanishes but by fission and fusion."""
    cell = _Cell(scene, gait, dynamics, random_stream("tubules", seed))
    rows: list[tuple[float, ...]] = []
    events: list[tuple[int, int, int]] = []
    beads = []
    for frame in range(scene.frames):
        for tubule in cell.tubules:
            tubule.row = len(rows)
            rows.append((tubule.track, frame, *tubule.beads[:, :2].mean(axis=0), tubule.length))
            events += [(source, tubule.row, kind) for kind, source in tubule.parents]
            tubule.parents = []
        beads.append(np.concatenate([tubule.beads for tubule in cell.tubules]))
        cell.step(frame)
    track, frames, x, y, length = np.array(rows).T
    spots = Spots(frames.astype(np.int64), np.column_stack([x, y]), "um", {"length": length})
    source, target, kind = np.array(events, np.int64).reshape(-1, 3).T
    truth = Tracks.from_spots(spots, track.astype(np.int64))
    return Tubules(with_branches(truth, Links(source, target, np.ones(len(kind)), kind)), beads)


class _Cell:
    def __init__(self, scene: Field, gait: Gait, dynamics: Dynamics, rng: RandomState) -> None:
        self._scene = scene
        self._gait = gait
        self._dynamics = dynamics
        self._rng = rng
        self._size = np.array([scene.width, scene.height])
        self.tubules = [self._grown(track) for track in range(1, scene.count + 1)]
        self._last_track = scene.count

    def step(self, frame: int) -> None:
        for tubule in self.tubules:
            self._move(tubule)
        for one, other in self._tip_to_tip():
            if one in self.tubules and other in self.tubules:
                self._meet(one, other, frame)
        for tubule in list(self.tubules):
            may_divide = frame >= tubule.resting_until and tubule.length > 2.5 * SHORTEST_UM
            if may_divide and self._rng.uniform() < self._dynamics.fission:
                self._divide(tubule, frame)

    def _tip_to_tip(self) -> list[tuple[_Tubule, _Tubule]]:
        tips = np.array([tubule.beads[[HEAD, TAIL], :2] for tubule in self.tubules])
        distance = np.linalg.norm(tips[:, None, :, None] - tips[:, None], axis=-1).min(axis=(2, 3))
        return [(self.tubules[one], self.tubules[other]) for one, other in np.argwhere(np.triu(distance < TOUCH_UM, 1))]

    def _grown(self, track: int) -> _Tubule:
        inner = replace(self._scene, width=self._size[0] - 2 * MARGIN_UM, height=self._size[1] - 2 * MARGIN_UM)
        start = inner.anywhere(self._rng, 1) + MARGIN_UM
        direction = unit_vectors(self._rng.uniform(0, 2 * np.pi, 1))
        xy = np.vstack([start, start + BEAD_SPACING_UM * direction])
        beads = np.column_stack([xy, np.full(2, self._rng.uniform(*BRIGHTNESS_RANGE))])
        more = self._path(beads, round(self._rng.uniform(*LENGTH_RANGE_UM) / BEAD_SPACING_UM), np.zeros((0, 2)))
        return _Tubule(track, np.column_stack([more, np.full(len(more), beads[0, 2])]))

    def _move(self, tubule: _Tubule) -> None:
        """The head lays a path and the body follows it."""
        if self._rng.uniform() < (self._gait.stop if tubule.speed else self._gait.start):
            tubule.speed = 0.0 if tubule.speed else self._run_speed()
            tubule.lead_with(HEAD if self._rng.uniform() < 1 / 2 else TAIL)
        beads = tubule.beads.copy()
        if steps := round(tubule.speed / BEAD_SPACING_UM):
            tips = [other.beads[end, :2] for other in self.tubules if other is not tubule for end in (HEAD, TAIL)]
            path = self._path(beads, steps, np.reshape(tips, (-1, 2)))
            beads[:, :2] = np.vstack([beads[:, :2], path])[steps:]
        beads[:, :2] += self._rng.normal(0, self._gait.jiggle, 2)
        tubule.beads = beads

    def _path(self, beads: Floats, steps: int, tips: Floats) -> Floats:
        """(steps, 2), onward from the head."""
        place = beads[HEAD, :2]
        heading = _angle(place - beads[HEAD - 1, :2])
        path = np.empty((steps, 2))
        for step in range(steps):
            turn = self._rng.normal(0, CURVATURE_PER_UM * np.sqrt(BEAD_SPACING_UM))
            if (goal := self._goal(place, heading, tips)) is not None:
                wanted = (_angle(goal - place) - heading + np.pi) % (2 * np.pi) - np.pi
                most = MOST_TURN_PER_UM * BEAD_SPACING_UM
                turn += min(max(wanted, -most), most)
            heading += turn
            place = path[step] = place + BEAD_SPACING_UM * np.array([np.cos(heading), np.sin(heading)])
        return path

    def _goal(self, place: Floats, heading: float, tips: Floats) -> Floats | None:
        if min(*place, *(self._size - place)) < MARGIN_UM:
            return np.asarray(self._size / 2)
        distance = np.linalg.norm(tips - place, axis=1)
        ahead = (tips - place) @ [np.cos(heading), np.sin(heading)] > distance / 2
        seen: Ints = np.flatnonzero(ahead & (distance < SIGHT_UM))
        return np.asarray(tips[seen[distance[seen].argmin()]]) if len(seen) else None

    def _meet(self, one: _Tubule, other: _Tubule, frame: int) -> None:
        """Tips that touch either fuse or back away. Only those that face each other fuse, so that none folds double."""
        for end, other_end in product((HEAD, TAIL), repeat=2):
            if np.hypot(*(one.beads[end, :2] - other.beads[other_end, :2])) < TOUCH_UM:
                one.lead_with(end)
                other.lead_with(other_end)
                rested = frame >= max(one.resting_until, other.resting_until)
                may_fuse = rested and one.heading @ other.heading < 0 and one.length + other.length < LONGEST_UM
                if may_fuse and self._rng.uniform() < self._dynamics.fusion:
                    larger, smaller = sorted((one, other), key=lambda tubule: -tubule.length)
                    self._fuse(larger, smaller, frame)
                else:
                    for tubule in (one, other):
                        tubule.lead_with(TAIL)
                        tubule.speed = self._run_speed()
                return

    def _fuse(self, larger: _Tubule, smaller: _Tubule, frame: int) -> None:
        """Head to head."""
        beads = smaller.beads[::-1].copy()
        beads[:, :2] += larger.beads[HEAD, :2] - beads[0, :2]
        larger.beads = np.vstack([larger.beads, beads[1:]])
        larger.speed = 0.0
        larger.resting_until = frame + REST_FRAMES
        larger.parents.append((FUSION, smaller.row))
        self.tubules.remove(smaller)

    def _divide(self, tubule: _Tubule, frame: int) -> None:
        """The smaller part, at the head, sets off."""
        cut = len(tubule.beads) - round(self._rng.uniform(SHORTEST_UM, 0.45 * tubule.length) / BEAD_SPACING_UM)
        self._last_track += 1
        tubule.resting_until = frame + REST_FRAMES
        part = _Tubule(self._last_track, tubule.beads[cut:], self._run_speed(), tubule.resting_until)
        part.parents.append((FISSION, tubule.row))
        self.tubules.append(part)
        tubule.beads = tubule.beads[:cut]
        tubule.speed = 0.0

    def _run_speed(self) -> float:
        return float(self._gait.run_speeds(self._rng, 1)[0])


def _angle(vector: Floats) -> float:
    return float(np.arctan2(vector[1], vector[0]))
