import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy.ndimage import gaussian_filter

from tests.detection.helpers import gaussians, jpeg, match, scatter, spots_in
from trimgui.detection.evidence.chance import learn_chances
from trimgui.detection.evidence.persistence import SURE, Partners

SHAPE = (10, 160, 160)


def amplified(rng, light):
    """An electron-multiplying camera, whose noise has a very long tail."""
    return rng.gamma(rng.poisson(light) + 1e-9, 50) + rng.normal(0, 5, light.shape)


NOISES = {
    "gaussian": lambda rng: rng.normal(size=SHAPE),
    "uniform": lambda rng: rng.integers(0, 256, SHAPE, np.uint8),
    "poisson": lambda rng: rng.poisson(20, SHAPE),
    "sparse poisson": lambda rng: rng.poisson(0.1, SHAPE),
    "uneven poisson": lambda rng: rng.poisson(np.geomspace(1, 1000, SHAPE[2]), SHAPE),
    "amplified": lambda rng: amplified(rng, np.full(SHAPE, 0.3)),
    "striped": lambda rng: rng.normal(size=SHAPE) + rng.normal(size=(*SHAPE[:2], 1)),
    "clipped": lambda rng: np.maximum(rng.normal(size=SHAPE), 0),
    "smoothed": lambda rng: gaussian_filter(rng.poisson(2, SHAPE) * 1.0, (0, 1, 1)),
    "much smoothed": lambda rng: gaussian_filter(rng.normal(size=SHAPE), (0, 4, 4)),
    "smoothed and clipped": lambda rng: np.maximum(gaussian_filter(rng.normal(size=SHAPE), (0, 1.5, 1.5)), 0),
    "compressed": lambda rng: jpeg(rng.normal(100, 5, SHAPE), 75),
    "blocky": lambda rng: jpeg(rng.normal(100, 8, SHAPE), 15),
    "black and compressed": lambda rng: jpeg(rng.normal(0, 8, SHAPE), 40),
    "many small frames": lambda rng: rng.poisson(20, (2000, 12, 12)),
}


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("kind", NOISES)
def test_noise_has_no_spots(kind, seed):
    assert len(spots_in(NOISES[kind](np.random.default_rng(seed)))) == 0


@pytest.mark.parametrize("value", [0, 7, np.uint16(65535), -0.1, np.nan, True])
@pytest.mark.parametrize("shape", [(3, 40, 40), (1, 1, 1), (2, 1, 50), (2, 50, 2)])
def test_a_constant_movie_has_no_spots(value, shape):
    assert len(spots_in(np.full(shape, value))) == 0


def test_spots_are_still_found_in_unruly_noise():
    rng = np.random.default_rng(1)
    truth = scatter(rng, 6, 160, 80)
    found = match(spots_in(amplified(rng, 0.3 + gaussians(truth, 160, 12))), truth)
    assert found.recall == 1
    assert found.precision > 0.7


@given(
    arrays(st.sampled_from(["u1", "i4", "f4", "f8"]), array_shapes(min_dims=3, max_dims=3, max_side=14)),
    st.none() | st.floats(0.7, 50),
    st.none() | st.floats(0, 1),
)
def test_any_pixels_and_settings_give_sound_spots(frames, radius, sensitivity):
    spots = spots_in(frames, radius_px=radius, sensitivity=sensitivity)
    assert ((spots.xy >= -0.5) & (spots.xy <= np.array(frames.shape[:0:-1]) - 0.5)).all()
    assert len(spots.features) == 7
    assert all(np.isfinite(values).all() for values in spots.features.values())
    assert all((values > 0).all() for name, values in spots.features.items() if name != "angle")


@pytest.mark.parametrize(("strongest", "are_objects"), [(18, False), (600, True)])
def test_a_weak_sign_of_persistence_must_hold_for_all_the_unlike_spots(strongest, are_objects):
    score, excess = np.linspace(40.5, 12, 600), np.zeros((600, 1))
    excess[:strongest:3] = 1
    # The variance puts the excess of those at about three standard errors.
    partners = Partners(np.arange(600), np.zeros(600, int), excess, np.full((600, 1), strongest / 90))
    chances = learn_chances(score, partners, 1000.0, alike=False)
    assert SURE / 2 < chances.sureness < SURE
    assert chances.found_any == are_objects
