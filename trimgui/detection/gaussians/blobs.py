"""Gaussian blobs, elliptical within a slice, and the shape that a movie's blobs share."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from trimgui.data.arrays import Floats, Ints

HEIGHT, X, Y, Z, SIZE, STRETCH, SHEAR, DEPTH = COLUMNS = range(8)
"""The columns of `values`. With e the length of (STRETCH, SHEAR), the standard deviations along the two axes within
a slice are exp(SIZE ± asinh(e) / 2). STRETCH lengthens a blob along x, SHEAR along the diagonal. Z and the standard
deviation along it, exp(DEPTH), are in slices."""
PLACE = slice(X, Z + 1)
IN_PLANE = slice(X, Y + 1)

BLOB = np.dtype(
    [
        ("frame", np.int64),
        ("values", np.float64, len(COLUMNS)),
        ("noise", np.float64),
        ("score", np.float64),
        ("error", np.float64, Z),
        ("ridge", np.float64, 2),
    ]
)
"""`noise` is that of one pixel of the background; `score` is the height over its standard error; `error` is the
standard error of x, y and z; `ridge` is the direction of the shaft that the blob sits on, or zero."""
Blobs = NDArray[np.void]

TOUCHING_SIGMAS = 4.5
# The blurs of a response, in a spot's standard deviations: the best against white noise, and against texture.
_WIDE_BAND = (1, 3)
_NARROW_BAND = (0.75, 1.3)


@dataclass(frozen=True)
class Shape:
    """What a movie's spots look like: their usual standard deviation, and the spreads of SIZE and of elongation.

    `depth` is the usual standard deviation along z, in slices. `shot` is the rise of a pixel's variance with its
    signal, as a share of the background's variance. `rough` says that the background curves at the spots' own scale.
    """

    sigma: float
    depth: float = 1.0
    size_spread: float = 0.25
    stretch_spread: float = 0.2
    shot: float = 0.0
    rough: bool = False

    @property
    def band(self) -> tuple[float, float]:
        """The two blurs whose difference, the response, shows these spots best."""
        inner, outer = _NARROW_BAND if self.rough else _WIDE_BAND
        return inner * self.sigma, outer * self.sigma

    def skew(self, height: Floats) -> Floats:
        """Counting noise has a long upper tail. To first order, it makes a score this many times too high."""
        return np.asarray(np.sqrt(1 + 2 / 9 * self.shot * height))

    def rounded(self, blobs: Blobs) -> Floats:
        """The blobs' places with z scaled so that the usual spot is a sphere."""
        return np.asarray(blobs["values"][:, PLACE] * [1, 1, self.sigma / self.depth])


def new_blobs(frame: Ints, xyz: Floats, height: Floats, shape: Shape, noise: Floats) -> Blobs:
    blobs = np.zeros(len(frame), BLOB)
    blobs["frame"] = frame
    blobs["noise"] = noise
    values = blobs["values"]
    values[:, HEIGHT] = height
    values[:, PLACE] = xyz
    values[:, SIZE] = np.log(shape.sigma)
    values[:, DEPTH] = np.log(shape.depth)
    return blobs


def elongation(values: Floats) -> Floats:
    return np.hypot(values[:, STRETCH], values[:, SHEAR])


def axes(values: Floats) -> tuple[Floats, Floats]:
    """The standard deviations along the short and the long axis."""
    half = np.arcsinh(elongation(values)) / 2
    return np.exp(values[:, SIZE] - half), np.exp(values[:, SIZE] + half)


def direction(values: Floats) -> Floats:
    """Unit vectors (n, 2) along the long axis."""
    angle = np.arctan2(values[:, SHEAR], values[:, STRETCH]) / 2
    return np.column_stack([np.cos(angle), np.sin(angle)])


def precision(values: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """The xx, yy, xy and zz entries of the inverse covariance."""
    scale = np.exp(-2 * values[:, SIZE])
    mean = np.sqrt(1 + values[:, STRETCH] ** 2 + values[:, SHEAR] ** 2)
    stretch = values[:, STRETCH]
    zz = np.exp(-2 * values[:, DEPTH])
    return scale * (mean - stretch), scale * (mean + stretch), -scale * values[:, SHEAR], zz
