"""Tracks with known motion."""

from dataclasses import replace

import numpy as np

from trimgui.data.calibration import Calibration
from trimgui.data.project import Project
from trimgui.data.result import Result
from trimgui.data.spots import Spots
from trimgui.data.tracks import Tracks


def tracks_of(rows, states=None, unit="px"):
    """From rows of track, frame, x, y that are already in order."""
    rows = np.array(rows, float).reshape(-1, 4)
    tracks = Tracks.from_spots(Spots(rows[:, 1].astype(np.int64), rows[:, 2:], unit), rows[:, 0].astype(np.int64))
    return tracks if states is None else replace(tracks, state=np.array(states, np.int64))


def walk(steps, running=False, error=0.0, seed=0, unit="px"):
    """From steps shaped (track, frame, 2); `running` says which of them are runs."""
    rng = np.random.default_rng(seed + 1000)
    count, frames = steps.shape[0], steps.shape[1] + 1
    xy = np.cumsum(np.concatenate([rng.uniform(0, 100, (count, 1, 2)), steps], axis=1), axis=1)
    xy += rng.normal(0, error, xy.shape)
    running = np.broadcast_to(running, steps.shape[:2])
    rows = np.c_[np.repeat(np.arange(count), frames), np.tile(np.arange(frames), count), xy.reshape(-1, 2)]
    return tracks_of(rows, np.c_[running[:, 0], running].ravel(), unit)


def brownian_steps(count, frames, diffusion, seed=0):
    return np.random.default_rng(seed).normal(0, np.sqrt(2 * diffusion), (count, frames, 2))


def stop_and_go(count=60, frames=60, speed=2.0, diffusion=0.02, error=0.1, seed=0, unit="px"):
    """Runs of 6 steps, in any direction, between pauses of 9: two fifths of the time."""
    rng = np.random.default_rng(seed + 2000)
    phase = np.arange(frames) + rng.integers(0, 15, (count, 1))
    running = phase % 15 < 6
    heading = np.take_along_axis(rng.uniform(0, 2 * np.pi, (count, frames + 15)), phase // 15, axis=1)
    strides = speed * running[..., None] * np.stack([np.cos(heading), np.sin(heading)], axis=2)
    return walk(strides + brownian_steps(count, frames, diffusion, seed), running, error, seed, unit)


def project_of(tracks, calibration=None, **fields):
    """A project that TRIM has tracked, as far as a report can tell."""
    spots = Spots(tracks.frame, tracks.measured, tracks.unit).take(tracks.seen)
    result = Result("whole-movie", spots, tracks)
    return Project(calibration=calibration or Calibration(), spots=spots, **({"result": result} | fields))
