"""trackpy and LapTrack under each setting of a grid. The suites keep the best, chosen with the truth in hand."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from tests.benchmarks import trackpy_run
from trimgui.data.spots import Spots
from trimgui.data.tracks import Tracks

Tried = Iterator[tuple[str, Tracks]]


def reaches(truth: Tracks, noise: float, shares: Sequence[float]) -> list[float]:
    """Search ranges, as shares of the longest steps that really occur."""
    source, target = truth.links()
    longest = np.hypot(np.quantile(np.hypot(*(truth.xy[target] - truth.xy[source]).T), 0.99), 4 * noise)
    return [float(longest * share) for share in shares]


def by_trackpy(spots: Spots, grid: Sequence[float]) -> Tried:
    for reach in grid:
        for predicting in (False, True):
            linked = trackpy_run.link(_table(spots), reach, predicting)
            yield f"{reach:.1f} µm{', predicting' if predicting else ''}", _tracks(spots, linked, "particle")


def by_laptrack(spots: Spots, grid: Sequence[float]) -> Tried:
    from laptrack import LapTrack

    for reach in grid:
        # LapTrack's cutoffs are squared distances, and it counts a gap from one detection to the next.
        span = trackpy_run.GAP_FRAMES + 1
        tracker = LapTrack(cutoff=reach**2, gap_closing_cutoff=reach**2, gap_closing_max_frame_count=span)
        linked = tracker.predict_dataframe(_table(spots), ["x", "y"], only_coordinate_cols=False)[0]
        yield f"{reach:.1f} µm", _tracks(spots, linked, "track_id")


def _table(spots: Spots) -> pd.DataFrame:
    return pd.DataFrame({"frame": spots.frame, "x": spots.xy[:, 0], "y": spots.xy[:, 1], "row": np.arange(len(spots))})


def _tracks(spots: Spots, linked: pd.DataFrame, column: str) -> Tracks:
    """Spots that were linked to nothing are left out, as a user would."""
    track_id = np.empty(len(spots), np.int64)
    track_id[linked["row"].to_numpy(np.int64)] = linked[column].to_numpy(np.int64)
    return Tracks.from_spots(spots, np.where(np.bincount(track_id)[track_id] > 1, track_id, -1))
