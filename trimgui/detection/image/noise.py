"""How strong the noise is at each place of a frame."""

import numpy as np

from trimgui.data.arrays import LEAST_DIVISOR, Flags
from trimgui.detection.image.filters import Stack, block_means, blur, pad, window_medians
from trimgui.kernels import compiled
from trimgui.kernels import filters as kernels

TILE = 8
"""Maps of noise hold one value for each square of this many pixels."""

SMOOTH = 1e-5
"""In clean units, a difference that is only the rounding of single precision."""

FOURTH_DIFFERENCE_GAIN = 6
MEAN_TO_DEVIATION = np.float32(np.sqrt(np.pi / 2))
MAP_ERROR = 1.15
"""The factor by which a map of noise may be off by chance."""

_LEAST_LIVE_SHARE = 0.25
_POOLED_TILES = 1.5


def fourth_difference(stack: Stack) -> Stack:
    """Spots, slopes and edges hardly reach this filter. It drops the border."""
    return np.diff(np.diff(stack, 2, axis=-2), 2, axis=-1)


def grain(stack: Stack) -> Stack:
    """A map of the pixel-to-pixel noise."""
    if min(stack.shape[-2:]) <= 2:
        return block_means(np.zeros_like(stack), TILE)
    mean, live = _roughness(stack)
    # Blanked and saturated areas have no noise, and must not dilute that of the pixels beside them.
    mean /= FOURTH_DIFFERENCE_GAIN * np.maximum(live, np.float32(_LEAST_LIVE_SHARE))
    return _settle(mean, live > _LEAST_LIVE_SHARE)


def _roughness(stack: Stack) -> tuple[Stack, Stack]:
    """Maps of the mean size of the fourth difference, and of the share of pixels where it is more than rounding."""
    if compiled():
        return kernels.roughness(stack, TILE, SMOOTH)
    size = pad(abs(fourth_difference(stack)), (1, 1), (1, 1), "edge")
    return block_means(size, TILE), block_means(size > SMOOTH, TILE)


def flat_share(stack: Stack, tiles: Flags) -> float:
    """The share of the pixels in these `tiles` that have no noise at all."""
    if min(stack.shape[-2:]) <= 2:
        return 0.0
    return 1 - float(_roughness(stack)[1][tiles].mean())


def texture(response: Stack) -> Stack:
    """A map of the spread of a filter's response, which also holds the cell's texture and traces of compression."""
    tiles = block_means(abs(response), TILE)
    return _settle(tiles, tiles > SMOOTH)


def _settle(tiles: Stack, live: Flags) -> Stack:
    """Standard deviations from mean sizes: a wide average, except where the near tiles clearly say otherwise."""
    padded = pad(np.where(live, tiles, np.float32(np.inf)), (1, 1), (1, 1), "constant", constant_values=np.inf)
    median = window_medians(padded, 1)
    weight = live.astype(np.float32)
    wide = blur(median * weight, _POOLED_TILES) / np.maximum(blur(weight, _POOLED_TILES), np.float32(LEAST_DIVISOR))
    return np.asarray(MEAN_TO_DEVIATION * np.clip(wide, median / MAP_ERROR, median * MAP_ERROR**2), np.float32)
