"""Where each organelle of a clump lies: the shapes that they have when alone, moved until they cover the clump."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from trimgui.branching.footprints import Footprints
from trimgui.branching.graph import JunctionGraph
from trimgui.branching.inference import STAGE
from trimgui.branching.junctions import STEADY_MASS
from trimgui.data.arrays import Flags, Floats, Ints
from trimgui.data.outlines import Outlines
from trimgui.data.progress import Progress, no_progress
from trimgui.data.spots import Spots

SHAPE_POINTS, CLUMP_POINTS = 32, 300
"""Of an organelle and of a clump, at most; more would only cost time."""
MOST_ITERATIONS = 12
LEAST_SHARE = 0.05
"""Of a clump's mass. A lighter organelle would fit anywhere in it, as in a network, and so gets no pose."""
SETTLED = 0.1
"""In spacings of the footprints: the fit ends when no organelle moves further."""

Plane = NDArray[np.complex128]
"""Places as x + iy, so that a turn is a product."""


class Trajectory(NamedTuple):
    """An organelle's `spots` in the order of time, with its `mass` in each, and which of them are its `own`."""

    spots: Ints
    mass: Floats
    own: Flags

    def take(self, rows: Flags) -> "Trajectory":
        return Trajectory(self.spots[rows], self.mass[rows], self.own[rows])


class Pose(NamedTuple):
    """The shape of the spot `like`, turned by the unit number `turn` and centred on `centre`."""

    like: int
    centre: complex
    turn: complex


class _Fit(NamedTuple):
    poses: dict[int, Pose]
    misfit: float


def unmix(
    trajectories: list[Trajectory], graph: JunctionGraph, footprints: Footprints, progress: Progress = no_progress
) -> dict[int, dict[int, Pose]]:
    """For each shared spot, the pose of each trajectory in it. One that never has a spot of its own has none.

    Poses are carried from frame to frame, once forward and once backward, and the better fit is kept.
    """
    shared: dict[int, dict[int, float]] = defaultdict(dict)
    for index, trajectory in enumerate(trajectories):
        if trajectory.own.any():
            for spot, mass in zip(
                trajectory.spots[~trajectory.own].tolist(), trajectory.mass[~trajectory.own].tolist(), strict=True
            ):
                shared[spot][index] = mass
    shared = {spot: _heavy_enough(masses, float(graph.bodies.mass[spot])) for spot, masses in shared.items()}
    fitter = _Fitter(graph, footprints)
    order = sorted((spot for spot in shared if shared[spot]), key=lambda spot: graph.bodies.frame[spot])
    best: dict[int, _Fit] = {}
    for done, direction in enumerate((-1, 1)):
        latest: dict[int, tuple[int, Pose]] = {}
        for count, spot in enumerate(order[::direction]):
            progress(STAGE, (done + count / len(order)) / 2)
            present = _present(shared[spot], float(graph.bodies.mass[spot]))
            frame = int(graph.bodies.frame[spot])
            earlier = best.get(spot)
            starts = {
                index: fitter.start(
                    trajectories[index], frame, direction, latest.get(index), earlier and earlier.poses[index]
                )
                for index in present
            }
            fit = fitter.fit(spot, starts)
            latest |= {index: (frame, pose) for index, pose in fit.poses.items()}
            if earlier is None or fit.misfit < earlier.misfit:
                best[spot] = fit
    return {spot: fit.poses for spot, fit in best.items()}


def posed_spots(spots: Spots, clumps: list[int], poses: list[Pose], error: float) -> Spots:
    """A spot for each pose. Its outline is borrowed from another frame, so its size and signal are left unknown."""
    like = np.array([pose.like for pose in poses], np.int64)
    centre = np.array([pose.centre for pose in poses])
    position = np.column_stack([centre.real, centre.imag, spots.position[like, 2:]])
    outlines = spots.outlines or Outlines.none(len(spots))
    turned = [(_plane(outlines[pose.like] - spots.xy[pose.like])) * pose.turn + pose.centre for pose in poses]
    return Spots(
        frame=spots.frame[clumps],
        position=position,
        unit=spots.unit,
        features={} if spots.confidence is None else {"confidence": spots.confidence[clumps]},
        error=None if spots.error is None else np.hypot(spots.error[like], error),
        outlines=Outlines.of([np.column_stack([corners.real, corners.imag]) for corners in turned]),
    )


