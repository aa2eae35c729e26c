"""Holding the values that the user has set by hand, keyed as in `Parameters`, in each of the linker's models."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from trimgui.data.arrays import Floats
from trimgui.linking.candidates.links import RUNNING
from trimgui.linking.learning.motion import LEAST_SPEED_SHARE
from trimgui.linking.model.parameters import (
    ACCELERATION,
    DIFFUSION,
    ERROR,
    ERRORS_PER_CHANGE,
    FIRST_STEP,
    JITTER,
    LOG_SPEEDS,
    LinkModel,
)
from trimgui.linking.scene.scene import Scene
from trimgui.linking.scene.vectors import per_axis
from trimgui.linking.states.model import StateModel
from trimgui.linking.tracks.variances import Variances

_NEARLY_NONE = 1e-6
"""What a chance, or a variance as a share of its usual floor, is held at when it is set to 0."""
_LEAST_LINK_VARIANCE = 0.01
"""Of the variance of rounding."""


def with_fixed(model: LinkModel, scene: Scene, fixed: Mapping[str, float]) -> LinkModel:
    """The model, changed as little as agrees with the values."""
    return _with_fixed_presence(_with_fixed_motion(model, scene, fixed), scene, fixed) if fixed else model


def fixed_error(fixed: Mapping[str, float], least_error: Floats) -> float | None:
    """The lateral position variance, if it is set."""
    if "position_error" not in fixed:
        return None
    return max(fixed["position_error"] ** 2, float(least_error[0]) * _NEARLY_NONE)


def with_fixed_variances(variances: Variances, fixed: Mapping[str, float]) -> Variances:
    least = variances.error * _NEARLY_NONE
    if "diffusion" in fixed:
        pause = variances.pause * 2 * fixed["diffusion"] / variances.pause.mean()
        variances = replace(variances, pause=np.maximum(pause, least))
    if "run_speed_change" in fixed:
        run = variances.run * fixed["run_speed_change"] ** 2 / variances.run.mean()
        variances = replace(variances, run=np.maximum(run, least))
    return variances


def with_fixed_states(model: StateModel, fixed: Mapping[str, float]) -> StateModel:
    if "diffusion" in fixed:
        wanted = max(2 * fixed["diffusion"], float(model.error.min()) * _NEARLY_NONE)
        model = replace(model, diffusion=model.diffusion * wanted / (model.diffusion @ model.class_share).mean())
    if "run_speed" in fixed:
        factor = max(fixed["run_speed"] ** 2 / model.velocity.sum(), _NEARLY_NONE)
        model = replace(model, velocity=model.velocity * factor)
    if "run_speed_change" in fixed:
        acceleration = fixed["run_speed_change"] ** 2 / model.velocity.sum()
        model = replace(model, acceleration=np.full_like(model.acceleration, min(acceleration, 1.0)))
    if "run_start_probability" in fixed:
        model = replace(model, start=_chance(fixed["run_start_probability"]))
    if "run_stop_probability" in fixed:
        model = replace(model, stop=_chance(fixed["run_stop_probability"]))
    return model


def spots_per_frame(scene: Scene) -> float:
    return len(scene) / int(scene.observed.sum())


def _with_fixed_motion(model: LinkModel, scene: Scene, fixed: Mapping[str, float]) -> LinkModel:
    pause = model.pause.copy()
    run = model.run.copy()
    scale = scene.coordinates.scale
    least = _LEAST_LINK_VARIANCE * scene.coordinates.least_variance[0]
    if "position_error" in fixed:
        pause[0, :, ERROR] = max((fixed["position_error"] / scale[0]) ** 2, least)
        run[:, JITTER] = np.maximum(run[:, JITTER], ERRORS_PER_CHANGE * pause[0, 0, ERROR])
    if "diffusion" in fixed:
        by_group = np.average(pause[:, :, DIFFUSION], axis=1, weights=model.start[:RUNNING])
        stored = (per_axis(by_group, scene.dimensions) * scale**2).mean()
        pause[:, :, DIFFUSION] *= max(2 * fixed["diffusion"], least * scale[0] ** 2) / stored
    if "run_speed" in fixed:
        wanted = np.clip(np.log(fixed["run_speed"] / scale[0] + _NEARLY_NONE), LOG_SPEEDS[0], LOG_SPEEDS[-1])
        speeds = np.interp(LOG_SPEEDS - wanted + np.log(model.mean_speed), LOG_SPEEDS, model.speeds, 0, 0)
        speeds += LEAST_SPEED_SHARE
        model = replace(model, speeds=speeds / speeds.sum())
    if "run_speed_change" in fixed:
        run[:, JITTER] = ERRORS_PER_CHANGE * pause[0, 0, ERROR]
        run[:, FIRST_STEP] = least
        change = max((fixed["run_speed_change"] / scale[0] / model.mean_speed) ** 2, _NEARLY_NONE)
        run[:, ACCELERATION] *= change / run[:, ACCELERATION].mean()
    return replace(model, pause=pause, run=run)


def _with_fixed_presence(model: LinkModel, scene: Scene, fixed: Mapping[str, float]) -> LinkModel:
    switch = model.switch.copy()
    for name, rows in (("run_start_probability", slice(RUNNING)), ("run_stop_probability", slice(RUNNING, None))):
        if name in fixed:
            to_run = _chance(fixed[name] if name == "run_start_probability" else 1 - fixed[name])
            switch[rows, :RUNNING] *= (1 - to_run) / switch[rows, :RUNNING].sum(axis=1, keepdims=True)
            switch[rows, RUNNING] = to_run
    by_class = {
        field: np.full_like(model.detection, _chance(fixed[name] / per))
        for field, name, per in (
            ("detection", "detection_probability", 1.0),
            ("survival", "survival_probability", 1.0),
            ("birth", "births_per_frame", spots_per_frame(scene)),
            ("false", "false_per_frame", spots_per_frame(scene)),
        )
        if name in fixed
    }
    return replace(model, switch=switch, **by_class)


def _chance(value: float) -> float:
    return float(np.clip(value, _NEARLY_NONE, 1 - _NEARLY_NONE))
