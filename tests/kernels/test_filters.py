"""Each kernel against its numpy twin, on stacks of awkward sizes, and against scipy where that has the filter too."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage

from trimgui.detection.gaussians.blobs import Shape, new_blobs
from trimgui.detection.gaussians.ridges import over_ridge
from trimgui.detection.image import filters, pixels
from trimgui.detection.image.cleaning import clean
from trimgui.detection.image.noise import TILE, flat_share, grain, texture

SIDES = st.sampled_from([1, 2, 3, 7, 8, 9, 31, 32, 33, 70])


@st.composite
def stacks(draw, levels=None):
    """Some are views into a larger array. With few `levels`, neighbours are often equal."""
    shape = draw(st.integers(1, 2)), draw(st.integers(1, 3)), draw(SIDES), draw(SIDES)
    rng, margin = np.random.default_rng(draw(st.integers(0, 99))), draw(st.integers(0, 1))
    padded = (*shape[:-1], shape[-1] + margin)
    values = rng.integers(0, levels, padded) if levels else rng.normal(size=padded)
    return values.astype(np.float32)[..., margin:]


@given(stack=stacks(), sigma=st.floats(0.3, 9))
def test_blur(both_ways, stack, sigma):
    reach = int(np.ceil(filters.KERNEL_SIGMAS * sigma))
    expected = ndimage.gaussian_filter(stack.astype(float), sigma, radius=reach, axes=(2, 3))
    for blurred in both_ways(filters.blur, stack, sigma):
        assert_allclose(blurred, expected, atol=3e-6)


def test_a_flat_image_stays_exactly_flat(both_ways):
    blurred = both_ways(filters.blur, np.full((1, 1, 45, 77), 0.3, np.float32), 1.7)[0]
    assert np.ptp(blurred) == 0


@given(stack=stacks(levels=200), side=st.integers(2, 9), dtype=st.sampled_from(["?", "u1", "u2", ">u2", "i4", "f4"]))
def test_block_means(both_ways, stack, side, dtype):
    assert_allclose(*both_ways(filters.block_means, stack.astype(dtype), side), rtol=1e-6)


@given(stack=stacks(levels=5) | stacks(), reach=st.integers(1, 2))
def test_local_median(both_ways, stack, reach):
    fast, reference = both_ways(filters.local_median, stack, reach)
    assert_array_equal(fast, reference)
    if min(stack.shape[2:]) > reach:
        assert_array_equal(fast, ndimage.median_filter(stack, 2 * reach + 1, axes=(2, 3)))


@given(stack=stacks(levels=4))
def test_medians_leave_out_what_is_infinite(both_ways, stack):
    padded = filters.pad(np.where(stack > 1, stack, np.inf), (1, 1), (1, 1), "constant", constant_values=np.inf)
    assert_array_equal(*both_ways(filters.window_medians, padded, 1))


@given(stack=stacks(levels=4) | stacks(), side=st.sampled_from([1, 3, 8]), one_level=st.booleans())
def test_maxima(both_ways, stack, side, one_level):
    least = -np.inf if one_level else filters.block_means(stack, side)[..., ::-1]
    assert_array_equal(*both_ways(pixels.maxima, stack, least, side))


@given(
    stack=stacks(levels=9),
    reach=st.integers(0, 8),
    axes=st.sampled_from([(1,), (-1,), (-2, -1)]),
    dtype=st.sampled_from(["?", "i4", "i8", "f4"]),
)
def test_dilate(both_ways, stack, reach, axes, dtype):
    stack = (stack > 7 if dtype == "?" else stack - 6).astype(dtype)
    for dilated in both_ways(filters.dilate, stack, reach, axes):
        assert dilated.dtype == stack.dtype
        assert_array_equal(dilated, ndimage.maximum_filter(stack, 2 * reach + 1, mode="nearest", axes=axes))


def places_about(stack, count):
    rng = np.random.default_rng(count)
    return rng.integers(0, len(stack), count), rng.uniform(-2, np.array(stack.shape[:0:-1]) + 1, (count, 3))


@given(stack=stacks(), count=st.integers(0, 40))
def test_interpolate(both_ways, stack, count):
    assert_allclose(*both_ways(pixels.interpolate, stack, *places_about(stack, count)), atol=1e-6)


@given(stack=stacks(levels=6) | stacks(), count=st.integers(0, 40))
def test_ridges(both_ways, stack, count):
    shape = Shape(1.3)
    blobs = new_blobs(*places_about(stack, count), np.ones(count), shape, np.full(count, 0.3))
    for fast, reference in zip(*both_ways(over_ridge, blobs, stack + 1, shape), strict=True):
        assert_allclose(fast, reference, atol=1e-4)


def flat_share_of_all(stack):
    return flat_share(stack, np.ones_like(filters.block_means(stack, TILE), bool))


@pytest.mark.parametrize("measure", [grain, texture, flat_share_of_all])
@given(stack=stacks())
def test_noise(both_ways, measure, stack):
    stack[..., : stack.shape[-1] // 2] = 0
    assert_allclose(*both_ways(measure, stack), rtol=1e-4, atol=1e-6)


@given(stack=stacks())
def test_hot_pixels(both_ways, stack):
    spoilt = stack + 40 * np.random.default_rng(0).choice([-1, 0, 1], stack.shape, p=[0.01, 0.98, 0.01]).astype("f4")
    assert_array_equal(*both_ways(lambda: clean(spoilt.copy(), 0.01)[0]))
