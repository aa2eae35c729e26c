"""The learned parameters as the filter's model of motion and detection."""

import math
from dataclasses import dataclass

import numpy as np

from trimgui.cphd.likelihood import Sensor
from trimgui.cphd.mixture import Mixture, Points, advance, squared
from trimgui.data.arrays import Floats
from trimgui.data.parameters import Parameters
from trimgui.data.spots import Spots

MODE_COUNT = 3
PAUSED, RUNNING, NEWBORN = range(MODE_COUNT)
# A component has up to three children: one pauses, one runs on, and one sets off in any direction.
_MODE_OF_CHILD = np.array([PAUSED, RUNNING, RUNNING])
_PERSISTENCE_OF_CHILD = np.array([0.0, 1.0, 0.0])

GATE = 4.5
SHARP_TURN = 0.03
"""The chance per frame that a run changes its direction altogether."""
BEND = 0.1
"""The spread of a run's next step that grows with its speed, as a share of that."""
LEAST_RATE, LEAST_SWITCH, LEAST_DETECTION = 1e-3, 0.01, 0.05
"""Nothing is taken for impossible, so that no frame can contradict the model."""


@dataclass(frozen=True, eq=False)
class Model:
    """`children` holds the chance of each child by its parent's mode; `kick` and `wander` hold each child's noises."""

    sensor: Sensor
    survival: float
    births: float
    children: Floats
    kick: Floats
    wander: Floats

    @classmethod
    def of(cls, learned: Parameters, spots: Spots) -> "Model":
        error, wander, speed, change = _lengths(learned, float(np.ptp(spots.xy, axis=0).max()))
        area = occupied_area(spots, 10 * math.hypot(error, wander, speed, change))
        busiest = float(np.unique(spots.frame, return_counts=True)[1].max())
        detection = _within(learned.detection_probability, LEAST_DETECTION, 1 - LEAST_RATE)
        false_per_frame = _within(learned.false_per_frame, LEAST_RATE, busiest)
        return cls(
            sensor=Sensor(error**2, detection, false_per_frame, area, GATE),
            survival=_within(learned.survival_probability, LEAST_RATE, 1 - LEAST_RATE),
            births=_within(learned.births_per_frame, LEAST_RATE, busiest),
            children=_chances_of_children(learned),
            # Runs differ in speed, so a first step has a little more variance than the mean speed's half square.
            kick=np.array([0, change**2, 0.6 * speed**2 + change**2]) + 1e-6 * error**2,
            # Where pauses are rare their diffusion is poorly known, and must not blur the runs.
            wander=np.array([wander, min(wander, change), wander]) ** 2,
        )

    def predict(self, mixture: Mixture, least: float) -> Mixture:
        weight = self.children[mixture.mode] * (self.survival * mixture.weight)[:, None]
        parent, child = (weight > least).nonzero()
        mixture = mixture.take(parent)._replace(weight=weight[parent, child], mode=_MODE_OF_CHILD[child])
        persistence = _PERSISTENCE_OF_CHILD[child]
        kick = self.kick[child] + persistence * BEND**2 * squared(mixture.velocity)
        return advance(mixture, kick, 1.0, persistence, self.wander[child])

    def newborn(self, weight: Floats, points: Points, least: float) -> Mixture:
        """Components centred on spots, of which nothing else is known."""
        spot = (weight > least).nonzero()[0]
        weight, points, ones = weight[spot], points[spot], np.ones(len(spot))
        mode, noise = np.full(len(spot), NEWBORN), self.sensor.noise
        return Mixture(weight, points, 0 * points, noise * ones, 0 * ones, self.kick[0] * ones, spot, mode, spot)


def occupied_area(spots: Spots, least_side: float) -> float:
    """The area of the grid cells that ever hold a spot, with cells that hold a few spots in a typical frame."""
    xy = spots.xy - spots.xy.min(axis=0)
    per_frame = len(spots) / len(np.unique(spots.frame))
    area = float(np.maximum(xy.max(axis=0), least_side).prod())
    # Empty space inflates the cells too, so the estimate is refined until it stops shrinking.
    # Irrational factors keep whole-pixel coordinates off the cells' borders, where the unit would decide their side.
    while True:
        side = max(math.sqrt(math.pi * area / per_frame), least_side / math.e)
        column, row = (xy // side).T
        finer = len(np.unique(column + 1j * row)) * side**2
        if finer > 0.8 * area:
            return min(area, finer)
        area = finer


def _lengths(learned: Parameters, extent: float) -> tuple[float, float, float, float]:
    """The position error, a pause's step, a run's step and its change. The error is never zero."""
    lengths = (learned.position_error, math.sqrt(2 * learned.diffusion), learned.run_speed, learned.run_speed_change)
    extent = extent or 1.0
    error, wander, speed, change = (min(length, 1e6 * extent) for length in lengths)
    return max(error, 1e-3 * math.hypot(wander, speed, change), 1e-9 * extent), wander, speed, change


def _chances_of_children(learned: Parameters) -> Floats:
    start = _within(learned.run_start_probability, LEAST_SWITCH, 1 - LEAST_SWITCH)
    stop = _within(learned.run_stop_probability, LEAST_SWITCH, 1 - LEAST_SWITCH)
    running = start / (start + stop)
    return np.array(
        [
            [1 - start, 0, start],
            [stop, (1 - stop) * (1 - SHARP_TURN), (1 - stop) * SHARP_TURN],
            [1 - running, 0, running],
        ]
    )


def _within(value: float, least: float, most: float) -> float:
    return min(max(value, least), most)
