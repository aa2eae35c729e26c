import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

from tests.detection.helpers import gaussians, jpeg, match, photograph, scatter, spots_in


def marks(frames, side, smooth, size):
    """How much of each pixel a clock, a scale bar and its label cover."""
    font, covers = ImageFont.load_default(size), []
    for frame in range(frames):
        image = Image.new("L", (side, side))
        pen = ImageDraw.Draw(image)
        pen.fontmode = "L" if smooth else "1"
        pen.text((5, 3), f"{frame * 13.7:05.1f} s", 255, font)
        pen.text((side - 66, side - 10 - size), "5 um", 255, font)
        pen.rectangle((side - 76, side - 7, side - 16, side - 4), 255)
        covers.append(np.array(image) / 255)
    return np.array(covers)


@pytest.mark.parametrize(
    ("ink", "smooth", "size", "quality"),
    [(255, False, 12, 0), (255, True, 20, 0), (70, False, 16, 0), (65535, True, 16, 0), (255, True, 16, 75)],
)
def test_clock_and_scale_bar_are_no_spots(ink, smooth, size, quality):
    rng = np.random.default_rng(1)
    truth = scatter(rng, 8, 256, 32)
    truth = truth[abs(truth[:, 2] - 128) < 96]
    cover = marks(8, 256, smooth, size)
    frames = np.rint((photograph(rng, gaussians(truth, 256)) - 90) * (1 - cover) + ink * cover).astype(np.uint16)
    spots = spots_in(jpeg(frames, quality) if quality else frames)
    assert match(spots, truth).recall == 1
    assert match(spots.take(spots.confidence > 0.95), truth).precision > 0.99


def test_marks_in_the_corners_of_a_large_frame():
    rng = np.random.default_rng(2)
    truth = scatter(rng, 2, 96) + np.array([0, 700, 700])
    frames = photograph(rng, gaussians(truth, 1500))
    frames[marks(2, 1500, False, 20) > 0] = 1000
    spots = spots_in(frames)
    assert match(spots, truth).recall == 1
    assert match(spots.take(spots.confidence > 0.95), truth).precision > 0.9


@pytest.mark.parametrize("height", [60, 5000])
@pytest.mark.parametrize("noisy", [False, True])
def test_particles_that_never_move_are_spots(height, noisy):
    rng = np.random.default_rng(3)
    still = scatter(rng, 1)
    truth = np.concatenate([still + np.array([frame, 0, 0]) for frame in range(5)])
    light = gaussians(truth, height=height, sigma=1.2)
    assert match(spots_in(np.minimum(photograph(rng, light) if noisy else light, 255)), truth).recall == 1
