"""Everything that the linker learns about links from frame to frame, in the scene's lengths and times."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from trimgui.data.arrays import Floats, sums
from trimgui.linking.candidates.links import MODES, RUNNING
from trimgui.linking.scene.appearance import STRENGTH_CLASSES
from trimgui.linking.scene.scene import MARGIN_CLASSES, Scene

LOG_SPEEDS = np.linspace(np.log(0.05), np.log(2000), 107)
SPEED_BIN = float(LOG_SPEEDS[1] - LOG_SPEEDS[0])

PAUSE_TERMS = ERROR, DIFFUSION = range(2)
RUN_TERMS = JITTER, ACCELERATION, GAP_ACCELERATION, FIRST_STEP = range(4)
ALONG, ACROSS = range(2)
PAUSE_TAIL, RUN_TAIL = range(2)
ERRORS_PER_CHANGE = 6
"""A change of velocity is x₂ − 2x₁ + x₀, so it holds 1 + 4 + 1 position variances."""

# Where learning starts, and what a small movie falls back on.
PRIOR_SWITCH = np.array([[0.85, 0.08, 0.07], [0.08, 0.85, 0.07], [0.06, 0.06, 0.88]])
PRIOR_TURN = 0.03
PRIOR_DETECTION = 0.92
PRIOR_SURVIVAL = 0.96
PRIOR_BIRTH = 0.04
PRIOR_FALSE = 0.04
_FIRST_MOST_FALSE = 0.5
_FIRST_PAUSE = np.array([[0.03, 0.03], [0.03, 0.5]])
_FIRST_RUN = np.array([[0.04, 0.03, 0.02, 0.01], [0.04, 0.02, 0.01, 0.01]])
_FIRST_TAILS = np.array([8.0, 8.0])
_FIRST_START = np.array([0.3, 0.3, 0.4])
_FIRST_FLOW = np.array([0.4, 0.15, 0.15, 0.15, 0.15])
_FIRST_SPEED = 3.0
_FIRST_LOG_SPEED_SPREAD = 0.9
_FIRST_CORRELATION = 0.3


@dataclass(frozen=True, eq=False)
class LinkModel:
    """Variances are per axis. `motion` gives the equations.

    pause         (groups of axes, 2 paused modes, `PAUSE_TERMS`) variance of a paused step
    tails         degrees of freedom of paused steps and of a run's innovations
    start         share of each mode
    born          share of each mode among the first steps of new organelles
    staying       how much likelier than usual an organelle is seen again, after a step in each mode
    switch        from mode to mode in one step
    turn          (1,) share of a run's steps that forget the one before
    speeds        share of running steps at each of `LOG_SPEEDS`
    speed_scale   (d,) factors on the axes that make the directions of runs uniform
    run           (along and across, `RUN_TERMS`) variance of a run's innovation
    run_scale     (d,) factors on the axes that make that innovation as large in z as in x
    memory        (along and across, 2) weight of the earlier steps, and of the local flow, in a run's prediction
    flow          weight of each kernel of the flow in a run's first step
    detection, survival, birth, false    by strength class; the last two are shares of the spots
    margin_birth, margin_death    by margin class, factors on those two; organelles diffuse out of a stack, and in
    covariance    of the features of linked spots
    """

    pause: Floats
    tails: Floats
    start: Floats
    born: Floats
    staying: Floats
    switch: Floats
    turn: Floats
    speeds: Floats
    speed_scale: Floats
    run: Floats
    run_scale: Floats
    memory: Floats
    flow: Floats
    detection: Floats
    survival: Floats
    birth: Floats
    false: Floats
    margin_birth: Floats
    margin_death: Floats
    covariance: Floats

    @property
    def mean_speed(self) -> float:
        return float(self.speeds @ np.exp(LOG_SPEEDS))

    @property
    def run_start(self) -> float:
        """The chance that a paused step is followed by a running one."""
        return float(np.average(self.switch[:RUNNING, RUNNING], weights=self.start[:RUNNING]))

    @property
    def run_stop(self) -> float:
        return float(1 - self.switch[RUNNING, RUNNING])


def pooled(models: Sequence[LinkModel], weights: Sequence[int]) -> LinkModel:
    names = [field.name for field in fields(LinkModel)]
    shares = np.divide(weights, sum(weights))
    return LinkModel(**{name: np.tensordot(shares, [getattr(model, name) for model in models], 1) for name in names})


def first_guess(scene: Scene) -> LinkModel:
    """A start from the typical distance to the nearest spot of the next frame, which is the scene's unit."""
    rounding = scene.coordinates.least_variance
    pause = np.tile(_FIRST_PAUSE, (len(rounding), 1, 1))
    pause[:, :, ERROR] += rounding[:, None]
    run = _FIRST_RUN.copy()
    run[:, JITTER] += ERRORS_PER_CHANGE * rounding[0]
    speeds = np.exp(-0.5 * ((LOG_SPEEDS - np.log(_FIRST_SPEED)) / _FIRST_LOG_SPEED_SPREAD) ** 2)
    by_class = np.ones(STRENGTH_CLASSES)
    odds = sums(scene.strength, scene.false_odds, STRENGTH_CLASSES) + 1
    odds /= np.bincount(scene.strength, minlength=STRENGTH_CLASSES) + 1
    return LinkModel(
        pause=pause,
        tails=_FIRST_TAILS,
        start=_FIRST_START,
        born=_FIRST_START,
        staying=np.ones(len(MODES)),
        switch=PRIOR_SWITCH,
        turn=np.array([PRIOR_TURN]),
        speeds=speeds / speeds.sum(),
        speed_scale=np.ones(scene.dimensions),
        run=run,
        run_scale=np.ones(scene.dimensions),
        memory=np.zeros((2, 2)),
        flow=_FIRST_FLOW,
        detection=PRIOR_DETECTION * by_class,
        survival=PRIOR_SURVIVAL * by_class,
        birth=PRIOR_BIRTH * by_class,
        false=np.minimum(PRIOR_FALSE * odds, _FIRST_MOST_FALSE),
        margin_birth=np.ones(MARGIN_CLASSES),
        margin_death=np.ones(MARGIN_CLASSES),
        covariance=_FIRST_CORRELATION * np.eye(scene.features.shape[1]),
    )
