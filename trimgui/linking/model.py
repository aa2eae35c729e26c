"""Everything that the linker learns, in the scene's lengths and in frames."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields

import numpy as np

from trimgui.data.arrays import Floats, sums
from trimgui.linking.appearance import STRENGTH_CLASSES
from trimgui.linking.scene import Scene

STILL, DIFFUSING, RUNNING = range(3)
LOG_SPEEDS = np.linspace(np.log(0.05), np.log(2000), 107)

PRIOR_SWITCH = np.array([[0.85, 0.08, 0.07], [0.08, 0.85, 0.07], [0.06, 0.06, 0.88]])
PRIOR_DETECTION, PRIOR_SURVIVAL, PRIOR_BIRTH, PRIOR_FALSE = 0.92, 0.96, 0.04, 0.04


@dataclass(frozen=True, eq=False)
class Model:
    """Modes are still, diffusing and running. Variances are per axis; `motion` says which term each one scales.

    pause        (2 modes, 2 terms) variance of a paused step
    tails        degrees of freedom of paused steps and of a run's changes
    start        share of each mode
    switch       from mode to mode in one step
    turn         share of a run's steps that forget the one before
    speeds       share of running steps at each of `LOG_SPEEDS`
    run          (along and across, 4 terms) variance of a run's change of velocity
    memory       (along and across, 2) weight of the earlier steps, and of the local flow, in a run's prediction
    flow         weight of each of `flow`'s kernels in a run's first step
    detection, survival, birth, false    by strength class; the last two are shares of the spots
    covariance   of the features of linked spots
    """

    pause: Floats
    tails: Floats
    start: Floats
    switch: Floats
    turn: Floats
    speeds: Floats
    run: Floats
    memory: Floats
    flow: Floats
    detection: Floats
    survival: Floats
    birth: Floats
    false: Floats
    covariance: Floats

    @property
    def mean_speed(self) -> float:
        return float(self.speeds @ np.exp(LOG_SPEEDS))

    def as_plain(self) -> dict[str, list[float]]:
        return {field.name: getattr(self, field.name).ravel().tolist() for field in fields(self)}

    def filled_from(self, plain: Mapping[str, list[float]]) -> "Model":
        """This model with every stored value that fits it; so a project outlives changes to the model."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        stored = {name: np.array(plain[name]) for name in values if len(plain.get(name, ())) == values[name].size > 0}
        return Model(**{name: stored.get(name, value).reshape(value.shape) for name, value in values.items()})


def pooled(models: Sequence[Model], weights: Sequence[int]) -> Model:
    names = [field.name for field in fields(Model)]
    shares = np.divide(weights, sum(weights))
    return Model(**{name: np.tensordot(shares, [getattr(model, name) for model in models], 1) for name in names})


def first_guess(scene: Scene) -> Model:
    """A start from the typical distance to the nearest spot of the next frame, which is the scene's unit."""
    speeds = np.exp(-0.5 * ((LOG_SPEEDS - np.log(3.0)) / 0.9) ** 2)
    by_class = np.ones(STRENGTH_CLASSES)
    class_doubt = sums(scene.strength, scene.doubt, STRENGTH_CLASSES) + 1
    class_doubt /= np.bincount(scene.strength, minlength=STRENGTH_CLASSES) + 1
    return Model(
        pause=np.array([[0.03, 0.03], [0.03, 0.5]]) + scene.least_noise * np.array([1, 0]),
        tails=np.array([8.0, 8.0]),
        start=np.array([0.3, 0.3, 0.4]),
        switch=PRIOR_SWITCH,
        turn=np.array([0.03]),
        speeds=speeds / speeds.sum(),
        run=np.array([[0.04, 0.03, 0.02, 0.01], [0.04, 0.02, 0.01, 0.01]]) + scene.least_noise * np.array([6, 0, 0, 0]),
        memory=np.zeros((2, 2)),
        flow=np.array([0.4, 0.15, 0.15, 0.15, 0.15]),
        detection=PRIOR_DETECTION * by_class,
        survival=PRIOR_SURVIVAL * by_class,
        birth=PRIOR_BIRTH * by_class,
        false=np.minimum(PRIOR_FALSE * class_doubt, 0.5),
        covariance=0.3 * np.eye(scene.features.shape[1]),
    )
