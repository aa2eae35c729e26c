"""Image filters over stacks of frames. A frame's result never depends on the others in its stack."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from trimgui.data.arrays import Flags, Floats, Ints

Stack = NDArray[Any]
"""Frames by rows by columns, in single precision unless it is a mask."""

Pixels = tuple[Ints, Ints, Ints]
"""Frame, row and column of some pixels of a stack."""

# Matrix products this small stay on the calling thread, and leave the other cores to other frames.
_BLOCK, _STRIP = 16, 128


@lru_cache(maxsize=64)
def gaussian_kernel(sigma: float) -> NDArray[np.float32]:
    reach = int(np.ceil(3 * sigma))
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    return np.asarray(kernel / kernel.sum(), np.float32)


def blur(stack: Stack, sigma: float) -> Stack:
    """A Gaussian blur with mirrored edges, as products with a band matrix: several times faster than a convolution."""
    band = _band_matrix(sigma)
    span, (frames, height, width) = band.shape[1], stack.shape
    extra = span - _BLOCK
    rows, columns = height + -height % _BLOCK, width + -width % _BLOCK
    padding = ((0, 0), (extra // 2, extra // 2 + rows - height), (extra // 2, extra // 2 + columns - width))
    padded = np.pad(stack, padding, "symmetric")
    down = np.empty((frames, rows // _BLOCK, _BLOCK, columns + extra), np.float32)
    windows = sliding_window_view(padded, span, axis=1)[:, ::_BLOCK].swapaxes(2, 3)
    for start in range(0, columns + extra, _STRIP):
        np.matmul(band, windows[..., start : start + _STRIP], out=down[..., start : start + _STRIP])
    across = np.empty((frames, rows, columns // _BLOCK, _BLOCK), np.float32)
    windows = sliding_window_view(down.reshape(frames, rows, -1), span, axis=2)[:, :, ::_BLOCK]
    upright = np.ascontiguousarray(band.T)
    for start in range(0, rows, _STRIP):
        strip = slice(start, start + _STRIP)
        np.matmul(windows[:, strip].swapaxes(1, 2), upright, out=across[:, strip].swapaxes(1, 2))
    return across.reshape(frames, rows, columns)[:, :height, :width]


@lru_cache(maxsize=64)
def _band_matrix(sigma: float) -> NDArray[np.float32]:
    kernel = gaussian_kernel(sigma)
    return np.array([np.pad(kernel, (row, _BLOCK - 1 - row)) for row in range(_BLOCK)])


@lru_cache(maxsize=64)
def noise_gain(inner: float, outer: float) -> float:
    """The standard deviation of `band_pass` on white noise of standard deviation 1."""
    narrow, wide = gaussian_kernel(inner), gaussian_kernel(outer)
    narrow = np.pad(narrow, (len(wide) - len(narrow)) // 2)
    return float(np.sqrt((narrow @ narrow) ** 2 + (wide @ wide) ** 2 - 2 * (narrow @ wide) ** 2))


def band_pass(stack: Stack, inner: float, outer: float) -> Stack:
    return np.asarray(blur(stack, inner) - blur(stack, outer))


def spot_gain(sigma: float, inner: float, outer: float) -> float:
    """The peak of `band_pass` on a Gaussian of height 1."""
    return 1 / (1 + (inner / sigma) ** 2) - 1 / (1 + (outer / sigma) ** 2)


def block_means(stack: Stack, side: int) -> Stack:
    """The mean of each square of `side` pixels; the last row and column repeat to fill the last squares."""
    if side == 1:
        return stack
    frames, height, width = stack.shape
    if height % side or width % side:
        stack = np.pad(stack, ((0, 0), (0, -height % side), (0, -width % side)), "edge")
    rows = stack.reshape(frames, -1, side, stack.shape[2]).sum(axis=2, dtype=np.float32)
    total = rows[..., ::side].copy()
    for column in range(1, side):
        total += rows[..., column::side]
    return np.asarray(total / np.float32(side**2))


def enlarge(blocks: Stack, side: int, shape: tuple[int, ...]) -> Stack:
    """Undo `block_means` by repeating each value."""
    return blocks.repeat(side, axis=2).repeat(side, axis=1)[:, : shape[1], : shape[2]]


def where(flags: Flags) -> Pixels:
    """`np.nonzero`, which is far slower on three axes than on one."""
    frame, row, column = np.unravel_index(np.flatnonzero(flags), flags.shape)
    return frame, row, column


def around(stack: Stack, pixels: Pixels, reach: int) -> Stack:
    """The square of values about each pixel, as (pixels, rows, columns); beyond an edge, the edge repeats."""
    frame, row, column = (index[:, None, None] for index in pixels)
    steps = np.arange(-reach, reach + 1)
    rows = np.clip(row + steps[:, None], 0, stack.shape[1] - 1)
    return np.asarray(stack[frame, rows, np.clip(column + steps, 0, stack.shape[2] - 1)])


def select(pixels: Pixels, keep: Flags | Ints) -> Pixels:
    return pixels[0][keep], pixels[1][keep], pixels[2][keep]


def maxima(stack: Stack, least: Stack | float) -> Pixels:
    """The pixels above `least` that no neighbour exceeds; of equal neighbours, the last."""
    flags = stack > least
    flags[:, :, 1:] &= stack[:, :, 1:] >= stack[:, :, :-1]
    flags[:, :, :-1] &= stack[:, :, :-1] > stack[:, :, 1:]
    flags[:, :-1] &= stack[:, :-1] > stack[:, 1:]
    pixels = where(flags)
    return select(pixels, stack[pixels] >= around(stack, pixels, 1).max(axis=(1, 2)))


def interpolate(image: Stack, frame: Ints, xy: Floats) -> Floats:
    """The values between pixels, bilinearly."""
    last = np.array(image.shape[:0:-1]) - 1
    xy = np.clip(xy, 0, last)
    before = xy.astype(np.int64)
    (x0, y0), (x1, y1), (u, v) = (np.moveaxis(a, -1, 0) for a in (before, np.minimum(before + 1, last), xy - before))
    upper = image[frame, y0, x0] * (1 - u) + image[frame, y0, x1] * u
    lower = image[frame, y1, x0] * (1 - u) + image[frame, y1, x1] * u
    return np.asarray(upper * (1 - v) + lower * v)