def _heavy_enough(masses: dict[int, float], seen: float) -> dict[int, float]:
    """Those heavy enough to shape the clump. None if that leaves one alone, since the spot then shows that one."""
    heavy = {index: mass for index, mass in masses.items() if mass >= LEAST_SHARE * seen}
    return heavy if len(heavy) > 1 or len(heavy) == len(masses) else {}


def _present(masses: dict[int, float], seen: float) -> list[int]:
    """All, but for one whose absence explains a spot that is too light: its outline has missed that one."""
    missing = sum(masses.values()) - seen
    absent = min(masses, key=lambda index: abs(masses[index] - missing))
    is_missed = len(masses) > 1 and abs(masses[absent] - missing) < missing / 2
    return [index for index in masses if not (is_missed and index == absent)]


@dataclass(frozen=True)
class _Fitter:
    graph: JunctionGraph
    footprints: Footprints

    def start(
        self, trajectory: Trajectory, frame: int, direction: int, latest: tuple[int, Pose] | None, other: Pose | None
    ) -> Pose:
        """Its last own spot or fitted pose. With neither yet: what the other direction found, or its first own spot."""
        # A spot whose mass is not the organelle's shows only a part of it, or more.
        error = np.abs(np.log(self.graph.bodies.mass[trajectory.spots] / trajectory.mass))
        whole = trajectory.own & (error < STEADY_MASS * self.graph.continuity.mass_noise)
        own = trajectory.spots[whole if whole.any() else trajectory.own][::direction]
        passed = own[(self.graph.bodies.frame[own] - frame) * direction < 0]
        if latest and (not len(passed) or (latest[0] - self.graph.bodies.frame[passed[-1]]) * direction > 0):
            return latest[1]
        if other and not len(passed):
            return other
        spot = int(passed[-1] if len(passed) else own[0])
        return Pose(spot, complex(*self.graph.bodies.position[spot, :2]), 1)

    def fit(self, spot: int, starts: dict[int, Pose]) -> _Fit:
        """As in k-means, a point goes to the nearest shape and to all that cover it."""
        points = _plane(self.footprints[spot])
        points = points[:: len(points) // CLUMP_POINTS + 1]
        bodies = self.graph.bodies
        like = [pose.like for pose in starts.values()]
        shapes = np.array([_evenly(_plane(self.footprints[each] - bodies.position[each, :2])) for each in like])
        axes = (shapes**2).sum(axis=1)
        centre, turn = np.array([(pose.centre, pose.turn) for pose in starts.values()], np.complex128).T
        # Each of a shape's few points covers a square of its area, out to its corners.
        stands_for = np.maximum(np.diff(self.footprints.bounds)[like] / SHAPE_POINTS, 1)
        reach = self.footprints.spacing * np.sqrt(stands_for / 2)[:, None]
        for _ in range(MOST_ITERATIONS):
            distance = np.abs((shapes * turn[:, None] + centre[:, None])[:, :, None] - points)
            gap = distance.min(axis=1)
            # A shape that gets no point is drawn to the nearest ones.
            weight = (gap <= np.maximum(reach, gap.min(axis=0))) | (gap == gap.min(axis=1, keepdims=True))
            moved = weight @ points / weight.sum(axis=1) - centre
            centre = centre + moved
            # The second moment as a complex number points along twice the long axis's angle.
            moment = (weight * (points - centre[:, None]) ** 2).sum(axis=1)
            turn = turn * np.exp(0.5j * np.angle(moment * np.conj(axes * turn**2)))
            if np.abs(moved).max() < SETTLED * self.footprints.spacing:
                break
        misfit = float((distance.min(axis=(0, 1)) ** 2).mean() + (distance.min(axis=2) ** 2).mean())
        return _Fit(dict(zip(starts, map(Pose, like, centre.tolist(), turn.tolist()), strict=True)), misfit)


def _plane(xy: Floats) -> Plane:
    return np.asarray(xy[:, 0] + 1j * xy[:, 1])


def _evenly(points: Plane) -> Plane:
    """`SHAPE_POINTS` of them, spread along the long axis."""
    along = (points * np.exp(-0.5j * np.angle((points**2).sum()))).real
    return points[np.argsort(along)[np.linspace(0, len(points) - 1, SHAPE_POINTS).round().astype(np.int64)]]
