"""What a spot detector would report of a scene: noisy positions, some missing and some false."""

from dataclasses import dataclass

import numpy as np

from trimgui.data.arrays import Ints
from trimgui.data.spots import Spots
from trimgui.data.tracks import Tracks
from trimgui.simulation.randomness import random_stream

FALSE_SPOT = -1


@dataclass(frozen=True, eq=False)
class Observation:
    """The spots, in frame order but shuffled within a frame, and each one's true track or `FALSE_SPOT`."""

    spots: Spots
    track_id: Ints

    @property
    def tracks(self) -> Tracks:
        """The spots as a faultless linker would join them."""
        return Tracks.from_spots(self.spots, self.track_id)


def observe(
    truth: Tracks, seed: int, noise: float = 0.1, detection_probability: float = 0.95, false_share: float = 0.05
) -> Observation:
    """`noise` is the error along each axis; `false_share` is the mean number of false spots per true position."""
    if not len(truth):
        return Observation(Spots.empty(truth.unit, truth.dimensions), truth.track_id)
    rng = random_stream("observer", seed)
    seen = truth.take(rng.uniform(size=len(truth)) < detection_probability)
    false_count = rng.poisson(false_share * len(truth))
    false_frame = rng.randint(truth.frame.min(), truth.frame.max() + 1, false_count, dtype=np.int64)
    false_position = rng.uniform(
        truth.position.min(axis=0), truth.position.max(axis=0), (false_count, truth.dimensions)
    )
    frame = np.concatenate([seen.frame, false_frame])
    position = np.concatenate([seen.position + rng.normal(0, noise, seen.position.shape), false_position])
    track_id = np.concatenate([seen.track_id, np.full(false_count, FALSE_SPOT)])
    order = np.lexsort((rng.uniform(size=len(frame)), frame))
    return Observation(Spots(frame[order], position[order], truth.unit), track_id[order])
