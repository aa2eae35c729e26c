"""The movie as evidence on organelles that the search missed."""

from dataclasses import replace

import numpy as np
import pytest
import tifffile

from trimgui.data.axes import Axes
from trimgui.data.frame_faults import FrameFaults
from trimgui.pipeline.looking import second_look, spot_correlation
from trimgui.pipeline.opening import open_input
from trimgui.pipeline.tracking import track


def spot(x, y, side=24, radius=2.5):
    row, column = np.indices((side, side))
    return np.exp(-((column - x) ** 2 + (row - y) ** 2) / radius**2)


def test_a_patch_is_correlated_with_a_spot():
    image = 50 + 9 * spot(12.2, 8) + np.random.default_rng(0).normal(0, 2, (24, 24))
    scores = spot_correlation(image, np.array([[12.2, 8], [30, 8]]), 2.5)
    patch = np.s_[3:14, 7:18]
    assert scores[0] == pytest.approx(np.corrcoef(image[patch].ravel(), spot(12.2, 8)[patch].ravel())[0, 1])
    assert np.isnan(scores[1]) and spot_correlation(np.ones((9, 9)), np.array([[4.0, 4.0]]), 2.5) == 0


@pytest.fixture(scope="module", params=[1, -1], ids=["bright", "dark"])
def fading(request, tmp_path_factory):
    """25 resting organelles, each of which fades below the threshold for 8 frames."""
    rng = np.random.default_rng(0)
    movie = rng.normal(0, 1, (40, 5, 24, 5, 24))
    for cell in range(25):
        gone, path = rng.integers(8, 24), 12 + np.cumsum(rng.normal(0, 0.1, (40, 2)), axis=0)
        for frame in range(40):
            movie[frame, cell // 5, :, cell % 5] += (1 if gone <= frame < gone + 8 else 12) * spot(*path[frame])
    path = tmp_path_factory.mktemp("fading") / "cell.tif"
    pixels = np.rint(500 + 10 * request.param * movie.reshape(40, 120, 120)).astype(np.uint16)
    tifffile.imwrite(path, pixels, imagej=True, metadata={"axes": "TYX"})
    return track(open_input(path), count=False)


def test_tracking_learns_that_hidden_organelles_show_faintly(fading):
    assert (np.diff(fading.result.tracks.bounds) == 40).sum() == 25
    assert sum(fading.result.model["gap_image"][-2:]) > 0.4, "0.1 of the decoys are this bright"


def test_a_look_follows_unusable_frames_and_jumps_of_the_stage(fading):
    axes = Axes().without(FrameFaults(blank=(2,), jump_frames=(3,), jumps=((7.0, -5.0),)), np.arange(40))
    seen = fading.spots.take(fading.spots.frame == 20)
    plain = second_look(fading, Axes(), seen)(seen.frame, seen.position)
    thin = axes.thin_spots(seen)
    np.testing.assert_allclose(second_look(fading, axes, seen)(thin.frame, thin.position), plain)
    assert second_look(replace(fading, movie=None), axes, seen) is None
