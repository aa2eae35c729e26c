"""Cutting a frame into pieces that are connected at half their own height."""

from dataclasses import dataclass

import numpy as np

from trimgui.data.arrays import Flags
from trimgui.detection.gaussians.blobs import Shape
from trimgui.detection.image.background import GROUND_TILES, SMOOTHING, background, smoothed
from trimgui.detection.image.filters import (
    Stack,
    block_means,
    dilate,
    enlarge,
    gaussian_kernel,
    local_median,
    pooling_gain,
)
from trimgui.detection.image.noise import MEAN_TO_DEVIATION, TILE
from trimgui.detection.outlines.measuring import HALF
from trimgui.detection.outlines.rings import Rings, ring_labels

LEAST_LEVEL = 2.5
"""How high a pixel of a piece must be, in units of the noise."""

_CREST_PX = 3
_RIM_PX = 2


@dataclass(frozen=True, eq=False)
class Segments:
    """Images of the stack's shape, and the `count` of pieces.

    `labels` numbers each piece's pixels from 1, with their rim; `own` leaves out the rim, and `lit` the holes too.
    `height` is the smoothed image above its `ground`, and `crest` the highest nearby. `noise` is a map of its noise.
    """

    count: int
    labels: Stack
    own: Flags
    lit: Flags
    in_ring: Flags
    ground: Stack
    height: Stack
    crest: Stack
    noise: Stack


def segment(stack: Stack, pixel_noise: Stack, shape: Shape, seek_rings: Rings) -> Segments:
    from scipy import ndimage

    smooth = smoothed(stack, shape.depth)
    ground = background(smooth)
    height = smooth - ground
    gain = np.sum(gaussian_kernel(SMOOTHING) ** 2) / pooling_gain(stack.shape[1], shape.depth / 2)
    # Objects only add light, so the dips below the background show the cell's texture even in a crowd.
    dips = 2 * MEAN_TO_DEVIATION * local_median(block_means(np.maximum(-height, 0), TILE), GROUND_TILES)
    noise = np.maximum(pixel_noise * np.float32(gain), dips)
    # The crest of a wide object lies further from its outline. Erosion leaves only such objects.
    wide = dilate(-dilate(-height[..., ::2, ::2], 1), TILE // 2 + 1)
    crest = np.maximum(dilate(height, _CREST_PX), enlarge(wide, 2, stack.shape))
    crest = dilate(crest, int(np.ceil(shape.depth)), (1,))
    lit = (height > HALF * crest) & (height > enlarge(LEAST_LEVEL * noise, TILE, stack.shape))
    rings = ring_labels(height, LEAST_LEVEL * noise, seek_rings)
    # A ring is a piece of its own, whatever touches it.
    beside_ring = dilate(dilate(rings > 0, 1), stack.shape[1], (1,))
    inner, others = ndimage.label(_filled(lit) & ~beside_ring, _neighbours(stack.ndim, 1))
    inner, count = _renumbered(np.where(rings > 0, rings + others, inner))
    own = inner > 0
    labels = np.where(own, inner, dilate(dilate(inner, _RIM_PX), 1, (1,)))
    return Segments(count, labels, own, lit, rings > 0, ground, height, crest, noise)


def _renumbered(labels: Stack) -> tuple[Stack, int]:
    """With no number left out, and the count."""
    used = np.bincount(labels[labels > 0], minlength=1) > 0
    return labels if used[1:].all() else np.cumsum(used, dtype=np.int32)[labels], int(used.sum())


def _neighbours(axes: int, first: int) -> Flags:
    """Pixels that share a face, along the axes from `first` on."""
    from scipy import ndimage

    structure: Flags = ndimage.generate_binary_structure(axes, 1)
    for axis in range(first):
        structure.swapaxes(0, axis)[::2] = False
    return structure


def _filled(lit: Flags) -> Flags:
    """With the holes of each slice filled, unless they are as wide as the background's own reach."""
    from scipy import ndimage

    gaps, count = ndimage.label(~lit, _neighbours(lit.ndim, 2))
    # Most pixels are in the gap that reaches the corner, and need not be counted.
    pixels = np.flatnonzero(~lit & (gaps != gaps[..., :1, :1]))
    gap = gaps.take(pixels)
    is_hole = np.bincount(gap, minlength=count + 1) < np.pi * (GROUND_TILES * TILE) ** 2
    for edge in (gaps[..., 0], gaps[..., -1], gaps[..., 0, :], gaps[..., -1, :]):
        is_hole[edge] = False
    filled = lit.copy()
    filled.put(pixels[is_hole[gap]], True)
    return filled
