"""Finding and linking spots in rendered movies and z-stacks, beside a tuned trackpy."""

import numpy as np

from tests.benchmarks import peers
from tests.benchmarks.common import Setup, print_table, scores, side_by_side, track_movie
from trimgui.data.movie import Movie
from trimgui.data.tracks import Tracks
from trimgui.simulation.population import Gait
from trimgui.simulation.renderer import Camera, render, render_stack
from trimgui.simulation.scenes import in_depth, stop_and_go, switching

PIXEL_UM = Camera().pixel_size_um
STACK = {"width": 160, "height": 160, "slices": 20}
SCENES = {
    "100 on cables, SNR 7": (stop_and_go, 100, Camera(snr=7.0)),
    "100 on cables, SNR 4": (stop_and_go, 100, Camera(snr=4.0)),
    "100 on cables, SNR 2.5": (stop_and_go, 100, Camera(snr=2.5)),
    "150 switching, SNR 4": (switching, 150, Camera(snr=4.0)),
    "60 switching in a z-stack, SNR 7": (switching, 60, Camera(snr=7.0, **STACK)),
    "60 switching in a z-stack, SNR 3": (switching, 60, Camera(snr=3.0, **STACK)),
}
FRAMES = 40
GATE_PX = 5
DIAMETERS_PX = (5, 7, 9)
VOLUME_DIAMETERS_PX = ((5, 7, 7), (7, 9, 9))
HEADER = [f"{measure}: {who}" for measure in ("β", "α", "Identity F1") for who in ("TRIM", "trackpy")]


def run(setup: Setup) -> None:
    print(f"Over {setup.frames(FRAMES)} frames. TRIM has no settings; trackpy has its best for each measure.\n")
    print_table(("Scene", *HEADER, "RMSE (px): TRIM", "RMSE (px): trackpy"), (_row(setup, name) for name in SCENES))


def filmed(setup: Setup, name: str) -> tuple[Movie, Tracks]:
    """The truth is in pixel widths."""
    scene, count, camera = SCENES[name]
    field = setup.field(count, FRAMES, (camera.width - 1) * PIXEL_UM)
    if camera.slices > 1:
        depth = (camera.slices - 1) * camera.z_step_um
        truth = in_depth(setup.seed, scene(setup.seed, field, Gait(speed=1.0)), 1.0, depth - 1.0, Gait().jiggle)
        return render_stack(truth, setup.seed, camera), camera.in_pixels(truth)
    truth = scene(setup.seed, field, Gait())
    return render(truth, setup.seed, camera), camera.in_pixels(truth)


def _row(setup: Setup, name: str) -> tuple[object, ...]:
    camera, (movie, truth) = SCENES[name][2], filmed(setup, name)
    read, diameters = (movie.read, VOLUME_DIAMETERS_PX) if camera.slices > 1 else (movie.read_frame, DIAMETERS_PX)
    frames = np.array([read(frame) for frame in range(movie.frame_count)])

    def measures(tracks: Tracks) -> tuple[float, ...]:
        found = scores(tracks, truth, GATE_PX)
        return found.beta, found.alpha, found.identity_f1, -found.rmse

    ours = track_movie(Movie.from_array(frames, movie.calibration)).tracks
    tried = peers.movie_by_trackpy(frames, truth, diameters, camera.z_step_um / PIXEL_UM)
    cells = side_by_side(measures(ours), setup.best(tried, measures, 4))
    return name, *(abs(cell) if isinstance(cell, float) else cell for cell in cells)
