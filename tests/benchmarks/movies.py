"""Finding and linking spots in rendered movies, beside a tuned trackpy."""

import numpy as np

from tests.benchmarks import peers, trackpy_run
from tests.benchmarks.common import Setup, print_table
from trimgui.analysis.scores_isbi import Challenge, challenge_scores
from trimgui.data.movie import Movie
from trimgui.data.progress import no_progress
from trimgui.data.project import Project
from trimgui.data.spots import Spots
from trimgui.data.tracks import Tracks
from trimgui.pipeline.tracking import track
from trimgui.simulation.population import Gait
from trimgui.simulation.renderer import Camera, render
from trimgui.simulation.scenes import stop_and_go, switching

PIXEL_UM = Camera().pixel_size_um
SCENES = {
    "100 on cables, SNR 7": (stop_and_go, 100, 7.0),
    "100 on cables, SNR 4": (stop_and_go, 100, 4.0),
    "100 on cables, SNR 2.5": (stop_and_go, 100, 2.5),
    "150 switching, SNR 4": (switching, 150, 4.0),
}
FRAMES = 40
DIAMETERS_PX = (5, 7, 9)
SPOTS_PER_ORGANELLE = (0.85, 0.95, 1.05)
"""trackpy's thresholds of mass are those that pass this many spots."""


def run(setup: Setup) -> None:
    print(f"The ISBI 2012 measures on {setup.frames(FRAMES)} frames of 512 × 512 pixels.")
    print("TRIM has no settings; trackpy has those with its best β.\n")
    header = ("Scene", "TRIM β", "trackpy β", "TRIM α", "trackpy α", "TRIM RMSE (px)", "trackpy RMSE (px)", "Setting")
    print_table(header, (_row(setup, name) for name in SCENES))


def _row(setup: Setup, name: str) -> tuple[object, ...]:
    scene, count, snr = SCENES[name]
    truth = scene(setup.seed, setup.field(count, FRAMES), Gait())
    movie = render(truth, setup.seed, Camera(snr=snr))
    frames = np.array([movie.read_frame(frame) for frame in range(movie.frame_count)])
    result = track(Project(calibration=movie.calibration, movie=Movie.from_array(frames)), count=False).result
    ours = _score(result.tracks.scaled(PIXEL_UM, "um"), truth)
    tried = ((_score(tracks, truth), setting) for setting, tracks in _by_trackpy(frames, truth))
    theirs, setting = max(tried, key=lambda pair: pair[0].beta)
    return name, ours.beta, theirs.beta, ours.alpha, theirs.alpha, ours.rmse / PIXEL_UM, theirs.rmse / PIXEL_UM, setting


def _by_trackpy(frames: np.ndarray, truth: Tracks) -> peers.Tried:
    grid = peers.reaches(truth, PIXEL_UM / 2, (0.8, 1.1, 1.4))
    for diameter in DIAMETERS_PX:
        # A first look at one frame spares trackpy the fitting of thousands of specks of noise in all the others.
        least_mass = mass_that_passes(frames[0], diameter, 2 * np.count_nonzero(truth.frame == 0))
        found = trackpy_run.locate(frames, diameter, least_mass)
        for share in SPOTS_PER_ORGANELLE:
            kept = found.nlargest(round(share * len(truth)), "mass")
            spots = Spots(kept["frame"].to_numpy(np.int64), kept[["x", "y"]].to_numpy() * PIXEL_UM, "um")
            for setting, tracks in peers.by_trackpy(spots, grid):
                yield f"{diameter} px, mass {kept['mass'].min():.0f}, {setting}", tracks


def mass_that_passes(image: np.ndarray, diameter: int, count: int) -> float:
    return float(trackpy_run.locate([image], diameter, 0)["mass"].nlargest(count).min())


def _score(tracks: Tracks, truth: Tracks) -> Challenge:
    return challenge_scores(tracks, truth, 5 * PIXEL_UM, None, no_progress)
