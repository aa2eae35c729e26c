"""The kernels of the image filters. Each takes and gives what its twin in `detection` does."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from trimgui.data.arrays import Flags, Floats, Ints
from trimgui.kernels.library import FLAGS, FLOATS, INT, INTS, REAL, SINGLES, Kernel, array

Stack = NDArray[Any]

_LANES = 8
_PLANES = SINGLES, INT, INT, INT
_blur = Kernel("blur", *_PLANES, SINGLES, INT, SINGLES)
_block_means = {
    name: Kernel(f"block_means_{name}", array(name), INT, INT, INT, INT, SINGLES)
    for name in ("uint8", "uint16", "float32")
}
_window_medians = Kernel("window_medians", *_PLANES, INT, SINGLES)
_maxima = Kernel("maxima", *_PLANES, INT, SINGLES, INT, INTS)
_dilate = {
    name: Kernel(f"dilate_{name}", array(name), INT, INT, INT, INT, array(name))
    for name in ("uint8", "int32", "float32")
}
_interpolate = Kernel("interpolate", SINGLES, INTS, INTS, FLOATS, INT, FLOATS)
_best_ridges = Kernel("best_ridges", SINGLES, INTS, INTS, FLOATS, FLOATS, INT, FLOATS, INT, INT, INT, INTS, SINGLES)
_roughness = Kernel("roughness", *_PLANES, INT, REAL, SINGLES, SINGLES)
_spike_candidates = Kernel("spike_candidates", *_PLANES, SINGLES, FLAGS)


def blur(stack: Stack, weights: Stack) -> Stack:
    out = np.empty(stack.shape, np.float32)
    _blur(*_planes(stack), weights, len(weights) // 2, out)
    return out


def block_means(stack: Stack, side: int) -> Stack:
    stack = _as_numbers(stack)
    name = stack.dtype.name if stack.dtype.name in _block_means else "float32"
    out = _tiles(stack, side)
    _block_means[name](*_planes(stack, name), side, out)
    return out


def window_medians(padded: Stack, reach: int) -> Stack:
    pixels, planes, height, width = _planes(padded)
    out = np.empty((*padded.shape[:-2], height - 2 * reach, width - 2 * reach), np.float32)
    _window_medians(np.append(pixels, np.zeros(_LANES, np.float32)), planes, height, width, reach, out)
    return out


def maxima(stack: Stack, least: Stack, side: int) -> Ints:
    """As flat indices."""
    # Two maxima are never side by side in a row.
    found = np.empty(stack.size // stack.shape[-1] * (stack.shape[-1] // 2 + 1), np.int64)
    levels = _tiles(stack, side)
    levels[:] = least
    return found[: _maxima(*_planes(stack), stack.shape[1], levels, side, found)].copy()


def can_dilate(stack: Stack) -> bool:
    return _as_numbers(stack).dtype.name in _dilate


def dilate(stack: Stack, reach: int, axis: int) -> Stack:
    pixels = np.ascontiguousarray(_as_numbers(stack), _as_numbers(stack).dtype.name)
    out = np.empty_like(pixels)
    axis = axis % stack.ndim
    outer, inner = (int(np.prod(part)) for part in (stack.shape[:axis], stack.shape[axis + 1 :]))
    _dilate[pixels.dtype.name](pixels, outer, stack.shape[axis], inner, reach, out)
    return out.view(bool) if stack.dtype == bool else out


def interpolate(stack: Stack, frame: Ints, xyz: Floats) -> Floats:
    out = np.empty(xyz.shape[:-1])
    _interpolate(*_places(stack, np.broadcast_to(frame, out.shape), xyz), out.size, out)
    return out


def best_ridges(
    stack: Stack, frame: Ints, centre: Floats, sigma: Floats, offsets: Floats, bends: int
) -> tuple[Ints, Stack]:
    rays = np.empty((len(frame), 2), np.int64)
    heights = np.empty((len(frame), 2), np.float32)
    _best_ridges(*_places(stack, frame, centre), sigma, len(frame), offsets, *offsets.shape[:2], bends, rays, heights)
    return rays, heights


def roughness(stack: Stack, side: int, smooth: float) -> tuple[Stack, Stack]:
    mean = _tiles(stack, side)
    live = _tiles(stack, side)
    _roughness(*_planes(stack), side, smooth, mean, live)
    return mean, live


def spike_candidates(planes: Stack, least: Stack) -> Flags:
    out = np.empty(planes.shape, bool)
    _spike_candidates(*_planes(planes), np.ascontiguousarray(least, np.float32), out)
    return out


def _as_numbers(stack: Stack) -> Stack:
    return stack.view(np.uint8) if stack.dtype == bool else stack


def _planes(stack: Stack, dtype: DTypeLike = np.float32) -> tuple[Stack, int, int, int]:
    """The pixels, and the number, height and width of their planes."""
    height, width = stack.shape[-2:]
    return np.require(stack, dtype, ("C_CONTIGUOUS", "ALIGNED")), stack.size // max(height * width, 1), height, width


def _tiles(stack: Stack, side: int) -> Stack:
    return np.empty((*stack.shape[:-2], *(-(-length // side) for length in stack.shape[-2:])), np.float32)


def _places(stack: Stack, frame: Ints, xyz: Floats) -> tuple[Stack, Ints, Ints, Floats]:
    frames = np.ascontiguousarray(frame, np.int64)
    return _planes(stack)[0], np.array(stack.shape, np.int64), frames, np.ascontiguousarray(xyz, np.float64)
