"""Linking coordinates that have errors, misses and false points, beside tuned peers."""

from collections.abc import Sequence

import numpy as np

from tests.benchmarks import peers
from tests.benchmarks.common import Setup, print_table, scores, side_by_side, track_points
from trimgui.data.tracks import Tracks
from trimgui.simulation.observer import FALSE_SPOT, Observation, observe
from trimgui.simulation.population import Field, Gait
from trimgui.simulation.scenes import diffusion, flow, in_depth, stop_and_go, switching

NOISE_UM = 0.1
FRAMES = 40
PEERS = {peers.by_trackpy: (0.75, 1.0, 1.3, 1.7), peers.by_laptrack: (0.75, 1.0, 1.3)}
"""The search ranges to try, as shares of the longest steps. LapTrack's time keeps the scenes short."""
GOOD = {"detection_probability": 0.95, "false_share": 0.05}
POOR = {"detection_probability": 0.9, "false_share": 0.1}
HIDING, RETURNING = 0.06, 0.2
"""A blinking organelle's chances per frame."""
SAME_POINT = 1e-6
HEADER = [f"{measure}: {who}" for measure in ("Link F1", "Identity F1") for who in ("TRIM", "trackpy", "LapTrack")]


def blinking(seed: int, field: Field, step: float) -> Tracks:
    truth = diffusion(seed, field, step)
    draws, shown = np.random.default_rng(seed).random(len(truth)), np.ones(len(truth), bool)
    for row in np.flatnonzero(np.diff(truth.track_id) == 0) + 1:
        shown[row] = draws[row] > HIDING if shown[row - 1] else draws[row] < RETURNING
    return truth.take(shown)


def switching_in_depth(seed: int, field: Field, gait: Gait) -> Tracks:
    return in_depth(seed, switching(seed, field, gait), lowest=0, highest=10, jiggle=gait.jiggle)


SCENES = {
    "40 on cables": (stop_and_go, 40, Gait(speed=2.5), GOOD),
    "150 on cables": (stop_and_go, 150, Gait(speed=2.5), GOOD),
    "300 on cables": (stop_and_go, 300, Gait(speed=2.5), GOOD),
    "200 in a stream": (flow, 200, 3.5, POOR),
    "250 diffusing": (diffusion, 250, 0.6, POOR),
    "250 switching": (switching, 250, Gait(), POOR),
    "250 switching in 3D": (switching_in_depth, 250, Gait(), POOR),
    "120 blinking": (blinking, 120, 0.2, GOOD),
}


def run(setup: Setup) -> None:
    print(f"Over {setup.frames(FRAMES)} frames. TRIM has no settings; each peer has its best for each measure.\n")
    print_table(("Scene", *HEADER, "Calibration error", "Link F1: `filter`"), (_row(setup, name) for name in SCENES))


def compared(setup: Setup, seen: Observation, ours: Tracks, truth: Tracks, noise: float, gaps: Sequence[int]) -> list:
    """The cells under `HEADER`."""
    theirs = [
        setup.best(peer(seen.spots, peers.reaches(truth, noise, shares), gaps), lambda each: _f1s(each, seen), 2)
        for peer, shares in PEERS.items()
    ]
    return side_by_side(_f1s(ours, seen), *theirs)


def calibration_error(tracks: Tracks, seen: Observation) -> float:
    """How far stated probabilities are from the share of right links, averaged over links in ten bins."""
    truth, next_spot = seen.tracks, np.full(len(seen.spots), FALSE_SPOT)
    source, target = truth.links()
    next_spot[truth.spot[source]] = truth.spot[target]
    source, target = tracks.links()
    stated, right = tracks.link_probability[target], next_spot[tracks.spot[source]] == tracks.spot[target]
    return np.abs(np.histogram(stated, 10, (0, 1), weights=stated - right)[0]).sum() / len(stated)


def _row(setup: Setup, name: str) -> tuple[object, ...]:
    scene, count, motion, detector = SCENES[name]
    truth = scene(setup.seed, setup.field(count, FRAMES), motion)
    seen = observe(truth, setup.seed, NOISE_UM, **detector)
    ours, filtered = track_points(seen.spots), track_points(seen.spots, "filter")
    cells = compared(setup, seen, ours, truth, NOISE_UM, peers.ANY_GAPS if scene is blinking else peers.SHORT_GAPS)
    return name, *cells, calibration_error(ours, seen), _f1s(filtered, seen)[0]


def _f1s(tracks: Tracks, seen: Observation) -> tuple[float, float]:
    found = scores(tracks.take(tracks.seen), seen.tracks, SAME_POINT)
    return found.link_f1, found.identity_f1
