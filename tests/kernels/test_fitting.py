"""The compiled fit against the numpy one, and whole movies both ways."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.detection.helpers import gaussians, match, photograph, rods, scatter, spots_in
from trimgui.detection.gaussians.blobs import HEIGHT, PLACE, SHEAR, SIZE, STRETCH, Shape, new_blobs
from trimgui.detection.gaussians.canvas import Canvas
from trimgui.detection.gaussians.fitting import fit, misfit

NOISE = 0.03


def crowd(slices, shape, count=60):
    """Blobs of all patch sizes, some touching, at the edge or on a shaft; their image; and a rough guess at them."""
    rng = np.random.default_rng(slices)
    size = 3, slices, 70, 90
    xyz = rng.uniform(0, np.array(size[:0:-1]) - 1, (count, 3))
    blobs = new_blobs(np.arange(count) % size[0], xyz, rng.uniform(0.5, 2, count), shape, np.full(count, NOISE))
    blobs["values"][:, SIZE] += rng.choice([0, 0, 0, 0.4, 0.8, 1.2], count)
    blobs["values"][:, [STRETCH, SHEAR]] = rng.normal(0, 0.2, (count, 2))
    blobs["ridge"][::7] = 0.6, 0.8
    canvas = Canvas(rng.normal(0.5, NOISE, size).astype(np.float32), shape)
    canvas.exchange(blobs, blobs[:0])
    blobs["values"][:, HEIGHT] *= rng.uniform(0.8, 1.2, count)
    blobs["values"][:, PLACE][:, :2] += rng.normal(0, 0.4, (count, 2))
    return canvas.residual.copy(), blobs


@pytest.mark.parametrize("slices", [1, 6])
def test_painting(both_ways, slices):
    fast, reference = both_ways(lambda: crowd(slices, Shape(1.4))[0])
    assert fast.max() > 2
    assert_allclose(fast, reference, atol=3e-5)


@pytest.mark.parametrize("slices", [1, 6])
@pytest.mark.parametrize("shape", [Shape(1.4), Shape(1.1, depth=0.8, shot=2.0, rough=True)])
def test_fitting(both_ways, slices, shape):
    stack, guess = crowd(slices, shape)

    def fitted():
        canvas = Canvas(stack, shape)
        canvas.exchange(guess[:0], guess)
        blobs = fit(canvas, guess, shape, np.arange(len(guess)) % 4 > 0)
        return blobs["values"], blobs["error"], blobs["score"], misfit(canvas, blobs, shape), canvas.residual

    fast, reference = both_ways(fitted)
    assert abs(fast[0] - guess["values"]).max() > 0.5
    for ours, theirs in zip(fast, reference, strict=True):
        assert_allclose(ours, theirs, rtol=2e-3, atol=2e-3)


@pytest.mark.parametrize("size", [(1, 1, 1, 1), (2, 1, 1, 9), (1, 2, 2, 2)])
def test_a_fit_on_too_few_pixels_stays_finite(both_ways, size):
    shape = Shape(1.2, rough=True)
    blobs = new_blobs(np.array([size[0] - 1]), np.zeros((1, 3)), np.ones(1), shape, np.full(1, NOISE))
    fast, reference = both_ways(lambda: fit(Canvas(np.ones(size, np.float32), shape), blobs, shape, np.ones(1, bool)))
    assert np.isfinite(fast["values"]).all()
    assert_allclose(fast["values"], reference["values"], atol=0.01)


@pytest.mark.parametrize("objects", ["spots", "rods"])
def test_a_movie_gives_the_same_objects(both_ways, objects):
    rng = np.random.default_rng(0)
    truth = scatter(rng)
    frames = photograph(rng, gaussians(truth) if objects == "spots" else rods(rng, truth))
    fast, reference = both_ways(spots_in, frames)
    assert match(reference, truth).recall > 0.95
    assert_allclose(fast.position, reference.position, atol=0.01)
    assert_allclose(fast.features["intensity"], reference.features["intensity"], rtol=0.01)
