"""Public movies and tracks from `../shared/data`, beside tuned peers. docs/benchmarks.md credits each."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from tests.benchmarks import links, movies, peers
from tests.benchmarks.common import Setup, print_table, scores, side_by_side, track_movie, track_points
from trimgui.data.settings import ReadOptions
from trimgui.data.spots import Spots
from trimgui.data.tracks import Tracks
from trimgui.io.movies import read_movie
from trimgui.io.tables import read_table
from trimgui.simulation.observer import Observation

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"
TRACKS = {
    "Lysosomes, every 10th frame": ("tables/manual_tracking_1.csv", 10),
    "Clathrin pits": ("cells/clathrin_pits_every_frame.tracks.csv", 1),
    "Kinetochores in 3D": ("cells/kinetochores_3d.tracks.csv", 1),
}
"""The file, and how many of its frames make one step."""
ALL_MARKED, ONE_MARKED = (0.85, 1.05, 1.4), (1, 2, 4, 8)
"""trackpy's thresholds pass this many spots for each point of the reference."""
MOVIES = {
    "Mitochondria 1": ("movies/arabidopsis_mitochondria_1.tif", ".xml", 5, (5, 7, 9), ALL_MARKED),
    "Mitochondria 2": ("movies/arabidopsis_mitochondria_2.tif", ".xml", 5, (5, 7, 9), ALL_MARKED),
    "Clathrin pits": ("cells/clathrin_pits.tif", ".tracks.csv", 5, (5, 7, 9), ALL_MARKED),
    "Macropinosome 1": ("cells/ring_1.tif", ".tracks.csv", 8, (7, 11, 15, 21), ONE_MARKED),
    "Macropinosome 2": ("cells/ring_2.tif", ".tracks.csv", 8, (7, 11, 15, 21), ONE_MARKED),
}
"""The file, the ending of its reference, the gate and trackpy's diameters in pixels, and its thresholds."""
MOST_POINTS, MOST_FRAMES = 5000, 40
"""Of a table and of a movie, from its start. The peers' grids would take an hour on the whole."""
GAPS = (0, 2, 10)
REACHES_PX = (4, 7, 12)
LEAST_ROWS = (2, 5)
"""Of the tracks that trackpy's user keeps."""


def run(setup: Setup) -> None:
    if not DATA.is_dir():
        print("The public files are not beside the checkout, so this suite is left out.")
        return
    print("Published tracks, linked again from their points alone. Each peer has its best for each measure.\n")
    print_table(("Tracks", "Points", *links.HEADER, "Calibration error"), (_tracks_row(setup, name) for name in TRACKS))
    print("\nMovies, against their published tracks.\n")
    print_table(("Movie", *movies.HEADER), (_movie_row(setup, name) for name in MOVIES))


def _tracks_row(setup: Setup, name: str) -> tuple[object, ...]:
    file, stride = TRACKS[name]
    tracks = read_table(DATA / file, ReadOptions()).tracks
    frame = tracks.frame - tracks.frame.min()
    rows = np.flatnonzero((frame % stride == 0) & (frame < setup.frames(frame.max() + 1)))
    if len(rows) > MOST_POINTS:
        rows = rows[frame[rows] < np.sort(frame[rows])[MOST_POINTS]]
    # Annotators sometimes click one organelle twice in a frame, or give two tracks the same point.
    for key in (tracks.track_id[:, None], tracks.position):
        rows = rows[np.unique(np.column_stack([frame, key])[rows], axis=0, return_index=True)[1]]
    seen = Observation(Spots(frame[rows] // stride, tracks.position[rows], tracks.unit), tracks.track_id[rows])
    ours = track_points(seen.spots)
    cells = links.compared(setup, seen, ours, seen.tracks, 0.0, GAPS)
    return name, f"{len(rows):,}", *cells, links.calibration_error(ours, seen)


def _movie_row(setup: Setup, name: str) -> tuple[object, ...]:
    file, ending, gate, diameters, shares = MOVIES[name]
    movie = read_movie(DATA / file, ReadOptions())
    truth = read_table((DATA / file).with_suffix(ending), ReadOptions()).tracks
    if truth.unit == "um":
        truth = truth.scaled(1 / movie.calibration.pixel_size_um, "px")
    movie = replace(movie, frame_count=min(movie.frame_count, 10 if setup.quick else MOST_FRAMES))
    truth = truth.take(truth.frame < movie.frame_count)
    frames = np.array([movie.read_frame(frame) for frame in range(movie.frame_count)])

    def measures(tracks: Tracks) -> tuple[float, ...]:
        found = scores(tracks, truth, gate)
        return found.beta, found.alpha, found.identity_f1

    tried = peers.movie_by_trackpy(frames, truth, diameters, shares=shares, grid=REACHES_PX)
    theirs = setup.best((peers.without_short(each, least) for each in tried for least in LEAST_ROWS), measures, 3)
    return name, *side_by_side(measures(track_movie(movie).tracks), theirs)
