"""Picking pixels out of a stack, and reading it at places between them."""

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints
from trimgui.detection.image.filters import Stack, enlarge
from trimgui.kernels import compiled
from trimgui.kernels import filters as kernels

Pixels = tuple[Ints, ...]
"""The index of some pixels along each axis of a stack."""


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
    return np.asarray(stack.take(rows[:, :, None] + np.clip(column[:, None] + steps, 0, width - 1)[:, None]))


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
