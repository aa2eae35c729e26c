import numpy as np
import pytest

from tests.detection.helpers import gaussians, match, photograph, scatter, spot_profile, spots_in


def cramer_rao(height, sigma, background):
    """The least error of x for Poisson pixels when all else is known: 1 / √Σ (∂μ/∂x)² / μ, by finite differences."""
    side = int(12 * sigma) + 5

    def mean(x):
        return background + height * np.outer(spot_profile(side / 2, sigma, side), spot_profile(x, sigma, side))

    places = side / 2 + np.linspace(0, 1, 4, endpoint=False)
    information = [np.sum(((mean(x + 1e-3) - mean(x - 1e-3)) / 2e-3) ** 2 / mean(x)) for x in places]
    return np.sqrt(np.mean(1 / np.array(information)))


@pytest.mark.parametrize(
    ("height", "sigma", "background"), [(30, 1.5, 20), (100, 1.0, 100), (200, 1.5, 10), (1000, 2.0, 10), (20, 4.0, 20)]
)
def test_position_error_is_near_the_cramer_rao_bound(height, sigma, background):
    rng = np.random.default_rng(3)
    spacing = int(max(24, 12 * sigma))
    truth = scatter(rng, 12, 8 * spacing, spacing)
    spots = spots_in(rng.poisson(gaussians(truth, 8 * spacing, height, sigma) + background))
    found = match(spots, truth, gate=sigma)
    assert found.recall > 0.995
    assert 0.95 < found.rms / cramer_rao(height, sigma, background) < 1.15
    assert np.sqrt(np.mean(spots.error[found.rows] ** 2)) == pytest.approx(found.rms, rel=0.25)


@pytest.mark.parametrize("sigma", [1.5, 6.0])
def test_intensity_radius_and_origin(sigma):
    rng = np.random.default_rng(4)
    truth = scatter(rng, 3, 384, 64)
    height = rng.uniform(100, 400, len(truth))
    spots = spots_in(photograph(rng, gaussians(truth, 384, height, sigma)))
    found = match(spots, truth)
    assert spots.intensity[found.rows] == pytest.approx(2 * np.pi * sigma**2 * height[found.truth], rel=0.15)
    assert np.median(spots.radius[found.rows]) == pytest.approx(2**0.5 * sigma, rel=0.03)
    assert found.errors.mean(axis=0) == pytest.approx([0, 0], abs=0.02)


@pytest.mark.parametrize("gap", [3.2, 4.5, 6])
def test_touching_spots_are_parted_and_do_not_pull_on_each_other(gap):
    rng = np.random.default_rng(5)
    lone = scatter(rng)
    angle = rng.uniform(0, 2 * np.pi, len(lone[::6]))
    partners = lone[::6] + gap * np.c_[0 * angle, np.cos(angle), np.sin(angle)]
    spots = spots_in(photograph(rng, gaussians(lone, height=200) + gaussians(partners, height=140)))
    found = match(spots, np.r_[lone[::6], partners], gate=0.7)
    assert found.recall > 0.97
    assert found.rms < 0.15
    assert match(spots, np.r_[lone, partners]).precision > 0.97


def test_a_crowd():
    rng = np.random.default_rng(6)
    truth = np.c_[np.repeat([0, 1], 300), rng.uniform(0, 191, (600, 2))]
    found = match(spots_in(photograph(rng, gaussians(truth, height=100 * rng.lognormal(0, 0.3, 600)))), truth)
    assert found.recall > 0.85
    assert found.precision > 0.97


@pytest.mark.parametrize("height", [11, 14])
@pytest.mark.parametrize("seed", [8, 9])
def test_confidence_ranks_spots_by_how_often_they_are_real(seed, height):
    rng = np.random.default_rng(seed)
    truth = scatter(rng, 24, 256, 32)
    spots = spots_in(photograph(rng, gaussians(truth, 256, height * rng.lognormal(0, 0.4, len(truth)))))
    real = np.isin(np.arange(len(spots)), match(spots, truth, gate=3).rows)
    doubtful, likely, sure = (real[np.digitize(spots.confidence, [0.5, 0.9]) == level].mean() for level in range(3))
    assert doubtful + 0.2 < likely < sure
    assert sure > 0.98
