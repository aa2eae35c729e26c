"""How strong the noise is at each place of a frame."""

import numpy as np

from trimgui.data.arrays import Flags
from trimgui.detection.filters import Stack, block_means, blur

TILE = 8
"""Maps of noise hold one value for each square of this many pixels."""

SMOOTH = 1e-5
"""In clean units, a difference that is only the rounding of single precision."""

_MEAN_TO_DEVIATION = np.float32(np.sqrt(np.pi / 2))


def fourth_difference(stack: Stack) -> Stack:
    """Spots, slopes and edges hardly reach this filter, which multiplies white noise by 6. It drops the border."""
    return np.diff(np.diff(stack, 2, axis=1), 2, axis=2)


def grain(stack: Stack) -> Stack:
    """A map of the pixel-to-pixel noise."""
    if min(stack.shape[1:]) < 3:
        return block_means(np.zeros_like(stack), TILE)
    size = np.pad(abs(fourth_difference(stack)), ((0, 0), (1, 1), (1, 1)), "edge")
    # Blanked and saturated areas have no noise, and must not dilute that of the pixels beside them.
    live = block_means(size > SMOOTH, TILE)
    return _settle(block_means(size, TILE) / np.maximum(6 * live, np.float32(1.5)), live > 0.25)


def clutter(response: Stack) -> Stack:
    """A map of the spread of a filter's response, which also holds texture and the traces of compression."""
    tiles = block_means(abs(response), TILE)
    return _settle(tiles, tiles > SMOOTH)


def block_step(stack: Stack) -> float:
    """The usual jump between the 8 x 8 blocks of strongly compressed frames; 0 for any others."""
    steps = abs(np.diff(stack[:, ::4], axis=2))
    phases = [steps[..., phase::8] for phase in range(8)]
    jumps = [phase[phase > SMOOTH] for phase in phases]
    most = max(jumps, key=len)
    return float(np.median(most)) if len(most) > 1.5 * np.median([len(each) for each in jumps]) + 100 else 0.0


def _settle(tiles: Stack, live: Flags) -> Stack:
    """Standard deviations from mean sizes: a wide average, except where the near tiles clearly say more."""
    padded = np.pad(np.where(live, tiles, np.float32(np.inf)), ((0, 0), (1, 1), (1, 1)), constant_values=np.inf)
    height, width = tiles.shape[1:]
    near = np.stack([padded[:, i : i + height, j : j + width] for i in range(3) for j in range(3)], axis=-1)
    near.sort(axis=-1)
    count = np.isfinite(near).sum(axis=-1, keepdims=True)
    median = np.where(count > 0, np.take_along_axis(near, count // 2, axis=-1), np.float32(0))[..., 0]
    weight = live.astype(np.float32)
    wide = blur(median * weight, 1.5) / np.maximum(blur(weight, 1.5), np.float32(1e-6))
    return np.asarray(_MEAN_TO_DEVIATION * np.clip(wide, median / 1.15, median * 1.4), np.float32)
