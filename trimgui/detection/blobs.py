"""Elliptical Gaussians, and the image that is left when they are taken away."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from trimgui.data.arrays import Floats, Ints
from trimgui.detection.filters import Pixels, Stack

BLOB = np.dtype(
    [
        ("frame", np.int64),
        ("values", np.float64, 6),
        ("noise", np.float64),
        ("score", np.float64),
        ("error", np.float64),
    ]
)
"""`noise` is that of one pixel of the background; `score` is the height over its standard error; `error` is the
standard error of x and of y."""
Blobs = NDArray[np.void]

HEIGHT, X, Y, SIZE, STRETCH, SHEAR = range(6)
"""The columns of `values`. With e the length of (STRETCH, SHEAR), the standard deviations along the two axes are
exp(SIZE ± asinh(e) / 2). STRETCH lengthens a blob along x, SHEAR along the diagonal."""

# Patches come in a few sizes, so that each size is fitted as one array.
_PATCH_SIGMAS = 3.3 * np.array([1, 1.6, 2.6, 4.2])
_LEAST_SIGMAS = 2.6
_PATCH_PIXELS = 150_000  # handled at once


@dataclass(frozen=True)
class Shape:
    """What a movie's spots look like: their usual standard deviation, and the spreads of SIZE and of elongation.

    `shot` is the rise of a pixel's variance with its signal, as a share of the background's variance. `rough` says
    that the background curves even at the spots' own scale.
    """

    sigma: float
    size_spread: float = 0.25
    stretch_spread: float = 0.2
    shot: float = 0.0
    rough: bool = False

    @property
    def band(self) -> tuple[float, float]:
        """The two blurs whose difference, the response, shows these spots best."""
        inner, outer = (0.75, 1.3) if self.rough else (1, 3)
        return inner * self.sigma, outer * self.sigma

    @property
    def ground_terms(self) -> int:
        """How many `monomials` describe the background under a spot."""
        return 6 if self.rough else 3


def new_blobs(frame: Ints, xy: Floats, height: Floats, sigma: float, noise: Floats) -> Blobs:
    blobs = np.zeros(len(frame), BLOB)
    blobs["frame"], blobs["noise"] = frame, noise
    values = blobs["values"]
    values[:, HEIGHT], values[:, X : Y + 1], values[:, SIZE] = height, xy, np.log(sigma)
    return blobs


def elongation(values: Floats) -> Floats:
    return np.hypot(values[:, STRETCH], values[:, SHEAR])


def axes(values: Floats) -> tuple[Floats, Floats]:
    """The standard deviations along the short and the long axis."""
    half = np.arcsinh(elongation(values)) / 2
    return np.exp(values[:, SIZE] - half), np.exp(values[:, SIZE] + half)


def direction(values: Floats) -> Floats:
    """Unit vectors along the long axis."""
    angle = np.arctan2(values[:, SHEAR], values[:, STRETCH]) / 2
    return np.column_stack([np.cos(angle), np.sin(angle)])


def precision(values: Floats) -> tuple[Floats, Floats, Floats]:
    """The xx, yy and xy entries of the inverse covariance."""
    scale, mean = np.exp(-2 * values[:, SIZE]), np.sqrt(1 + values[:, STRETCH] ** 2 + values[:, SHEAR] ** 2)
    return scale * (mean - values[:, STRETCH]), scale * (mean + values[:, STRETCH]), -scale * values[:, SHEAR]


def quadratic(xx: Floats, yy: Floats, xy: Floats, centre: Floats) -> Floats:
    """The weights of `monomials` that make up -(p - centre)ᵀ M (p - centre) / 2."""
    x, y = centre.T
    along_x, along_y = xx * x + xy * y, xy * x + yy * y
    return np.array([-(along_x * x + along_y * y) / 2, along_x, along_y, -xx / 2, -yy / 2, -xy]).T


@lru_cache(maxsize=32)
def monomials(reach: int) -> Stack:
    """1, x, y, x², y² and xy at each pixel of a patch."""
    y, x = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1)
    return np.array([np.ones_like(x), x, y, x * x, y * y, x * y], np.float32)


def profile(values: Floats, origin: Ints, reach: int) -> Stack:
    """Each blob at height 1, on the patch about its `origin`."""
    weights = quadratic(*precision(values), values[:, X : Y + 1] - origin)
    exponent = (np.ascontiguousarray(weights, np.float32)[:, None] @ monomials(reach))[:, 0]
    # Numbers near the underflow slow the processor down a hundredfold.
    return np.asarray(np.exp(np.maximum(exponent, np.float32(-18))))


class Canvas:
    """Frames less the blobs that have been subtracted, with a border of NaN so that every patch is whole."""

    def __init__(self, stack: Stack, sigma: float) -> None:
        self._reaches = np.ceil(np.maximum(sigma, 0.9) * _PATCH_SIGMAS).astype(np.int64)
        self._border = border = int(self._reaches[-1])
        frames, height, width = stack.shape
        # A row's right border is the next row's left one, and likewise between frames.
        self._padded = np.full((frames + 1, height + border, width + border), np.nan, np.float32)
        self.residual = self._padded[:-1, border:, border:]
        self.residual[:] = self.original = stack
        self._last = np.array([width - 1, height - 1])
        self.longest = self._border / _LEAST_SIGMAS

    def nearest_pixel(self, blobs: Blobs) -> Pixels:
        x, y = self.origins(blobs).T
        return blobs["frame"], y, x

    def origins(self, blobs: Blobs) -> Ints:
        return np.asarray(np.minimum(np.maximum(blobs["values"][:, X : Y + 1] + 0.5, 0), self._last), np.int64)

    def by_reach(self, blobs: Blobs) -> Iterator[tuple[Ints, int]]:
        """The rows of the blobs that need each size of patch, and how far that patch reaches from its centre."""
        kind = np.searchsorted(self._reaches[:-1], _LEAST_SIGMAS * axes(blobs["values"])[1])
        for index in np.bincount(kind).nonzero()[0]:
            rows, reach = (kind == index).nonzero()[0], int(self._reaches[index])
            most = max(1, _PATCH_PIXELS // (2 * reach + 1) ** 2)
            for start in range(0, len(rows), most):
                yield rows[start : start + most], reach

    def patches(self, blobs: Blobs, reach: int) -> Stack:
        return self._padded.ravel().take(self._indices(blobs, reach))

    def exchange(self, old: Blobs, new: Blobs) -> None:
        """Put the light of `old` back, and take that of `new` away."""
        blobs = np.concatenate([old, new])
        blobs["values"][len(old) :, HEIGHT] *= -1
        for rows, reach in self.by_reach(blobs):
            part = blobs[rows]
            light = profile(part["values"], self.origins(part), reach)
            light *= part["values"][:, HEIGHT, None].astype(np.float32)
            np.add.at(self._padded.ravel(), self._indices(part, reach).ravel(), light.ravel())

    def _indices(self, blobs: Blobs, reach: int) -> Ints:
        _, height, width = self._padded.shape
        x, y = (self.origins(blobs) + self._border).T
        centres = (blobs["frame"] * height + y) * width + x
        return np.asarray(centres[:, None] + _patch_offsets(reach, width))


@lru_cache(maxsize=32)
def _patch_offsets(reach: int, width: int) -> Ints:
    steps = np.arange(-reach, reach + 1)
    return np.asarray((steps[:, None] * width + steps).ravel())


def close_pairs(frame: Ints, xy: Floats, distance: float) -> tuple[Ints, Ints]:
    """Every ordered pair of different rows that lie within `distance` in one frame, sorted by first then second."""
    from scipy.spatial import cKDTree

    tree = cKDTree(np.column_stack([frame * 2 * distance, xy]), balanced_tree=False)
    pairs = tree.query_pairs(distance, output_type="ndarray")
    first, second = np.concatenate([pairs, pairs[:, ::-1]]).T
    order = np.lexsort((second, first))
    return first[order], second[order]
