"""The learned parameters as the filter's model: a jump Markov linear system of pauses and runs."""

from dataclasses import dataclass

import numpy as np

from trimgui.cphd.likelihood import Sensor
from trimgui.cphd.mixture import Mixture, Transition, predict
from trimgui.cphd.volume import occupied_volume
from trimgui.data.arrays import Floats, Ints
from trimgui.data.parameters import Parameters

MODE_COUNT = 3
PAUSED, RUNNING, NEWBORN = range(MODE_COUNT)
# A component makes up to three moves: it pauses, it runs on, or it sets off in any direction.
_MODE_AFTER_MOVE = np.array([PAUSED, RUNNING, RUNNING])
_PERSISTENCE_OF_MOVE = np.array([0.0, 1.0, 0.0])

GATE = 4.5
"""In standard deviations; it loses fewer than 2 true spots in 10,000, in three dimensions too."""
SHARP_TURN = 0.03
"""The chance per frame that a run changes its direction altogether."""
BEND = 0.1
"""The standard deviation of a run's change of velocity that grows with its speed, as a share of that."""
MEAN_SQUARE_SPEED = 1.2
"""Over the square of the mean speed, since runs differ in speed by a little under a half."""
LEAST_RATE, LEAST_SWITCH, LEAST_DETECTION = 1e-3, 0.01, 0.05
"""Nothing is taken for impossible, so that no frame can contradict the model."""
LEAST_SIDE_IN_STEPS = 10
"""Organelles have at least this much room, even where all spots lie on one point or line."""
LEAST_SCALE_RATIO = 1e-3
"""Of the position error to a step, and of a change of velocity to that error: no covariance becomes singular."""
LEAST_LENGTH, MOST_LENGTH = 1e-9, 1e6
"""As shares of the scene's extent: squares and products of lengths stay within floating point."""


