"""Between the model and the few values that a user reads and may fix."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from trimgui.data.arrays import Flags, Floats
from trimgui.data.parameters import Parameters
from trimgui.data.tracks import PAUSE, RUN, Tracks
from trimgui.linking.jitter import Jitter, arriving_steps
from trimgui.linking.model import LOG_SPEEDS, RUNNING, Model
from trimgui.linking.scene import Scene

_NEARLY_NEVER = 1e-6
_PRIOR_STEPS = 2


def summarise(model: Model, scene: Scene, tracks: Tracks, jitter: Jitter, fixed: Mapping[str, float]) -> Parameters:
    """Runs are described as the tracks report them; the model's own values count as a few more steps."""
    real = 1 - model.false[scene.strength]
    speed = np.abs(arriving_steps(tracks, tracks.xy))
    running, paused = ((tracks.state == state) & ~np.isnan(speed) for state in (RUN, PAUSE))
    after_run, after_pause = np.roll(running, 1) & (running | paused), np.roll(paused, 1) & (running | paused)
    start = float(np.average(model.switch[:RUNNING, RUNNING], weights=model.start[:RUNNING]))
    learned = Parameters(
        position_error=jitter.error**0.5,
        diffusion=jitter.pause / 2,
        run_speed=_mean(speed[running], model.mean_speed * scene.length),
        run_speed_change=jitter.run**0.5,
        run_start_probability=_mean(running[after_pause], start),
        run_stop_probability=_mean(paused[after_run], float(1 - model.switch[RUNNING, RUNNING])),
        detection_probability=float(np.average(model.detection[scene.strength], weights=real)),
        survival_probability=float(np.average(model.survival[scene.strength], weights=real)),
        births_per_frame=float(model.birth[scene.strength].mean()) * _spots_per_frame(scene),
        false_per_frame=float(model.false[scene.strength].mean()) * _spots_per_frame(scene),
    )
    return replace(learned, **fixed)


def with_fixed(model: Model, scene: Scene, fixed: Mapping[str, float]) -> Model:
    """The model, changed as little as agrees with the values that were set by hand."""
    return _with_fixed_presence(_with_fixed_motion(model, scene, fixed), scene, fixed) if fixed else model


def fixed_jitter(jitter: Jitter, fixed: Mapping[str, float]) -> Jitter:
    least = jitter.error * _NEARLY_NEVER
    pause = max(2 * fixed["diffusion"], least) if "diffusion" in fixed else jitter.pause
    run = max(fixed["run_speed_change"] ** 2, least) if "run_speed_change" in fixed else jitter.run
    return Jitter(jitter.error, pause, run)


def _with_fixed_motion(model: Model, scene: Scene, fixed: Mapping[str, float]) -> Model:
    pause, run, speeds = model.pause.copy(), model.run.copy(), model.speeds
    least = scene.least_noise / 100
    if "position_error" in fixed:
        pause[:, 0] = max((fixed["position_error"] / scene.length) ** 2, least)
        run[:, 0] = np.maximum(run[:, 0], 6 * pause[0, 0])
    if "diffusion" in fixed:
        mean = np.average(pause[:, 1], weights=model.start[:RUNNING])
        pause[:, 1] *= max(2 * fixed["diffusion"] / scene.length**2, least) / mean
    if "run_speed" in fixed:
        wanted = np.clip(np.log(fixed["run_speed"] / scene.length + _NEARLY_NEVER), LOG_SPEEDS[0], LOG_SPEEDS[-1])
        speeds = np.interp(LOG_SPEEDS - wanted + np.log(model.mean_speed), LOG_SPEEDS, speeds, 0, 0) + 1e-9
        model = replace(model, speeds=speeds / speeds.sum())
    if "run_speed_change" in fixed:
        run[:, 0], run[:, 3] = 6 * pause[0, 0], least
        change = max(fixed["run_speed_change"] / scene.length / model.mean_speed, 1e-3) ** 2
        run[:, 1] *= change / run[:, 1].mean()
    return replace(model, pause=pause, run=run)


def _with_fixed_presence(model: Model, scene: Scene, fixed: Mapping[str, float]) -> Model:
    def chance(name: str, per: float = 1.0) -> float:
        return float(np.clip(fixed[name] / per, _NEARLY_NEVER, 1 - _NEARLY_NEVER))

    switch, by_class = model.switch.copy(), {}
    for name, rows in (("run_start_probability", slice(RUNNING)), ("run_stop_probability", slice(RUNNING, None))):
        if name in fixed:
            to_run = chance(name) if name == "run_start_probability" else 1 - chance(name)
            switch[rows, :RUNNING] *= (1 - to_run) / switch[rows, :RUNNING].sum(axis=1, keepdims=True)
            switch[rows, RUNNING] = to_run
    for field, name, per in (
        ("detection", "detection_probability", 1.0),
        ("survival", "survival_probability", 1.0),
        ("birth", "births_per_frame", _spots_per_frame(scene)),
        ("false", "false_per_frame", _spots_per_frame(scene)),
    ):
        if name in fixed:
            by_class[field] = np.full_like(model.detection, chance(name, per))
    return replace(model, switch=switch, **by_class)


def _mean(values: Floats | Flags, prior: float) -> float:
    return float((values.sum() + _PRIOR_STEPS * prior) / (len(values) + _PRIOR_STEPS))


def _spots_per_frame(scene: Scene) -> float:
    return len(scene) / int(scene.observed.sum())
