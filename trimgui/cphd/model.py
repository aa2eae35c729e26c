"""The learned parameters as the filter's model of motion and detection."""

import math
from dataclasses import dataclass

import numpy as np

from trimgui.cphd.mixture import Mixture, Points, advance, squared
from trimgui.cphd.update import Sensor
from trimgui.data.arrays import Floats, Ints
from trimgui.data.parameters import Parameters
from trimgui.data.spots import Spots

PAUSED, RUNNING, NEWBORN = 0, 1, 2
# A component has up to three children: one pauses, one runs on, and one sets off in any direction.
_MODE_OF_CHILD = np.array([PAUSED, RUNNING, RUNNING])
_PERSISTENCE_OF_CHILD = np.array([0.0, 1.0, 0.0])

GATE = 4.5
SHARP_TURN = 0.03
"""The chance per frame that a run changes its direction altogether."""
BEND = 0.1
"""The spread of a run's next step that grows with its speed, as a share of that."""
LEAST_RATE = 1e-3
"""Nothing is taken for impossible, so that no frame can contradict the model."""


@dataclass(frozen=True, eq=False)
class Model:
    """`children` holds the chance of each child by the parent's mode, and `kick` the variance of its acceleration."""

    sensor: Sensor
    survival: float
    births: float
    wander: float
    children: Floats
    kick: Floats

    @classmethod
    def of(cls, learned: Parameters, spots: Spots) -> "Model":
        wander = 2 * learned.diffusion
        step = math.hypot(learned.position_error, math.sqrt(wander), learned.run_speed, learned.run_speed_change)
        step = max(step, 1e-6 * float(np.ptp(spots.xy, axis=0).max())) or 1.0
        noise = max(learned.position_error, 1e-3 * step) ** 2
        area = occupied_area(spots, 10 * step)
        start, stop = _possible(learned.run_start_probability, 0.01), _possible(learned.run_stop_probability, 0.01)
        running = start / (start + stop)
        false_density = max(learned.false_per_frame, LEAST_RATE) / area
        setting_off = 0.6 * learned.run_speed**2 + learned.run_speed_change**2
        return cls(
            sensor=Sensor(noise, _possible(learned.detection_probability, LEAST_RATE), false_density, area, GATE),
            survival=_possible(learned.survival_probability, LEAST_RATE),
            births=max(learned.births_per_frame, LEAST_RATE),
            wander=wander,
            children=np.array(
                [
                    [1 - start, 0, start],
                    [stop, (1 - stop) * (1 - SHARP_TURN), (1 - stop) * SHARP_TURN],
                    [1 - running, 0, running],
                ]
            ),
            kick=np.array([0, learned.run_speed_change**2, setting_off]) + 1e-6 * noise,
        )

    def predict(self, mixture: Mixture, least: float) -> Mixture:
        weight = self.children[mixture.mode] * (self.survival * mixture.weight)[:, None]
        parent, child = (weight > least).nonzero()
        mixture = mixture.take(parent)._replace(weight=weight[parent, child], mode=_MODE_OF_CHILD[child])
        persistence = _PERSISTENCE_OF_CHILD[child]
        kick = self.kick[child] + persistence * BEND**2 * squared(mixture.velocity)
        return advance(mixture, kick, 1.0, persistence, self.wander)

    def newborn(self, weight: Floats, points: Points, spot: Ints) -> Mixture:
        """Components centred on spots, of which nothing else is known."""
        ones = np.ones(len(spot))
        mode, noise = np.full(len(spot), NEWBORN), self.sensor.noise
        return Mixture(weight, points, 0 * points, noise * ones, 0 * ones, self.kick[0] * ones, spot, mode, spot)


def occupied_area(spots: Spots, least_side: float) -> float:
    """The area of the grid cells that ever hold a spot, with cells that hold a few spots in a typical frame."""
    xy = spots.xy - spots.xy.min(axis=0)
    per_frame = len(spots) / len(np.unique(spots.frame))
    area = float(np.maximum(xy.max(axis=0), least_side).prod())
    # Empty space inflates the cells too, so the estimate is refined until it stops shrinking.
    while True:
        side = max(math.sqrt(math.pi * area / per_frame), least_side / math.e)
        column, row = (xy // side).astype(np.int64).T
        finer = len(np.unique(column * (row.max() + 1) + row)) * side**2
        if finer > 0.8 * area:
            return min(area, finer)
        area = finer


def _possible(probability: float, margin: float) -> float:
    return min(max(probability, margin), 1 - margin)
