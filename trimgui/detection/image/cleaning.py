"""From a file's own numbers to pixels fit for filtering: a common scale, no holes, no hot pixels."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trimgui.data.arrays import Flags
from trimgui.detection.image.filters import Stack, around, block_means, enlarge, select, where

# In units of the movie's range. Beyond it, squares would overflow single precision.
_LARGEST = 1e6
_NO_DATA = 1e30  # some programs mark missing pixels with the largest number that they have
_SPIKE_NOISE_UNITS = 5.0
# The smallest spot that optics can make leaves over a third of its height in the pixels beside its centre.
_SPIKE_SHOULDER = 0.2
_RING = np.pad(np.zeros((3, 3), bool), 1, constant_values=True)


@dataclass(frozen=True)
class Levels:
    """Clean pixels are `(value - offset) / span`. `step` is the gap between grey levels, in clean units."""

    offset: float
    span: float
    step: float


def measure_levels(frames: NDArray[Any]) -> Levels:
    values = frames.ravel()[:: 1 + 2 * (frames.size // 200_000)].astype(np.float64)
    values = np.sort(values[abs(values) < _NO_DATA])
    if not len(values):
        return Levels(0.0, 1.0, 0.0)
    offset, trim = float(values[len(values) // 2]), len(values) // 2000
    # Hot pixels must not set the span, nor may it vanish where a noiseless frame is nearly empty.
    span = max(float(values[-1 - trim] - values[trim]), 1e-3 * float(values[-1] - values[0])) or abs(offset) or 1.0
    gaps = np.diff(values)
    step = float(np.median(gaps[gaps > 0])) if np.count_nonzero(gaps) > 2 else float(frames.dtype.kind in "iu")
    return Levels(offset, span, step / span)


def rescale(frames: NDArray[Any], levels: Levels) -> Stack:
    """Clean units, with NaN wherever the file has no finite number."""
    if frames.dtype.kind != "f" and frames.dtype.itemsize <= 2:
        stack: Stack = np.subtract(frames, np.float32(levels.offset), dtype=np.float32)
        stack *= np.float32(1 / levels.span)
        return stack
    with np.errstate(over="ignore", invalid="ignore"):
        values = (frames.astype(np.float64) - levels.offset) / levels.span
    values[~(abs(values) < _LARGEST)] = np.nan
    return values.astype(np.float32)


def clean(stack: Stack, step: float) -> tuple[Stack, Flags]:
    """The pixels with holes filled and spikes removed, and where the holes were. May change `stack` itself."""
    holes = np.isnan(stack)
    planes = _fill(stack, holes).reshape(-1, *stack.shape[-2:])
    _remove_spikes(planes, step)
    return planes.reshape(stack.shape), holes


def _fill(stack: Stack, holes: Flags) -> Stack:
    """Give each hole the mean of the smallest surrounding block that holds any data."""
    if not holes.any():
        return stack
    known = np.where(holes, np.float32(0), stack)
    if stack.shape[-2:] == (1, 1):
        return known
    share = block_means((~holes).astype(np.float32), 2)
    coarse = _fill(block_means(known, 2) / np.maximum(share, np.float32(0.25)), share == 0)
    return np.where(holes, enlarge(coarse, 2, stack.shape), stack)


def _remove_spikes(stack: Stack, step: float) -> None:
    """Replace hot and dead pixels and cosmic rays, which stand far out while the pixels beside them do not."""
    if min(stack.shape[1:]) < 3:
        return
    bend = np.zeros_like(stack)
    np.subtract(stack[:, :, 1:], stack[:, :, :-1], out=bend[:, :, 1:])
    bend[:, :, 0] = stack[:, :, 0] - stack[:, :, 1]
    np.abs(bend, out=bend)
    stride = max(1, min(stack.shape[1:]) // 48)
    noise = np.median(bend[:, ::stride, ::stride], axis=(1, 2), keepdims=True)
    pixels = where(bend > _SPIKE_NOISE_UNITS * np.maximum(noise, np.float32(0.7 * step + 1e-4)))
    # Most of these lie on the flanks of spots; a spike is an extreme of its column too.
    frame, row, column = pixels
    above, below = stack[frame, abs(row - 1), column], stack[frame, np.minimum(row + 1, stack.shape[1] - 1), column]
    pixels = select(pixels, (stack[pixels] - above) * (stack[pixels] - below) >= 0)
    squares = around(stack, pixels, 2)
    ring = np.sort(squares[:, _RING], axis=1)
    beside = np.sort(squares[:, [1, 2, 2, 3], [2, 1, 3, 2]], axis=1)[:, 1:3].mean(axis=1)
    ground, spread = ring[:, 7:9].mean(axis=1), (ring[:, 13] - ring[:, 2]) / 2
    height = stack[pixels] - ground
    spike = (abs(height) > _SPIKE_NOISE_UNITS * spread) & (abs(beside - ground) < _SPIKE_SHOULDER * abs(height))
    stack[select(pixels, spike)] = beside[spike]
