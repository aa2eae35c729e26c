"""The whole command, learning included, beside one run of trackpy that is handed its settings."""

from pathlib import Path

import numpy as np

from tests.benchmarks import peers, trackpy_run
from tests.benchmarks.commands import run_python, run_track
from tests.benchmarks.common import Setup, print_table
from tests.benchmarks.movies import PIXEL_UM
from trimgui.simulation.observer import observe
from trimgui.simulation.population import Gait
from trimgui.simulation.renderer import Camera, render
from trimgui.simulation.scenes import stop_and_go

REPEATS = 3
DIAMETER_PX = 7


def run(setup: Setup) -> None:
    print("From the start of the command to its written CSV; the median of runs that take turns.\n")
    print_table(("Input", "TRIM (s)", "trackpy (s)", "Ratio"), (case(setup) for case in (_points, _movie)))


def _points(setup: Setup) -> tuple[object, ...]:
    truth = stop_and_go(setup.seed, setup.field(400), Gait())
    spots = observe(truth, setup.seed).spots
    return f"{len(spots):,} points", *_race(setup, setup.points_file(spots), *peers.reaches(truth, 0.1, [1]))


def _movie(setup: Setup) -> tuple[object, ...]:
    truth = stop_and_go(setup.seed, setup.field(100), Gait())
    movie = render(truth, setup.seed, Camera(snr=4))
    reach = peers.reaches(truth, 0.1, [1])[0] / PIXEL_UM
    settings = reach, DIAMETER_PX, peers.mass_that_passes(movie.read_frame(0), DIAMETER_PX, 90)
    return f"{movie.frame_count} frames of 512 × 512", *_race(setup, setup.movie_file(movie), *settings)


def _race(setup: Setup, source: Path, *settings: float) -> tuple[str, str, str]:
    peer = trackpy_run.__file__, source, setup.folder / "trackpy.csv", *settings
    times = [(run_track(source).seconds, run_python(*peer).seconds) for _ in range(1 if setup.quick else REPEATS)]
    ours, theirs = np.median(times, axis=0)
    return f"{ours:.1f}", f"{theirs:.1f}", f"{ours / theirs:.2f}"
