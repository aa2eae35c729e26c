"""How time and memory grow with the input. The large movie needs 4.3 GB in the temporary folder."""

import math
from collections.abc import Iterator
from pathlib import Path

from tests.benchmarks.commands import Cost, run_python, run_track
from tests.benchmarks.common import Setup, print_table
from trimgui.simulation.observer import observe
from trimgui.simulation.population import Gait
from trimgui.simulation.renderer import Camera, render
from trimgui.simulation.scenes import switching

AREA_PER_ORGANELLE_UM2 = 34.0
FIRST_FRAME = """
import pathlib, sys
from trimgui.pipeline.opening import open_input
open_input(pathlib.Path(sys.argv[1])).movie.read_frame(0).max()
"""
Rows = Iterator[tuple[object, ...]]


def run(setup: Setup) -> None:
    print("Whole commands, from their start to their exit.\n")
    print_table(("Input", "Time (s)", "Peak memory (MB)", "Time over the first row's"), _rows(setup))


def _rows(setup: Setup) -> Rows:
    name, source = _points(setup, 500, 100)
    usual = run_track(source)
    yield *_cells(name, usual), "1.0"
    for shape in ((500, 1000), (5000, 100)):
        name, source = _points(setup, *shape)
        cost = run_track(source)
        yield *_cells(name, cost), f"{cost.seconds / usual.seconds:.1f}"
    yield *_cells(f"{name}, `--method filter`", run_track(source, "--method", "filter")), ""

    name, source = _movie(setup, 3, 100_000, 64)
    yield *_cells(name, run_track(source)), ""
    yield *_cells(f"{name}, `--method filter`", run_track(source, "--method", "filter")), ""

    name, source = _movie(setup, 400, 512, 2048)
    yield *_cells(f"{name}, to its first frame", run_python("-c", FIRST_FRAME, source)), ""
    yield *_cells(name, run_track(source)), ""


def _points(setup: Setup, count: int, frames: int) -> tuple[str, Path]:
    field = setup.field(count, frames, math.sqrt(count * AREA_PER_ORGANELLE_UM2))
    spots = observe(switching(setup.seed, field, Gait()), setup.seed).spots
    return f"{count:,} points in each of {field.frames:,} frames", setup.points_file(spots)


def _movie(setup: Setup, count: int, frames: int, side: int) -> tuple[str, Path]:
    camera = Camera(side, side)
    field = setup.field(count, frames, (side - 1) * camera.pixel_size_um)
    source = setup.movie_file(render(switching(setup.seed, field, Gait(speed=1)), setup.seed, camera))
    return f"{field.frames:,} frames of {side} × {side} ({source.stat().st_size / 1e9:.1f} GB)", source


def _cells(name: str, cost: Cost) -> tuple[str, str, str]:
    return name, f"{cost.seconds:.1f}", f"{cost.peak_mb:.0f}"
