"""Small movies with known spots. A truth table has the columns frame, x and y."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.optimize import linear_sum_assignment
from scipy.special import erf

from trimgui.data.movie import Movie
from trimgui.data.settings import SpotSettings
from trimgui.detection import find_spots


def scatter(rng, frames=4, side=192, spacing=24):
    """Spots that jiggle about the points of a jittered grid, so that none touch."""
    grid = np.arange(spacing / 2, side - spacing / 2 + 1, spacing)
    frame, y, x = np.meshgrid(np.arange(frames), grid, grid, indexing="ij")
    truth = np.c_[frame.ravel(), x.ravel(), y.ravel()]
    homes = np.tile(rng.uniform(-spacing / 8, spacing / 8, (len(grid) ** 2, 2)), (frames, 1))
    truth[:, 1:] += homes + rng.uniform(-1, 1, (len(truth), 2))
    return truth


def spot_profile(centre, sigma, side):
    """A Gaussian of height 1, averaged over each pixel."""
    edges = (np.arange(side + 1) - 0.5 - centre) / (sigma * 2**0.5)
    return np.diff(erf(edges)) * sigma * np.sqrt(np.pi / 2)


def gaussians(truth, side=192, height=60.0, sigma=1.5):
    """Noiseless frames; `height` and `sigma` may differ from spot to spot."""
    light = np.zeros((int(truth[:, 0].max()) + 1, side, side))
    for (frame, x, y), h, s in zip(truth, *np.broadcast_arrays(height, sigma, truth[:, 0])[:2], strict=True):
        light[int(frame)] += h * np.outer(spot_profile(y, s, side), spot_profile(x, s, side))
    return light


def rods(rng, truth, side=192, height=60.0, length=8.0, radius=1.0):
    """Evenly filled, blurred capsules at random angles; discs where `length` is 0."""
    light = np.zeros((int(truth[:, 0].max()) + 1, side, side))
    rows, columns = np.mgrid[:side, :side]
    for (frame, x, y), half, r in zip(truth, *np.broadcast_arrays(length / 2, radius, truth[:, 0])[:2], strict=True):
        offset = (columns - x + 1j * (rows - y)) * np.exp(1j * rng.uniform(0, np.pi))
        light[int(frame)] += np.clip(r + 0.5 - abs(offset - np.clip(offset.real, -half, half)), 0, 1)
    return height * gaussian_filter(light, (0, 1.2, 1.2))


def photograph(rng, light, background=20.0):
    """Shot noise, read noise and a camera's offset."""
    return np.rint(100 + rng.poisson(light + background) + rng.normal(0, 1.5, light.shape)).astype(np.uint16)


def jpeg(frames, quality):
    import imagecodecs

    frames = np.clip(frames, 0, 255).astype(np.uint8)
    return np.array([imagecodecs.jpeg8_decode(imagecodecs.jpeg8_encode(frame, level=quality)) for frame in frames])


def spots_in(frames, region=None, **settings):
    return find_spots(Movie.from_array(frames), SpotSettings(**settings), region)[0]


@dataclass
class Match:
    """`rows` of the spots and of the `truth` that were paired one to one, and the `errors` in x and y."""

    recall: float
    precision: float
    rows: np.ndarray
    truth: np.ndarray
    errors: np.ndarray

    @property
    def rms(self):
        return float(np.sqrt(np.mean(self.errors**2)))


def match(spots, truth, gate=1.5):
    rows, partners = [], []
    for frame in np.unique(truth[:, 0]):
        found, real = np.flatnonzero(spots.frame == frame), np.flatnonzero(truth[:, 0] == frame)
        distance = np.linalg.norm(spots.xy[found, None] - truth[real, 1:], axis=2)
        i, j = linear_sum_assignment(np.minimum(distance, gate))
        near = distance[i, j] < gate
        rows += list(found[i[near]])
        partners += list(real[j[near]])
    rows, partners = np.array(rows, int), np.array(partners, int)
    errors = spots.xy[rows] - truth[partners, 1:]
    return Match(len(rows) / len(truth), len(rows) / max(len(spots), 1), rows, partners, errors)


def paint(truth, profile, side=144):
    """Noiseless frames; `profile` gives object number i's light at complex offsets from its centre."""
    light = np.zeros((int(truth[:, 0].max()) + 1, side, side))
    rows, columns = np.mgrid[:side, :side]
    for row, (frame, x, y) in enumerate(truth):
        light[int(frame)] += profile(columns - x + 1j * (rows - y), row % np.count_nonzero(truth[:, 0] == 0))
    return light


def bell(distance, sigma=1.4):
    return np.exp(-(abs(distance) ** 2) / (2 * sigma**2))
