from dataclasses import replace

import numpy as np
import pytest

from trimgui.data.spots import Spots
from trimgui.data.tracks import PAUSE, Tracks
from trimgui.linking.jitter import measure_jitter


def diffusing(step_variance, error_variance, count=400, frames=60):
    random, shape = np.random.default_rng(1), (count, frames, 2)
    xy = np.cumsum(random.normal(0, step_variance**0.5, shape), axis=1) + random.normal(0, error_variance**0.5, shape)
    spots = Spots(np.tile(np.arange(frames), count), xy.reshape(-1, 2))
    tracks = Tracks.from_spots(spots, np.repeat(np.arange(count), frames))
    return replace(tracks, state=np.full(len(tracks), PAUSE))


def test_position_error_is_told_from_diffusion():
    jitter = measure_jitter(diffusing(1.0, 0.25), least_error=1e-6)
    assert (jitter.pause, jitter.error) == pytest.approx((1.0, 0.25), rel=0.08)


@pytest.mark.parametrize("error", [0.0, 0.1])
def test_an_overstated_least_error_does_not_hide_diffusion(error):
    assert measure_jitter(diffusing(1.0, error), least_error=0.4).pause == pytest.approx(1.0, rel=0.08)


def test_an_error_fixed_by_hand_is_believed():
    jitter = measure_jitter(diffusing(1.0, 0.0), least_error=1e-6, fixed_error=0.25)
    assert (jitter.pause, jitter.error) == pytest.approx((0.5, 0.25), rel=0.08)
