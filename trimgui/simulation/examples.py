"""The built-in examples. Saved projects make them again by name, so an example must never change."""

from dataclasses import dataclass

import numpy as np

from trimgui.data.calibration import Calibration
from trimgui.data.errors import TrimError
from trimgui.data.movie import Movie
from trimgui.data.progress import Progress, no_progress
from trimgui.data.spots import Spots
from trimgui.data.tracks import Tracks
from trimgui.simulation.observer import observe
from trimgui.simulation.population import Field, Gait
from trimgui.simulation.renderer import SIMULATING, Camera, render, render_beads, render_stack
from trimgui.simulation.scenes import in_depth, paper_scene, stop_and_go
from trimgui.simulation.tubules import BEAD_SPACING_UM, Dynamics, tubules

EXAMPLES = {
    "cables": "Organelles on cables (movie)",
    "paper": "The paper's twelve organelles (points)",
    "stack": "Organelles in three dimensions (z-stack)",
    "mitochondria": "Mitochondria that divide and fuse (movie)",
}
_SEED = 1


@dataclass(frozen=True, eq=False)
class Example:
    """Either a movie, with its truth in pixels, or spots, with their truth in µm.

    A `branching` example is meant to be tracked with fission and fusion.
    """

    movie: Movie | None
    spots: Spots | None
    truth: Tracks
    calibration: Calibration
    branching: bool = False


def make_example(name: str, progress: Progress = no_progress) -> Example:
    if name not in EXAMPLES:
        *others, last = EXAMPLES
        raise TrimError(f"There is no example called {name}; choose {', '.join(others)} or {last}.")
    if name == "paper":
        return paper_example(_SEED)
    return {"cables": _cables, "stack": _stack, "mitochondria": _mitochondria}[name](progress)


def paper_example(seed: int) -> Example:
    """One draw of the paper's scene, observed with the paper's noise and misses."""
    truth = paper_scene(seed)
    seen = observe(truth, seed, noise=0.2, detection_probability=0.98, false_share=0)
    return Example(None, seen.spots, truth, Calibration(interval_s=1.0))


def _cables(progress: Progress) -> Example:
    camera = Camera(width=384, height=256, pixel_size_um=0.16, interval_s=0.5, snr=11, spot_sigma_px=1.8)
    field = _field_of(camera, count=36, frames=80)
    truth = stop_and_go(_SEED, field, Gait(speed=1.1, jiggle=0.05, start=0.1, stop=0.1))
    movie = render(truth, _SEED, camera)
    frames = np.empty((movie.frame_count, movie.height, movie.width), np.uint16)
    for frame in range(movie.frame_count):
        progress(SIMULATING, frame / movie.frame_count)
        frames[frame] = movie.read_frame(frame)
    return Example(Movie.from_array(frames, movie.calibration), None, camera.in_pixels(truth), movie.calibration)


def _stack(progress: Progress) -> Example:
    camera = Camera(192, 144, pixel_size_um=0.16, interval_s=1.0, snr=9, spot_sigma_px=1.6, slices=16, z_step_um=0.5)
    flat = stop_and_go(_SEED, _field_of(camera, count=24, frames=40), Gait(speed=0.7, jiggle=0.05, start=0.1, stop=0.1))
    truth = in_depth(_SEED, flat, lowest=1.25, highest=6.25, jiggle=0.1)
    movie = render_stack(truth, _SEED, camera, progress)
    return Example(movie, None, camera.in_pixels(truth), movie.calibration)


def _mitochondria(progress: Progress) -> Example:
    camera = Camera(width=320, height=224, pixel_size_um=0.16, interval_s=2.0, snr=12, spot_sigma_px=1.5)
    gait = Gait(speed=0.35, jiggle=0.02, start=0.12, stop=0.12)
    scene = tubules(_SEED, _field_of(camera, count=22, frames=80), gait, Dynamics(fission=0.015))
    movie = render_beads(scene.beads, BEAD_SPACING_UM, _SEED, camera, progress)
    return Example(movie, None, camera.in_pixels(scene.truth), movie.calibration, branching=True)


def _field_of(camera: Camera, count: int, frames: int) -> Field:
    width, height = ((side - 1) * camera.pixel_size_um for side in (camera.width, camera.height))
    return Field(count, frames, width, height, survival=0.997)