@dataclass(frozen=True, eq=False)
class FilterModel:
    """Rates are per usual frame interval. The arrays are variances along each axis, (d, 1).

    `diffusion_noise` is that of a pause's step, `change_noise` that of a run's change of velocity, and `start_noise`
    that of a new run's velocity.
    """

    sensor: Sensor
    survival_probability: float
    births_per_frame: float
    run_start_probability: float
    run_stop_probability: float
    diffusion_noise: Floats
    change_noise: Floats
    start_noise: Floats

    @classmethod
    def of(cls, learned: Parameters, frame: Ints, position: Floats) -> "FilterModel":
        """For the spots in these frames and at these (d, n) positions."""
        error, step, speed, change = _lengths(learned, position)
        counts = np.unique(frame, return_counts=True)[1]
        busiest = float(counts.max())
        least_side = LEAST_SIDE_IN_STEPS * np.linalg.norm([error, step, speed, change], axis=0).ravel()
        sensor = Sensor(
            measurement_noise=error**2,
            detection_probability=_within(learned.detection_probability, LEAST_DETECTION, 1 - LEAST_RATE),
            false_per_frame=_within(learned.false_per_frame, LEAST_RATE, busiest),
            volume=occupied_volume(position, float(counts.mean()), least_side),
            gate=GATE,
        )
        return cls(
            sensor=sensor,
            survival_probability=_within(learned.survival_probability, LEAST_RATE, 1 - LEAST_RATE),
            births_per_frame=_within(learned.births_per_frame, LEAST_RATE, busiest),
            run_start_probability=_within(learned.run_start_probability, LEAST_SWITCH, 1 - LEAST_SWITCH),
            run_stop_probability=_within(learned.run_stop_probability, LEAST_SWITCH, 1 - LEAST_SWITCH),
            diffusion_noise=step**2,
            change_noise=change**2,
            start_noise=MEAN_SQUARE_SPEED * speed**2 + change**2,
        )

    def survival(self, elapsed: float) -> float:
        return float(self.survival_probability**elapsed)

    def births(self, elapsed: float) -> float:
        """The mean number that are born within `elapsed` and are still there at its end."""
        return self.births_per_frame * _geometric_sum(self.survival_probability, elapsed)

    def predict(self, mixture: Mixture, elapsed: float, least: float) -> Mixture:
        """Each component's moves that are heavier than `least`. Over the time t their process noises are

        pause:    velocity 0                              position 2 D t
        run on:   velocity (change² + BEND² |v|²) t       position min(2 D, change²) t
        set off:  velocity `start_noise`                  position 2 D t
        """
        weight = self.move_probabilities(elapsed)[mixture.mode] * (self.survival(elapsed) * mixture.weight)[:, None]
        parent, move = (weight > least).nonzero()
        mixture = mixture.take(parent)._replace(weight=weight[parent, move], mode=_MODE_AFTER_MOVE[move])
        persistence = _PERSISTENCE_OF_MOVE[move]
        velocity_noise = np.hstack([0 * self.start_noise, elapsed * self.change_noise, self.start_noise])
        velocity_noise += self._least_velocity_noise
        bending = (elapsed * BEND**2) * persistence * (mixture.velocity**2).sum(axis=0)
        # Where pauses are rare their diffusion is poorly known, and must not blur the runs.
        running_diffusion = np.minimum(self.diffusion_noise, self.change_noise)
        position_noise = elapsed * np.hstack([self.diffusion_noise, running_diffusion, self.diffusion_noise])
        transition = Transition(
            elapsed=elapsed,
            velocity_noise=velocity_noise.take(move, axis=1) + bending,
            onset=1.0,
            persistence=persistence,
            position_noise=position_noise.take(move, axis=1),
        )
        return predict(mixture, transition)

    def move_probabilities(self, elapsed: float) -> Floats:
        """Modes by moves. A Markov chain that starts runs with a and stops them with b a frame has, over the time t,

        a_t = a (1 − ρ^t) / (1 − ρ)        b_t = b (1 − ρ^t) / (1 − ρ)        ρ = 1 − a − b
        """
        switching = self.run_start_probability + self.run_stop_probability
        frames = _geometric_sum(max(1 - switching, 0), elapsed)
        start = self.run_start_probability * frames
        stop = self.run_stop_probability * frames
        running = self.run_start_probability / switching
        straight = (1 - SHARP_TURN) ** elapsed
        return np.array(
            [
                [1 - start, 0, start],
                [stop, (1 - stop) * straight, (1 - stop) * (1 - straight)],
                [1 - running, 0, running],
            ]
        )

    def newborn(self, weight: Floats, spots: Floats, least: float) -> Mixture:
        """Components centred on spots, of which nothing else is known."""
        spot = (weight > least).nonzero()[0]
        zeros = np.zeros((len(spots), len(spot)))
        return Mixture(
            weight=weight[spot],
            label=spot,
            mode=np.full(len(spot), NEWBORN),
            spot=spot,
            position=spots.take(spot, axis=1),
            velocity=zeros,
            position_variance=zeros + self.sensor.measurement_noise,
            covariance=zeros,
            velocity_variance=zeros + self._least_velocity_noise,
        )

    @property
    def _least_velocity_noise(self) -> Floats:
        return LEAST_SCALE_RATIO**2 * self.sensor.measurement_noise


def _lengths(learned: Parameters, position: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Along each axis, (d, 1): the position error, a pause's step, a run's root mean square step and its change."""
    extent = float(np.ptp(position, axis=1).max()) or 1.0

    def by_axis(in_plane: float, in_depth: float | None) -> Floats:
        lengths = np.array([in_plane, in_plane, in_plane if in_depth is None else in_depth])
        return np.asarray(np.minimum(lengths[: len(position), None], MOST_LENGTH * extent))

    error = by_axis(learned.position_error, learned.position_error_z)
    depth_step = None if learned.diffusion_z is None else (2 * learned.diffusion_z) ** 0.5
    step = by_axis((2 * learned.diffusion) ** 0.5, depth_step)
    # A thin cell confines runs as it does diffusion.
    mobility = np.minimum(step / step[0], 1) if step[0] else np.ones_like(step)
    speed = by_axis(learned.run_speed, None) * mobility / np.linalg.norm(mobility)
    change = by_axis(learned.run_speed_change, None)
    least_error = np.maximum(LEAST_SCALE_RATIO * np.linalg.norm([step, speed, change], axis=0), LEAST_LENGTH * extent)
    return np.maximum(error, least_error), step, speed, change


def _geometric_sum(ratio: float, terms: float) -> float:
    """1 + ratio + ratio² + …, for any number of terms, whole or not."""
    return float((1 - ratio**terms) / (1 - ratio))


def _within(value: float, least: float, most: float) -> float:
    return min(max(value, least), most)
