"""The image that is left when blobs are taken away, and the patch of it about each blob."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from trimgui.data.arrays import Floats, Ints
from trimgui.detection.gaussians.blobs import HEIGHT, PLACE, Blobs, Shape, axes, precision
from trimgui.detection.image.filters import Stack
from trimgui.detection.image.pixels import Pixels, nearest_pixels
from trimgui.kernels import compiled
from trimgui.kernels.fitting import CanvasLayout, paint

ONE, BY_X, BY_Y, BY_Z, BY_XX, BY_YY, BY_XY, BY_ZZ = TERMS = range(8)
"""The monomials 1, x, y, z, x², y², xy and z², of which a Gaussian's exponent and its background are made."""

# Patches come in a few sizes, so that each size is fitted as one array.
_PATCH_SIGMAS = 3.3 * 1.6 ** np.arange(4)
_LEAST_SIGMAS = 2.6
_PATCH_PIXELS = 60_000  # handled at once
_LEAST_EXPONENT = np.float32(-18)  # numbers near the underflow slow the processor down a hundredfold


class Patch(NamedTuple):
    """How far a patch reaches from its centre: in pixels within a slice, and in slices.

    Of its rows and columns, it holds every `stride`th.
    """

    reach: int
    depth: int
    stride: int = 1

    @property
    def size(self) -> int:
        return (2 * (self.reach // self.stride) + 1) ** 2 * (2 * self.depth + 1)


@lru_cache(maxsize=32)
def monomials(patch: Patch) -> Stack:
    """(`TERMS`, pixels of the patch)."""
    reach = patch.reach - patch.reach % patch.stride
    across = slice(-reach, reach + 1, patch.stride)
    along_z = slice(-patch.depth, patch.depth + 1)
    z, y, x = (index.ravel() for index in np.mgrid[along_z, across, across])
    return np.array([np.ones_like(x), x, y, z, x * x, y * y, x * y, z * z], np.float32)


def quadratic(xx: Floats, yy: Floats, xy: Floats, zz: Floats, centre: Floats) -> Floats:
    """The weights (n, `TERMS`) that make up -(p - centre)ᵀ M (p - centre) / 2."""
    x, y, z = centre.T
    along_x = xx * x + xy * y
    along_y = xy * x + yy * y
    along_z = zz * z
    constant = -(along_x * x + along_y * y + along_z * z) / 2
    return np.array([constant, along_x, along_y, along_z, -xx / 2, -yy / 2, -xy, -zz / 2]).T


def on_patch(weights: Floats, patch: Patch) -> Stack:
    """The polynomial of each row of `weights` at each pixel."""
    return np.asarray((np.ascontiguousarray(weights, np.float32)[:, None] @ monomials(patch))[:, 0])


def bell(exponent: Stack) -> Stack:
    return np.asarray(np.exp(np.maximum(exponent, _LEAST_EXPONENT)))


def profile(values: Floats, origin: Ints, patch: Patch) -> Stack:
    """Each blob at height 1, on the patch about its `origin`."""
    return bell(on_patch(quadratic(*precision(values), values[:, PLACE] - origin), patch))


class Canvas:
    """Frames less the blobs that have been subtracted, with a border of NaN so that every patch is whole."""

    def __init__(self, stack: Stack, shape: Shape) -> None:
        frames, slices, height, width = stack.shape
        self._reaches = np.ceil(max(shape.sigma, 1) * _PATCH_SIGMAS).astype(np.int64)
        self._depth = depth = min(int(np.ceil(_LEAST_SIGMAS * shape.depth)), slices - 1)
        border = int(self._reaches[-1])
        self._corner = np.array([border, border, depth])
        # A row's right border is the next row's left one, and likewise between slices and between frames.
        # The end has room for the last frame's patches, and for a kernel's vector that runs past them.
        padded = (frames, slices + depth, height + border, width + border)
        self._pixels = np.full(np.prod(padded) + (depth + 2) * np.prod(padded[2:]), np.nan, np.float32)
        self._strides = np.cumprod([1, *padded[:0:-1]])
        self.residual = self._pixels[: np.prod(padded)].reshape(padded)[:, depth:, border:, border:]
        self.residual[:] = stack
        self.longest = border / _LEAST_SIGMAS
        self.layout = CanvasLayout(
            first_pixel=self.residual.ctypes.data,
            extent=(width, height, slices),
            strides=tuple(self._strides),
            reaches=tuple(self._reaches),
            depth=depth,
            least_sigmas=_LEAST_SIGMAS,
            least_exponent=_LEAST_EXPONENT,
        )

    def nearest_pixels(self, blobs: Blobs) -> Pixels:
        return nearest_pixels(self.residual.shape, blobs["frame"], blobs["values"][:, PLACE])

    def origins(self, blobs: Blobs) -> Ints:
        """The x, y and z of each patch's centre."""
        last = np.array(self.residual.shape[:0:-1]) - 1
        return np.asarray(np.minimum(np.maximum(np.rint(blobs["values"][:, PLACE]), 0), last), np.int64)

    def by_patch(self, blobs: Blobs, sparse: bool = False) -> Iterator[tuple[Ints, Patch]]:
        """The rows of the blobs that need each size of patch. Those on a ridge come apart from the others.

        With `sparse`, the large patches leave out pixels, of which a wide blob has more than its fit needs.
        """
        size = np.searchsorted(self._reaches[:-1], _LEAST_SIGMAS * axes(blobs["values"])[1])
        kind = 2 * size + blobs["ridge"].any(axis=1)
        for index in np.bincount(kind).nonzero()[0]:
            rows = (kind == index).nonzero()[0]
            patch = Patch(int(self._reaches[index // 2]), self._depth, max(int(index // 2), 1) if sparse else 1)
            most = max(1, _PATCH_PIXELS // patch.size)
            for start in range(0, len(rows), most):
                yield rows[start : start + most], patch

    def patches(self, blobs: Blobs, patch: Patch) -> Stack:
        return self._pixels.take(self._indices(blobs, patch))

    def exchange(self, old: Blobs, new: Blobs) -> None:
        """Put the light of `old` back, and take that of `new` away."""
        if compiled():
            paint(self.layout, old, 1)
            paint(self.layout, new, -1)
            return
        blobs = np.concatenate([old, new])
        blobs["values"][len(old) :, HEIGHT] *= -1
        for rows, patch in self.by_patch(blobs):
            part = blobs[rows]
            light = profile(part["values"], self.origins(part), patch)
            light *= part["values"][:, HEIGHT, None].astype(np.float32)
            np.add.at(self._pixels, self._indices(part, patch).ravel(), light.ravel())

    def _indices(self, blobs: Blobs, patch: Patch) -> Ints:
        strides = self._strides[:-1]
        centres = blobs["frame"] * self._strides[-1] + (self.origins(blobs) + self._corner) @ strides
        return np.asarray(centres[:, None] + strides @ monomials(patch)[BY_X : BY_Z + 1].astype(np.int64))
