import csv

import numpy as np

from trimgui.batch import run_batch
from trimgui.data.calibration import Calibration
from trimgui.data.movie import Movie
from trimgui.data.settings import ReadOptions, Settings
from trimgui.io.movies import write_movie

ORGANELLES = 4


def positions(step, frames):
    """Organelles in lanes of their own, each running along x by `step` pixels a frame."""
    lanes = np.column_stack([np.full(ORGANELLES, 8.0), 8.0 + 12 * np.arange(ORGANELLES)])
    jitter = np.random.default_rng(0).normal(0, 0.1, (frames, ORGANELLES, 2))
    return lanes + np.arange(frames)[:, None, None] * np.array([step, 0]) + jitter


def save_movie(path, step=2.0):
    path.parent.mkdir(parents=True, exist_ok=True)
    y, x = np.mgrid[:56, :72]
    light = [sum(np.exp(-((x - a) ** 2 + (y - b) ** 2) / 4.5) for a, b in frame) for frame in positions(step, 15)]
    frames = np.random.default_rng(0).poisson(20 + 200 * np.array(light)).astype(np.uint16)
    write_movie(path, Movie.from_array(frames, Calibration(0.1, 0.5)))
    return path


def save_points(path, step=2.0, frames=15):
    path.parent.mkdir(parents=True, exist_ok=True)
    lines = (f"{t},{x:.3f},{y:.3f}\n" for t, frame in enumerate(positions(step, frames)) for x, y in frame)
    path.write_text("frame,x,y\n" + "".join(lines))
    return path


def batch(inputs, folder, settings=None, calibration=None, **more):
    return run_batch(inputs, folder, settings or Settings(), calibration or Calibration(), ReadOptions(), **more)


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
