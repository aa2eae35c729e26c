"""Image filters over stacks of frames. A frame's result never depends on the others in its stack."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from trimgui.kernels import compiled
from trimgui.kernels import filters as kernels

Stack = NDArray[Any]
"""(frames, slices, rows, columns), in single precision unless it is a mask. A plane is a volume of one slice.

Filters work within each slice unless they say otherwise, and then take any number of leading axes."""


KERNEL_SIGMAS = 3
# Matrix products this small stay on the calling thread, and leave the other cores to other frames.
_BLOCK = 16
_STRIP = 128


@lru_cache(maxsize=64)
def gaussian_kernel(sigma: float) -> NDArray[np.float32]:
    reach = int(np.ceil(KERNEL_SIGMAS * sigma))
    kernel = np.exp(-((np.arange(-reach, reach + 1) / sigma) ** 2) / 2)
    return np.asarray(kernel / kernel.sum(), np.float32)


def blur(stack: Stack, sigma: float) -> Stack:
    """A Gaussian blur with mirrored edges, as products with a band matrix: several times faster than a convolution."""
    if compiled():
        return kernels.blur(stack, gaussian_kernel(sigma))
    planes = stack.reshape(-1, *stack.shape[-2:])
    band = _band_matrix(sigma)
    span = band.shape[1]
    count, height, width = planes.shape
    extra = span - _BLOCK
    rows = height + -height % _BLOCK
    columns = width + -width % _BLOCK
    padding = ((0, 0), (extra // 2, extra // 2 + rows - height), (extra // 2, extra // 2 + columns - width))
    padded = np.pad(planes, padding, "symmetric")
    down = np.empty((count, rows // _BLOCK, _BLOCK, columns + extra), np.float32)
    windows = sliding_window_view(padded, span, axis=1)[:, ::_BLOCK].swapaxes(-2, -1)
    for start in range(0, columns + extra, _STRIP):
        np.matmul(band, windows[..., start : start + _STRIP], out=down[..., start : start + _STRIP])
    across = np.empty((count, rows, columns // _BLOCK, _BLOCK), np.float32)
    windows = sliding_window_view(down.reshape(count, rows, -1), span, axis=2)[:, :, ::_BLOCK]
    upright = np.ascontiguousarray(band.T)
    for start in range(0, rows, _STRIP):
        strip = slice(start, start + _STRIP)
        np.matmul(windows[:, strip].swapaxes(1, 2), upright, out=across[:, strip].swapaxes(1, 2))
    return across.reshape(*stack.shape[:-2], rows, columns)[..., :height, :width]


@lru_cache(maxsize=64)
def _band_matrix(sigma: float) -> NDArray[np.float32]:
    kernel = gaussian_kernel(sigma)
    return np.array([np.pad(kernel, (row, _BLOCK - 1 - row)) for row in range(_BLOCK)])


def pool_slices(stack: Stack, depth: float) -> Stack:
    """The matched filter along z for spots of standard deviation `depth`, in slices. White noise keeps its size."""
    if (slices := stack.shape[1]) == 1:
        return stack
    weights = np.exp(-(((np.arange(slices)[:, None] - np.arange(slices)) / depth) ** 2) / 2)
    weights[weights < np.finfo(np.float32).eps] = 0
    weights /= np.linalg.norm(weights, axis=1, keepdims=True)
    return np.asarray(weights.astype(np.float32) @ stack.reshape(len(stack), slices, -1)).reshape(stack.shape)


def pooling_gain(slices: int, depth: float) -> float:
    """The peak of `pool_slices` on a Gaussian of height 1."""
    return float(np.sqrt(np.exp(-(((np.arange(slices) - slices // 2) / depth) ** 2)).sum()))


@lru_cache(maxsize=64)
def noise_gain(inner: float, outer: float) -> float:
    """The standard deviation of `band_pass` on white noise of standard deviation 1."""
    narrow = gaussian_kernel(inner)
    wide = gaussian_kernel(outer)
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
    if compiled():
        return kernels.block_means(stack, side)
    *leading, height, width = stack.shape
    if height % side or width % side:
        stack = pad(stack, (0, -height % side), (0, -width % side), "edge")
    rows = stack.reshape(*leading, -1, side, stack.shape[-1]).sum(axis=-2, dtype=np.float32)
    total = rows[..., ::side].copy()
    for column in range(1, side):
        total += rows[..., column::side]
    return np.asarray(total / np.float32(side**2))


def enlarge(blocks: Stack, side: int, shape: tuple[int, ...]) -> Stack:
    """Undo `block_means` by repeating each value."""
    return blocks.repeat(side, axis=-1).repeat(side, axis=-2)[..., : shape[-2], : shape[-1]]


def pad(stack: Stack, rows: tuple[int, int], columns: tuple[int, int], mode: Any, **values: Any) -> Stack:
    return np.asarray(np.pad(stack, [*[(0, 0)] * (stack.ndim - 2), rows, columns], mode, **values))


def local_median(stack: Stack, reach: int) -> Stack:
    """The median of the square that reaches this far about each pixel, with mirrored edges."""
    return window_medians(pad(stack, (reach, reach), (reach, reach), "symmetric"), reach)


def window_medians(padded: Stack, reach: int) -> Stack:
    """The upper median of the finite values in each whole square, or 0 if it has none. The others are +inf."""
    if compiled():
        return kernels.window_medians(padded, reach)
    side = 2 * reach + 1
    squares = sliding_window_view(padded, (side, side), (-2, -1))
    ordered = np.sort(squares.reshape(*squares.shape[:-2], -1), axis=-1)
    count = np.isfinite(ordered).sum(axis=-1, keepdims=True)
    return np.where(count > 0, np.take_along_axis(ordered, count // 2, axis=-1), np.float32(0))[..., 0]


def dilate(stack: Stack, reach: int, axes: tuple[int, ...] = (-2, -1)) -> Stack:
    """The maximum within `reach` along each of the `axes`."""
    for axis in axes:
        done = 0
        wanted = min(reach, stack.shape[axis] - 1)
        if wanted and compiled() and kernels.can_dilate(stack):
            stack = kernels.dilate(stack, wanted, axis)
            continue
        while step := min(done + 1, wanted - done):
            old = stack.swapaxes(axis, 0)
            stack = stack.copy()
            new = stack.swapaxes(axis, 0)
            np.maximum(new[step:], old[:-step], out=new[step:])
            np.maximum(new[:-step], old[step:], out=new[:-step])
            done += step
    return stack
