"""Tubular mitochondria that cross, touch, divide and fuse, beside a tuned threshold with LapTrack."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from tests.benchmarks import peers
from tests.benchmarks.common import Setup, print_table, scores, side_by_side, track_movie
from tests.benchmarks.laptrack_run import GAP_FRAMES
from trimgui.data.branches import PARTNER_COLUMN, with_branches
from trimgui.data.movie import Movie
from trimgui.data.spots import Spots
from trimgui.data.tracks import Tracks
from trimgui.simulation.population import Gait
from trimgui.simulation.renderer import BACKGROUND_PHOTONS, Camera, render_beads
from trimgui.simulation.tubules import BEAD_SPACING_UM, Dynamics, tubules

CAMERA = Camera(384, 384, pixel_size_um=0.16, snr=10, spot_sigma_px=1.5)
GAIT = Gait(speed=0.35, jiggle=0.02)
COUNT, FRAMES = 45, 100
SCENES = {"only touching and crossing": Dynamics(0, 0), "dividing and fusing": Dynamics(fission=0.015)}
GATE_PX = 5
EVENT_FRAMES, EVENT_UM = 4, 3.5
"""How near an event must be found. The distance lets the centre of either part stand for the event's place."""
LATE_FRAMES = 12
"""Parts may lie end to end for a while. An event found within this many frames is misdated, but did happen."""
THRESHOLDS = tuple(BACKGROUND_PHOTONS + share * CAMERA.peak_photons for share in (0.25, 0.35, 0.45))
REACHES_UM, BRANCH_REACHES_UM = (1.0, 2.0, 3.0), (2.5, 4.0)

Events = tuple[np.ndarray, ...]
"""The frame, x and y of each fission, and of each fusion."""


def run(setup: Setup) -> None:
    print(f"{COUNT} tubules over {setup.frames(FRAMES)} frames. TRIM has `--branching` alone; the peer has its best.\n")
    measures = [f"{measure}: {who}" for measure in ("β", "Identity F1", "Event F1") for who in ("TRIM", "LapTrack")]
    header = ("Scene", *measures, "True events", "TRIM's events", "Their mean probability", "Share that happened")
    print_table(header, (_row(setup, name) for name in SCENES))


def filmed(setup: Setup, name: str) -> tuple[Movie, Tracks]:
    """The truth is in pixels."""
    field = setup.field(COUNT, FRAMES, (CAMERA.width - 1) * CAMERA.pixel_size_um)
    scene = tubules(setup.seed, field, GAIT, SCENES[name])
    return render_beads(scene.beads, BEAD_SPACING_UM, setup.seed, CAMERA), CAMERA.in_pixels(scene.truth)


def _row(setup: Setup, name: str) -> tuple[object, ...]:
    movie, truth = filmed(setup, name)
    result = track_movie(movie, branching=True)
    true, found = _events(truth), _events(with_branches(result.tracks, result.links))

    def measures(tracks: Tracks) -> tuple[float, float]:
        each = scores(tracks, truth, GATE_PX)
        return each.beta, each.identity_f1

    def event_f1(events: Events) -> list[float]:
        return [2 * _matched(true, events) / max(sum(map(len, true + events)), 1)]

    frames = np.array([movie.read_frame(frame) for frame in range(movie.frame_count)])
    spots = [peers.centroids(frames, threshold) for threshold in THRESHOLDS]
    cells = side_by_side(measures(result.tracks), setup.best(_linked(spots), measures, 2))
    true_count, probability = sum(map(len, true)), result.links.branches.probability
    cells += [*event_f1(found), *setup.best(_branched(spots), event_f1, 1)] if true_count else ["–", "–"]
    if not len(probability):
        return name, *cells, true_count, 0, "–", "–"
    happened = _matched(true, found, LATE_FRAMES) / len(probability)
    return name, *cells, true_count, len(probability), probability.mean(), happened


def _linked(spots: list[Spots]) -> Iterator[Tracks]:
    grid = np.divide(REACHES_UM, CAMERA.pixel_size_um)
    return (peers.with_gaps_filled(each) for found in spots for each in peers.by_laptrack(found, grid, [GAP_FRAMES]))


def _branched(spots: list[Spots]) -> Iterator[Events]:
    for found, *reaches in product(spots, REACHES_UM, BRANCH_REACHES_UM):
        yield peers.events_by_laptrack(found, *np.divide(reaches, CAMERA.pixel_size_um), GAP_FRAMES)


def _events(tracks: Tracks) -> Events:
    places = np.column_stack([tracks.frame, tracks.xy])
    return tuple(places[np.isfinite(tracks.feature(column))] for column in PARTNER_COLUMN.values())


def _matched(true: Events, found: Events, frames: int = EVENT_FRAMES) -> int:
    count = 0
    for one, other in zip(true, found, strict=True):
        close = cdist(one[:, :1], other[:, :1]) <= frames
        close &= cdist(one[:, 1:], other[:, 1:]) <= EVENT_UM / CAMERA.pixel_size_um
        count += int(close[linear_sum_assignment(close, maximize=True)].sum())
    return count
