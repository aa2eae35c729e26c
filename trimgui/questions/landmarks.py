"""Toward a landmark or away from it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from trimgui.analysis.motion import Motion
from trimgui.analysis.quotients import quotients
from trimgui.analysis.resampling import Estimate
from trimgui.analysis.steps import track_index
from trimgui.data.arrays import Floats, Ints
from trimgui.data.calibration import Units
from trimgui.data.questions import Landmark
from trimgui.data.tracks import Tracks
from trimgui.questions.lines import nearest_on


@dataclass(frozen=True, eq=False)
class Approach:
    """`distance` is each row's, in the shown unit. `way` is each step's: -1 runs toward, 1 away, and 0 neither."""

    distance: Floats
    way: Ints
    measures: dict[str, Estimate]


def landmark_distances(landmarks: Sequence[Landmark], xy: Floats) -> Floats:
    """To the nearest edge or point, from inside an outline as from outside."""
    return nearest_on([line for landmark in landmarks for line in landmark.lines], xy).distance


def measure_approach(tracks: Tracks, motion: Motion, landmarks: Sequence[Landmark], units: Units) -> Approach:
    steps = motion.steps
    distance = landmark_distances(landmarks, tracks.xy) * units.length_scale
    way = np.sign(distance[steps.end] - distance[steps.start]).astype(np.int64) * steps.running
    toward, away, running = (steps.elapsed * chosen for chosen in (way < 0, way > 0, steps.running))
    of_steps = {
        "toward_share": (toward, running),
        "away_share": (away, running),
        "toward_speed": (motion.step_speed * toward, toward),
        "away_speed": (motion.step_speed * away, away),
    }
    of_rows = {"mean_landmark_distance": (distance * tracks.seen, tracks.seen)}
    return Approach(distance, way, quotients(track_index(tracks), of_rows) | quotients(steps.track, of_steps))
