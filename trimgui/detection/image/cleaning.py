"""From a file's own numbers to pixels fit for filtering: a common scale, no holes, no hot pixels."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trimgui.data.arrays import Flags
from trimgui.detection.image.filters import Stack, block_means, enlarge
from trimgui.detection.image.pixels import around, select, where
from trimgui.kernels import compiled
from trimgui.kernels import filters as kernels

# In units of the movie's range. Beyond it, squares would overflow single precision.
_LARGEST = 1e6
_NO_DATA = 1e30  # some programs mark missing pixels with the largest number that they have
_SPIKE_NOISE_UNITS = 5.0
# The smallest spot that optics can make leaves over a third of its height in the pixels beside its centre.
_SPIKE_SHOULDER = 0.2
_NOISE_SAMPLE_SIDE = 48  # about so many rows and columns give a plane's noise
_LEAST_NOISE = 1e-4  # of the movie's range
_RING = np.pad(np.zeros((3, 3), bool), 1, constant_values=True)
_BESIDE = np.hypot(*np.mgrid[-2:3, -2:3]) == 1
_ODD_IN_RING = 2  # of its 16 pixels at each extreme, which leaves about one standard deviation to each side
_LEVEL_PIXELS = 100_000
_HOT_SHARE = 1 / 2000
_LEAST_SPAN = 1e-3  # of the whole range


@dataclass(frozen=True)
class Levels:
    """Clean pixels are `(value - offset) / span`. `step` is the gap between grey levels, in clean units."""

    offset: float
    span: float
    step: float


def measure_levels(frames: NDArray[Any]) -> Levels:
    values = frames.ravel()[:: 1 + 2 * (frames.size // (2 * _LEVEL_PIXELS))].astype(np.float64)
    values = np.sort(values[abs(values) < _NO_DATA])
    if not len(values):
        return Levels(0.0, 1.0, 0.0)
    offset = float(values[len(values) // 2])
    trim = int(_HOT_SHARE * len(values))
    # Hot pixels must not set the span, nor may it vanish where a noiseless frame is nearly empty.
    span = (
        max(float(values[-1 - trim] - values[trim]), _LEAST_SPAN * float(values[-1] - values[0])) or abs(offset) or 1.0
    )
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
    coarse = _fill(block_means(known, 2) / np.where(share > 0, share, np.float32(1)), share == 0)
    return np.where(holes, enlarge(coarse, 2, stack.shape), stack)


def _remove_spikes(stack: Stack, step: float) -> None:
    """Replace hot and dead pixels and cosmic rays, which stand far out while the pixels beside them do not."""
    if min(stack.shape[1:]) < 3:
        return
    stride = max(1, min(stack.shape[1:]) // _NOISE_SAMPLE_SIDE)
    rows = stack[:, ::stride]
    columns = np.arange(stack.shape[2])[::stride]
    noise = np.median(abs(rows.take(columns, axis=2) - rows.take(abs(columns - 1), axis=2)), axis=(1, 2))
    least_noise = np.float32(step / np.sqrt(2) + _LEAST_NOISE)
    pixels = where(_spike_candidates(stack, _SPIKE_NOISE_UNITS * np.maximum(noise, least_noise)))
    squares = around(stack, pixels, 2)
    ring = np.sort(squares[:, _RING], axis=1)
    beside = np.median(squares[:, _BESIDE], axis=1)
    ground = np.median(ring, axis=1)
    spread = (ring[:, -1 - _ODD_IN_RING] - ring[:, _ODD_IN_RING]) / 2
    height = stack[pixels] - ground
    spike = (abs(height) > _SPIKE_NOISE_UNITS * spread) & (abs(beside - ground) < _SPIKE_SHOULDER * abs(height))
    stack[select(pixels, spike)] = beside[spike]


def _spike_candidates(planes: Stack, least: Stack) -> Flags:
    """The pixels that differ from the one before by more than their plane's `least`, and are extremes of their column.

    The second condition leaves out the flanks of spots.
    """
    if compiled():
        return kernels.spike_candidates(planes, least)
    flags = abs(np.diff(planes, axis=2, prepend=planes[..., 1:2])) > least[:, None, None]
    frame, row, column = pixels = where(flags)
    above = planes[frame, abs(row - 1), column]
    below = planes[frame, np.minimum(row + 1, planes.shape[1] - 1), column]
    flags[pixels] = (planes[pixels] - above) * (planes[pixels] - below) >= 0
    return np.asarray(flags)
