"""The background about the objects, as a local median of the smoothed image."""

import numpy as np

from trimgui.data.arrays import Ints
from trimgui.detection.image.filters import Stack, blur, local_median, pool_slices
from trimgui.detection.image.noise import TILE

SMOOTHING = 1.0
GROUND_TILES = 2
"""The background is the median of the tiles this far about a pixel, so what is wider than that counts as background."""


def background(smooth: Stack) -> Stack:
    """Of a smoothed stack, for each pixel."""
    if min(smooth.shape[-2:]) <= (GROUND_TILES + 1) * TILE:
        return np.broadcast_to(np.median(smooth, axis=(-2, -1), keepdims=True), smooth.shape)
    tiles = local_median(smooth[..., TILE // 2 :: TILE, TILE // 2 :: TILE], GROUND_TILES)
    rows, columns = (_between_tiles(*sizes) for sizes in zip(smooth.shape[-2:], tiles.shape[-2:], strict=True))
    tiles = tiles[..., columns[0]] * (1 - columns[2]) + tiles[..., columns[1]] * columns[2]
    return np.asarray(tiles[..., rows[0], :] * (1 - rows[2][:, None]) + tiles[..., rows[1], :] * rows[2][:, None])


def _between_tiles(pixels: int, tiles: int) -> tuple[Ints, Ints, Stack]:
    place = np.clip((np.arange(pixels) - TILE // 2) / TILE, 0, tiles - 1)
    before = place.astype(np.int64)
    return before, np.minimum(before + 1, tiles - 1), (place - before).astype(np.float32)


def smoothed(stack: Stack, depth: float) -> Stack:
    """By `SMOOTHING` within a slice, and along z by half the `depth` of the usual spot."""
    if stack.shape[1] > 1:
        stack = pool_slices(stack, depth / 2) / pool_slices(np.ones_like(stack[:1, :, :1, :1]), depth / 2)
    return blur(stack, SMOOTHING)
