"""A map of where organelles go, and how fast."""

from dataclasses import dataclass

import numpy as np

from trimgui.analysis.steps import Steps, column_sums, ratio
from trimgui.data.arrays import Floats
from trimgui.data.calibration import Units
from trimgui.data.tracks import Tracks

CELLS_ALONG = (4, 24)
STEPS_PER_CELL = 4


@dataclass(frozen=True, eq=False)
class Flow:
    """Square cells in x and y between the edges, in the shown units; NaN where no step fell.

    `speed` is (rows, columns), `velocity` (rows, columns, 2). Two-way traffic has speed but little velocity.
    """

    x_edges: Floats
    y_edges: Floats
    speed: Floats
    velocity: Floats


def map_flow(tracks: Tracks, steps: Steps, length: Floats, units: Units) -> Flow | None:
    """The mean of the runs' steps by the cell of their midpoint, on a grid over all tracks. None without runs."""
    runs = steps.take(steps.running)
    if not len(runs):
        return None
    xy = tracks.measured[:, :2]
    shift = runs.shift[:, :2]
    low = np.nanmin(xy, axis=0)
    span = np.ptp(xy[tracks.seen], axis=0)
    elongation = span.max() / span.min() if span.min() else 1.0
    side = (span.max() or 1.0) / np.clip(round((elongation * len(runs) / STEPS_PER_CELL) ** 0.5), *CELLS_ALONG)
    columns, rows = shape = np.maximum(np.ceil(span / side - 1e-9), 1).astype(np.int64)
    place = np.minimum((xy[runs.start] + shift / 2 - low) // side, shape - 1).astype(np.int64)
    cell = place[:, 1] * columns + place[:, 0]
    totals = column_sums(cell, np.column_stack([runs.elapsed, length[steps.running], shift]), rows * columns)
    time, path, travel = np.split(totals.reshape(rows, columns, -1), [1, 2], axis=2)
    x_edges, y_edges = ((low[axis] + side * np.arange(shape[axis] + 1)) * units.length_scale for axis in range(2))
    return Flow(
        x_edges, y_edges, ratio(path, time)[..., 0] * units.speed_scale, ratio(travel, time) * units.speed_scale
    )
