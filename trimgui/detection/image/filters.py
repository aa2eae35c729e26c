"""Image filters over stacks of frames. A frame's result never depends on the others in its stack."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from trimgui.data.arrays import Flags, Floats, Ints
from trimgui.kernels import compiled
from trimgui.kernels import filters as kernels

Stack = NDArray[Any]
"""(frames, slices, rows, columns), in single precision unless it is a mask. A plane is a volume of one slice.

Filters work within each slice unless they say otherwise, and then take any number of leading axes."""

Pixels = tuple[Ints, ...]
"""The index of some pixels along each axis of a stack."""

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


def where(flags: Flags) -> Pixels:
    """`np.nonzero`, which is far slower on several axes than on one."""
    return tuple(np.unravel_index(np.flatnonzero(flags), flags.shape))


def around(stack: Stack, pixels: Pixels, reach: int) -> Stack:
    """The square of values about each pixel, as (pixels, rows, columns); beyond an edge, the edge repeats."""
    *leading, row, column = pixels
    height, width = stack.shape[-2:]
    steps = np.arange(-reach, reach + 1)
    plane = np.ravel_multi_index(tuple(leading), stack.shape[:-2])
    rows = (plane[:, None] * height + np.clip(row[:, None] + steps, 0, height - 1)) * width
    return stack.take(rows[:, :, None] + np.clip(column[:, None] + steps, 0, width - 1)[:, None])


def select(pixels: Pixels, keep: Flags | Ints) -> Pixels:
    return tuple(index[keep] for index in pixels)


def in_tiles(pixels: Pixels, side: int) -> Pixels:
    """The same pixels in a stack's `block_means`."""
    return (*pixels[:-2], pixels[-2] // side, pixels[-1] // side)


def beside_in_z(stack: Stack, pixels: Pixels, step: int) -> Pixels:
    frame, depth, row, column = pixels
    return frame, np.clip(depth + step, 0, stack.shape[1] - 1), row, column


def maxima(stack: Stack, least: Stack | float, side: int = 1) -> Pixels:
    """The pixels above `least` that no neighbour in the volume exceeds; of equal neighbours, the last.

    `least` is one number, or one for each square of `side` pixels.
    """
    if np.ndim(least) == 0:
        side = max(stack.shape[-2:])
        least = np.full((*stack.shape[:-2], 1, 1), least, np.float32)
    if compiled():
        return tuple(np.unravel_index(kernels.maxima(stack, np.asarray(least), side), stack.shape))
    flags = stack > enlarge(np.asarray(least), side, stack.shape)
    flags[..., 1:] &= stack[..., 1:] >= stack[..., :-1]
    flags[..., :-1] &= stack[..., :-1] > stack[..., 1:]
    flags[..., :-1, :] &= stack[..., :-1, :] > stack[..., 1:, :]
    flags[:, :-1] &= stack[:, :-1] > stack[:, 1:]
    pixels = where(flags)
    for step in (0, -1, 1)[: 2 * stack.shape[1] - 1]:
        pixels = select(pixels, stack[pixels] >= around(stack, beside_in_z(stack, pixels, step), 1).max(axis=(1, 2)))
    return pixels


def nearest_pixels(shape: tuple[int, ...], frame: Ints, xyz: Floats) -> Pixels:
    """For places (..., 3) in a stack of this shape; beyond an edge, the edge."""
    column, row, depth = np.moveaxis(np.clip(np.rint(xyz), 0, np.array(shape[:0:-1]) - 1).astype(np.int64), -1, 0)
    return frame, depth, row, column


def rays(count: int) -> Floats:
    """Unit vectors (count, 3) in evenly spaced directions within a slice."""
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return np.column_stack([np.cos(angles), np.sin(angles), np.zeros(count)])


def interpolate(stack: Stack, frame: Ints, xyz: Floats) -> Floats:
    """The values between pixels: bilinear within the nearest slice."""
    if compiled():
        return kernels.interpolate(stack, frame, xyz)
    _, slices, height, width = stack.shape
    x, y, z = (np.clip(xyz[..., axis], 0, size - 1) for axis, size in enumerate((width, height, slices)))
    column = x.astype(np.int64)
    row = y.astype(np.int64)
    corner = ((frame * slices + np.rint(z).astype(np.int64)) * height + row) * width + column
    # On the last row or column the next one has no weight, so any pixel will do for it.
    values = stack.ravel()
    a, b, c, d = (values.take(corner + step, mode="clip") for step in (0, 1, width, width + 1))
    upper = a + (b - a) * (x - column)
    lower = c + (d - c) * (x - column)
    return np.asarray(upper + (lower - upper) * (y - row))
