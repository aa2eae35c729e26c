"""The few learned values that a user reads."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from trimgui.data.arrays import Flags, Floats
from trimgui.data.parameters import Parameters
from trimgui.data.tracks import PAUSE, RUN, Tracks
from trimgui.linking.fixed import spots_per_frame
from trimgui.linking.model.parameters import LinkModel
from trimgui.linking.scene.scene import Scene
from trimgui.linking.scene.vectors import LATERAL, squared
from trimgui.linking.tracks.variances import Variances, arriving_steps, arriving_times

_PRIOR_STEPS = 2


def summarise(
    model: LinkModel, scene: Scene, tracks: Tracks, variances: Variances, fixed: Mapping[str, float]
) -> Parameters:
    """Runs are described as the tracks report them; the model's own values count as a few more steps."""
    real = 1 - model.false[scene.strength]
    speed = np.sqrt(squared(arriving_steps(tracks, tracks.position))) / arriving_times(tracks)
    running = (tracks.state == RUN) & ~np.isnan(speed)
    paused = (tracks.state == PAUSE) & ~np.isnan(speed)
    after_run = np.roll(running, 1) & (running | paused)
    after_pause = np.roll(paused, 1) & (running | paused)
    learned = Parameters(
        position_error=float(variances.error[0] ** 0.5),
        diffusion=float(variances.pause[: scene.dimensions].mean() / 2),
        run_speed=_mean(speed[running], model.mean_speed * scene.coordinates.scale[0]),
        run_speed_change=float(variances.run[: scene.dimensions].mean() ** 0.5),
        run_start_probability=_mean(running[after_pause], model.run_start),
        run_stop_probability=_mean(paused[after_run], model.run_stop),
        detection_probability=float(np.average(model.detection[scene.strength], weights=real)),
        survival_probability=float(np.average(model.survival[scene.strength], weights=real)),
        births_per_frame=float(model.birth[scene.strength].mean()) * spots_per_frame(scene),
        false_per_frame=float(model.false[scene.strength].mean()) * spots_per_frame(scene),
    )
    if scene.dimensions > LATERAL:
        depth = {"position_error_z": variances.error[-1] ** 0.5, "diffusion_z": variances.pause[-1] / 2}
        learned = replace(learned, **{name: float(value) for name, value in depth.items()})
    return replace(learned, **fixed)


def _mean(values: Floats | Flags, prior: float) -> float:
    return float((values.sum() + _PRIOR_STEPS * prior) / (len(values) + _PRIOR_STEPS))
