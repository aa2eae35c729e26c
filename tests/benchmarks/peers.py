"""trackpy and LapTrack under each setting of a grid. The suites keep the best, chosen with the truth in hand."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from tests.benchmarks import laptrack_run, trackpy_run
from trimgui.data.arrays import expand_ranges
from trimgui.data.spots import Spots
from trimgui.data.tracks import Tracks

SHORT_GAPS = (trackpy_run.GAP_FRAMES,)
ANY_GAPS = (trackpy_run.GAP_FRAMES, 20)
SPOTS_PER_OBJECT = (0.85, 0.95, 1.05)
"""trackpy's thresholds of mass are those that pass this many spots."""

# A grid holds poor settings too, and trackpy complains of those in every frame.
warnings.filterwarnings("ignore", module="trackpy")


def reaches(truth: Tracks, noise: float, shares: Sequence[float]) -> list[float]:
    """Search ranges, as shares of the longest steps that really occur."""
    source, target = truth.links()
    steps = np.linalg.norm(truth.position[target] - truth.position[source], axis=1)
    return [float(np.hypot(np.quantile(steps, 0.99), 4 * noise) * share) for share in shares]


def by_trackpy(spots: Spots, grid: Sequence[float], gaps: Sequence[int] = SHORT_GAPS) -> Iterator[Tracks]:
    for reach, predicting, gap in product(grid, (False, True), gaps):
        yield _tracks(spots, trackpy_run.link(_table(spots), reach, predicting, gap), "particle")


def by_laptrack(spots: Spots, grid: Sequence[float], gaps: Sequence[int] = SHORT_GAPS) -> Iterator[Tracks]:
    for reach, gap in product(grid, gaps):
        yield _tracks(spots, laptrack_run.link(_table(spots), reach, gap)[0], "track_id")


def events_by_laptrack(spots: Spots, reach: float, branch_reach: float, gap: int) -> tuple[np.ndarray, np.ndarray]:
    """The frame, x and y of each fission and of each fusion."""
    table, splits, merges = laptrack_run.link(_table(spots), reach, gap, branch_reach)
    places = table.sort_values("frame").groupby("track_id")[["frame", "x", "y"]]
    parents, children = splits.get("parent_track_id", []), merges.get("child_track_id", [])
    return places.last().loc[np.unique(parents)].to_numpy(), places.first().loc[np.unique(children)].to_numpy()


def movie_by_trackpy(
    frames: np.ndarray,
    truth: Tracks,
    diameters: Sequence,
    z_scale: float = 1.0,
    shares: Sequence[float] = SPOTS_PER_OBJECT,
    grid: Sequence[float] = (),
) -> Iterator[Tracks]:
    """`truth` and the `grid` of search ranges are in pixel widths. A volume's diameters are along z, y and x."""
    grid = grid or reaches(truth, 1 / 2, (0.8, 1.1, 1.4))
    for diameter in diameters:
        # A first look at one frame spares trackpy the fitting of thousands of specks of noise in all the others.
        least_mass = mass_that_passes(frames[0], diameter, int(3 * max(shares) * len(truth) / len(frames)) + 1)
        found = trackpy_run.locate(frames, diameter, np.nan_to_num(least_mass), processes=1)
        if found.empty:
            continue
        for share in shares:
            kept = found.nlargest(round(share * len(truth)), "mass")
            position = kept[list("xyz"[: truth.dimensions])].to_numpy()
            spots = Spots(kept["frame"].to_numpy(np.int64), position).stretched(z_scale)
            yield from map(with_gaps_filled, by_trackpy(spots, grid))


def mass_that_passes(image: np.ndarray, diameter: int | tuple[int, ...], count: int) -> float:
    return float(trackpy_run.locate([image], diameter, 0, processes=1)["mass"].astype(float).nlargest(count).min())


def centroids(frames: np.ndarray, threshold: float) -> Spots:
    found = laptrack_run.centroids(frames, threshold)
    return Spots(found["frame"].to_numpy(np.int64), found[["x", "y"]].to_numpy())


def without_short(tracks: Tracks, least: int) -> Tracks:
    lengths = np.diff(tracks.bounds)
    return tracks.take(np.repeat(lengths >= least, lengths))


def with_gaps_filled(tracks: Tracks) -> Tracks:
    """By straight lines, so that a peer is not scored down for the rows that TRIM writes in a gap."""
    first, last = tracks.frame[tracks.bounds[:-1]], tracks.frame[tracks.bounds[1:] - 1]
    track, frame = expand_ranges(first, last - first + 1)
    span = last.max(initial=0) + 1
    known, wanted = np.searchsorted(tracks.ids, tracks.track_id) * span + tracks.frame, track * span + frame
    if len(wanted) == len(known):
        return tracks
    position = np.column_stack([np.interp(wanted, known, axis) for axis in tracks.position.T])
    filled = Tracks.from_spots(Spots(frame, position, tracks.unit), tracks.ids[track])
    return replace(filled, measured=np.where(np.isin(wanted, known)[:, None], position, np.nan))


def _table(spots: Spots) -> pd.DataFrame:
    axes = dict(zip("xyz", spots.position.T, strict=False))
    return pd.DataFrame({"frame": spots.frame, **axes, "row": np.arange(len(spots))})


def _tracks(spots: Spots, linked: pd.DataFrame, column: str) -> Tracks:
    """Spots that were linked to nothing are left out, as a user would."""
    track_id = np.empty(len(spots), np.int64)
    track_id[linked["row"].to_numpy(np.int64)] = linked[column].to_numpy(np.int64)
    return Tracks.from_spots(spots, np.where(np.bincount(track_id)[track_id] > 1, track_id, -1))
