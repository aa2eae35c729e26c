"""Linking coordinates that have errors, misses and false points, beside tuned peers."""

import numpy as np

from tests.benchmarks import peers
from tests.benchmarks.common import Setup, print_table, track_points
from trimgui.data.tracks import Tracks
from trimgui.simulation.observer import FALSE_SPOT, Observation, observe
from trimgui.simulation.population import Gait
from trimgui.simulation.scenes import diffusion, flow, stop_and_go, switching

NOISE_UM = 0.1
FRAMES = 40
PEERS = {peers.by_trackpy: (0.75, 1.0, 1.3, 1.7), peers.by_laptrack: (0.75, 1.0, 1.3)}
"""The search ranges to try, as shares of the longest steps. LapTrack's time keeps the scenes short."""
GOOD = {"detection_probability": 0.95, "false_share": 0.05}
POOR = {"detection_probability": 0.9, "false_share": 0.1}
SCENES = {
    "40 on cables": (stop_and_go, 40, Gait(speed=2.5), GOOD),
    "150 on cables": (stop_and_go, 150, Gait(speed=2.5), GOOD),
    "300 on cables": (stop_and_go, 300, Gait(speed=2.5), GOOD),
    "200 in a stream": (flow, 200, 3.5, POOR),
    "250 diffusing": (diffusion, 250, 0.6, POOR),
    "250 switching": (switching, 250, Gait(), POOR),
}


def run(setup: Setup) -> None:
    print(f"Link F1 over {setup.frames(FRAMES)} frames.")
    print("TRIM has no settings; each peer has its best, shown in brackets.\n")
    header = ("Scene", "TRIM", "Calibration error", "TRIM `filter`", "trackpy", "LapTrack")
    print_table(header, (_row(setup, name) for name in SCENES))


def _row(setup: Setup, name: str) -> tuple[object, ...]:
    scene, count, motion, detector = SCENES[name]
    truth = scene(setup.seed, setup.field(count, FRAMES), motion)
    seen = observe(truth, setup.seed, NOISE_UM, **detector)
    ours, filtered = track_points(seen.spots), track_points(seen.spots, "filter")
    best = [
        max(
            (_f1(tracks, seen), setting) for setting, tracks in peer(seen.spots, peers.reaches(truth, NOISE_UM, shares))
        )
        for peer, shares in PEERS.items()
    ]
    cells = [f"{f1:.3f} ({setting})" for f1, setting in best]
    return name, _f1(ours, seen), _calibration_error(ours, seen), _f1(filtered, seen), *cells


def _right(tracks: Tracks, seen: Observation) -> np.ndarray:
    """Whether each link joins successive detections of one organelle."""
    truth, next_spot = seen.tracks, np.full(len(seen.spots), FALSE_SPOT)
    source, target = truth.links()
    next_spot[truth.spot[source]] = truth.spot[target]
    source, target = tracks.links()
    return next_spot[tracks.spot[source]] == tracks.spot[target]


def _f1(tracks: Tracks, seen: Observation) -> float:
    right = _right(tracks, seen)
    return 2 * right.sum() / (len(right) + len(seen.tracks.links()[0]))


def _calibration_error(tracks: Tracks, seen: Observation) -> float:
    """How far stated probabilities are from the share of right links, averaged over links in ten bins."""
    stated = tracks.link_probability[tracks.links()[1]]
    excess = np.histogram(stated, 10, (0, 1), weights=stated - _right(tracks, seen))[0]
    return np.abs(excess).sum() / len(stated)
