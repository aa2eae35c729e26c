"""The whole command, learning included, beside one run of a peer that is handed its settings."""

import shutil
from pathlib import Path

import numpy as np

from tests.benchmarks import laptrack_run, movies, peers, real, trackpy_run, tubules
from tests.benchmarks.commands import run_python, run_track
from tests.benchmarks.common import Setup, print_table
from tests.benchmarks.movies import PIXEL_UM
from trimgui.simulation.observer import observe
from trimgui.simulation.population import Gait
from trimgui.simulation.renderer import Camera, render
from trimgui.simulation.scenes import stop_and_go

REPEATS = 3
DIAMETER_PX = 7
REAL_MOVIE = real.DATA / real.MOVIES["Mitochondria 2"][0]
REAL_SETTINGS = ("--reach", 10, "--diameter", 5, "--mass", 60)

Row = tuple[object, ...]


def run(setup: Setup) -> None:
    print("From the start of the command to its written CSV; the median of runs that take turns.\n")
    cases = [_points, _movie, _stack, _tubules] + [_real] * REAL_MOVIE.exists()
    print_table(("Input", "Peer", "TRIM (s)", "Peer (s)", "Ratio"), (case(setup) for case in cases))


def _points(setup: Setup) -> Row:
    truth = stop_and_go(setup.seed, setup.field(400), Gait())
    spots = observe(truth, setup.seed).spots
    settings = "--reach", *peers.reaches(truth, 0.1, [1]), "--predict"
    return f"{len(spots):,} points", *_beside_trackpy(setup, setup.points_file(spots), settings)


def _movie(setup: Setup) -> Row:
    truth = stop_and_go(setup.seed, setup.field(100), Gait())
    movie = render(truth, setup.seed, Camera(snr=4))
    reach, mass = peers.reaches(truth, 0.1, [1])[0], peers.mass_that_passes(movie.read_frame(0), DIAMETER_PX, 90)
    settings = "--reach", reach / PIXEL_UM, "--predict", "--diameter", DIAMETER_PX, "--mass", mass
    return f"{movie.frame_count} frames of 512 × 512", *_beside_trackpy(setup, setup.movie_file(movie), settings)


def _stack(setup: Setup) -> Row:
    name = "60 switching in a z-stack, SNR 7"
    _, count, camera = movies.SCENES[name]
    movie, truth = movies.filmed(setup, name)
    diameter = movies.VOLUME_DIAMETERS_PX[0]
    settings = "--reach", *peers.reaches(truth, 1 / 2, [1]), "--z-scale", camera.z_step_um / PIXEL_UM
    settings += "--diameter", *diameter, "--mass", peers.mass_that_passes(movie.read(0), diameter, count)
    size = f"{movie.frame_count} z-stacks of {camera.slices} × {camera.height} × {camera.width}"
    return size, *_beside_trackpy(setup, setup.movie_file(movie), settings)


def _tubules(setup: Setup) -> Row:
    movie = tubules.filmed(setup, "dividing and fusing")[0]
    settings = tubules.THRESHOLDS[1], tubules.BRANCH_REACHES_UM[0] / tubules.CAMERA.pixel_size_um
    times = _race(setup, setup.movie_file(movie), laptrack_run.__file__, settings, "--branching")
    return f"{movie.frame_count} frames of tubules, `--branching`", "a threshold and LapTrack", *times


def _real(setup: Setup) -> Row:
    source = Path(shutil.copy(REAL_MOVIE, setup.folder))
    return "The real movie Mitochondria 2", *_beside_trackpy(setup, source, REAL_SETTINGS)


def _beside_trackpy(setup: Setup, source: Path, settings: tuple[object, ...]) -> Row:
    return "trackpy", *_race(setup, source, trackpy_run.__file__, settings)


def _race(setup: Setup, source: Path, script: str, settings: tuple[object, ...], *options: str) -> Row:
    peer = script, source, setup.folder / "peer.csv", *settings
    times = [
        (run_track(source, *options).seconds, run_python(*peer).seconds) for _ in range(1 if setup.quick else REPEATS)
    ]
    ours, theirs = np.median(times, axis=0)
    return f"{ours:.1f}", f"{theirs:.1f}", f"{ours / theirs:.2f}"
