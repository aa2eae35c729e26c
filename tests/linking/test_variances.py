from dataclasses import replace

import numpy as np
import pytest

from trimgui.data.spots import Spots
from trimgui.data.tracks import PAUSE, Tracks
from trimgui.linking.tracks.variances import measure_variances


def diffusing(step_variance, error_variance, count=400, frames=60):
    random, shape = np.random.default_rng(1), (count, frames, 2)
    xy = np.cumsum(random.normal(0, step_variance**0.5, shape), axis=1) + random.normal(0, error_variance**0.5, shape)
    spots = Spots(np.tile(np.arange(frames), count), xy.reshape(-1, 2))
    tracks = Tracks.from_spots(spots, np.repeat(np.arange(count), frames))
    return replace(tracks, state=np.full(len(tracks), PAUSE))


def pause_and_error(tracks, least_error, fixed_error=None):
    variances = measure_variances(tracks, np.full(2, least_error), fixed_error)
    return variances.pause[0], variances.error[0]


def test_position_error_is_told_from_diffusion():
    assert pause_and_error(diffusing(1.0, 0.25), 1e-6) == pytest.approx((1.0, 0.25), rel=0.08)


@pytest.mark.parametrize("error", [0.0, 0.1])
def test_an_overstated_least_error_does_not_hide_diffusion(error):
    assert pause_and_error(diffusing(1.0, error), 0.4)[0] == pytest.approx(1.0, rel=0.08)


def test_an_error_fixed_by_hand_is_believed():
    assert pause_and_error(diffusing(1.0, 0.0), 1e-6, 0.25) == pytest.approx((0.5, 0.25), rel=0.08)
