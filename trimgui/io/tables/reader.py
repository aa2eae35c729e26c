"""From a path to a table."""

import csv
from pathlib import Path

import numpy as np

from trimgui.data.calibration import Calibration
from trimgui.data.errors import TrimError
from trimgui.data.progress import Progress, no_progress
from trimgui.data.settings import ReadOptions
from trimgui.data.spots import Spots
from trimgui.data.table import PointTable
from trimgui.data.tracks import Tracks

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xls", ".xlsx", ".xlsm", ".ods", ".xml", ".mdf")


def read_table(path: Path, options: ReadOptions | None = None, progress: Progress = no_progress) -> PointTable:
    """Read a comma-separated table of frame, x and y."""
    try:
        with path.open(encoding="latin-1", newline="") as file:
            header, *rows = csv.reader(file)
        names = [name.lower().replace(" ", "_").split("_")[0] for name in header]
        found = {
            name: np.array([float(row[names.index(name)] or -1) for row in rows])
            for name in ("frame", "slice", "time", "x", "y", "track")
            if name in names
        }
        frame = found["frame" if "frame" in found else "slice"].astype(np.int64)
        spots = Spots(frame, np.column_stack([found["x"], found["y"]]), "um" if "x_um" in header else "px")
    except (OSError, ValueError, LookupError, csv.Error) as error:
        raise TrimError(f"{path.name} is not a table of frame, x and y; choose another file.") from error
    tracks = Tracks.from_spots(spots, found["track"].astype(np.int64)) if "track" in found else None
    interval = float(np.ptp(found["time"]) / np.ptp(frame)) if "time" in found and np.ptp(frame) else None
    return PointTable(spots, tracks, Calibration(interval_s=interval))
