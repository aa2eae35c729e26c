"""The pieces of a frame that have an outline: connected at half their own height, and darker all round."""

from dataclasses import dataclass

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints, sums
from trimgui.detection.gaussians.blobs import Shape
from trimgui.detection.image.filters import (
    Pixels,
    Stack,
    block_means,
    blur,
    dilate,
    enlarge,
    gaussian_kernel,
    in_tiles,
    local_median,
    pool_slices,
    pooling_gain,
    select,
    where,
)
from trimgui.detection.image.noise import MEAN_TO_DEVIATION, TILE
from trimgui.detection.outlines.measuring import HALF, Regions
from trimgui.detection.outlines.rings import ring_labels

SMOOTHING = 1.0
GROUND_TILES = 2
"""The background is the median of the tiles this far about a pixel, so what is wider than that counts as background."""

_LEAST_LEVEL, _CLEAR_LEVEL = 2.5, 4.0  # in units of the noise: of any pixel that counts, and of an outline
_CREST_PX = 3
_RIM_PX = 2
_EVEN = 0.8  # a dip to this share of the crest, beyond the noise, lies between two things
_BRIGHTEST_RIM, _OPEN_RIM = 1 / 3, 1 / 8


@dataclass(frozen=True, eq=False)
class Pieces:
    """`labels` numbers each piece's pixels from 1, with their rim. The other arrays have a row for each piece.

    `aspect` is the ratio of its two standard deviations, and `thickness` the smaller. `peak` is its height above the
    background, and `noise` that of the smoothed image there. `even` pieces have one crest, `hollow` ones are rings,
    and `cut` ones run out of the frame.
    """

    labels: Stack
    regions: Regions
    peak: Floats
    noise: Floats
    area: Floats
    aspect: Floats
    thickness: Floats
    bounded: Flags
    even: Flags
    hollow: Flags
    cut: Flags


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


def smoothed(stack: Stack, shape: Shape) -> Stack:
    depth = shape.depth / 2
    pooled = pool_slices(stack, depth)
    return blur(
        pooled if pooled is stack else pooled / pool_slices(np.ones_like(stack[:1, :, :1, :1]), depth), SMOOTHING
    )


def segment(stack: Stack, pixel_noise: Stack, shape: Shape, seek_rings: bool) -> Pieces:
    from scipy import ndimage

    smooth = smoothed(stack, shape)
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
    lit = (height > HALF * crest) & (height > enlarge(_LEAST_LEVEL * noise, TILE, stack.shape))
    rings = ring_labels(height, _LEAST_LEVEL * noise) if seek_rings else np.zeros(stack.shape, np.int32)
    # A ring is a piece of its own, whatever touches it.
    beside_ring = dilate(dilate(rings > 0, 1), stack.shape[1], (1,))
    inner, others = ndimage.label(_filled(lit) & ~beside_ring, _neighbours(stack.ndim, 1))
    inner, count = _renumbered(np.where(rings > 0, rings + others, inner))
    filled = inner > 0
    labels = np.where(filled, inner, dilate(dilate(inner, _RIM_PX), 1, (1,)))

    pixels = where(labels > 0)
    number, own, hole = labels[pixels] - 1, filled[pixels], filled[pixels] & ~lit[pixels]

    def mean(values: Stack, among: Flags) -> Floats:
        return sums(number, values * among, count) / np.maximum(np.bincount(number[among], minlength=count), 1)

    def most(values: Stack, among: Flags) -> Floats:
        largest = np.zeros(count)
        np.maximum.at(largest, number[among], values[among].astype(np.float64))
        return largest

    # One background for each piece, so that the rim of a cell, which is bright on one side, is no object.
    light = smooth[pixels] - mean(ground[pixels], own)[number]
    peak, local_noise = mean(crest[pixels], own & ~hole), mean(noise[in_tiles(pixels, TILE)], own)
    top = most(height[pixels], own)
    # A stretch of shaft between two cargoes ends only because something brighter is near.
    leaning = most(light, ~own & (_EVEN * crest[pixels] > top[number])) > _EVEN * peak
    bounded = (mean(light, ~own) < _BRIGHTEST_RIM * top) & ~leaning & (HALF * top > _CLEAR_LEVEL * local_noise)
    # The rim of a cell stands above the local median too, but is no brighter than the cell beside it.
    bounded &= mean(light > mean(light, own)[number], ~own) < _OPEN_RIM
    ring = most(rings[pixels], own) > 0

    jitter = _LEAST_LEVEL * local_noise * np.sqrt(1 + shape.shot * np.maximum(peak, 0))
    on_crest = own & ~hole & (height[pixels] > _EVEN * crest[pixels] - jitter[number])
    crests = _count_parts(stack.shape, select(pixels, on_crest), number[on_crest], count)
    # A hole at the middle of a piece makes it a ring; one off the middle is a gap between things that touch.
    shift = np.hypot(*(np.subtract(mean(along, hole), mean(along, own)) for along in pixels[-2:]))
    area = _projected_area(number, pixels, own, count)
    hollow = (mean(hole, own) > 0) & (shift < np.sqrt(area / np.pi) / 2)
    hollow |= ring
    row, column = pixels[-2:]
    at_edge = (row == 0) | (column == 0) | (row == stack.shape[-2] - 1) | (column == stack.shape[-1] - 1)

    # The outline lies between pixels: cover rises from 0 to 1 as the light passes half of the crest.
    cover = np.clip(
        HALF + 2 * (height[pixels] / np.maximum(crest[pixels], np.maximum(peak, local_noise)[number] * HALF) - HALF),
        0,
        1,
    )
    cover = np.where(hole, 1, np.where(own, np.maximum(cover, HALF), np.minimum(cover, HALF - 1e-6)))
    weight = np.where(hollow[number], cover, cover * np.maximum(height[pixels], 0))
    regions = Regions(number, pixels, cover, stack[pixels] - ground[pixels], weight)
    x, y = (along - mean(along, own)[number] for along in (column, row))
    aspect, thickness = _proportions(mean(x * x, own), mean(y * y, own), mean(x * y, own), area)
    return Pieces(
        labels,
        regions,
        top,
        local_noise,
        area,
        aspect,
        thickness,
        bounded | ring,
        crests <= 1,
        hollow,
        mean(at_edge * 1.0, own) > 0,
    )


def _proportions(xx: Floats, yy: Floats, xy: Floats, area: Floats) -> tuple[Floats, Floats]:
    """Aspect and thickness from second moments. A bent piece gets those of an ellipse of its area and spread."""
    spread = xx + yy + 1
    uneven = np.hypot(xx - yy, 2 * xy) / spread
    straight = np.sqrt((1 + uneven) / (1 - uneven))
    # For an ellipse, 2π (xx + yy) / area = (aspect + 1 / aspect) / 2. That says little of a nearly round one.
    bent = np.exp(np.arccosh(np.maximum(2 * np.pi * (xx + yy) / np.maximum(area, 1), 1)))
    aspect = np.where(bent > 2, np.maximum(bent, straight), straight)
    return aspect, np.sqrt(spread / (1 + aspect**2))


def _renumbered(labels: Stack) -> tuple[Stack, int]:
    """With no number left out, and the count."""
    used = np.bincount(labels[labels > 0], minlength=1) > 0
    return labels if used[1:].all() else np.cumsum(used, dtype=np.int32)[labels], int(used.sum())


def _projected_area(number: Ints, pixels: Pixels, own: Flags, count: int) -> Floats:
    """The area of each piece's widest slice."""
    slices = int(pixels[1].max(initial=0)) + 1
    areas = np.bincount((number * slices + pixels[1])[own], minlength=count * slices).reshape(count, slices)
    return np.asarray(areas.max(axis=1), np.float64)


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

    gaps, _ = ndimage.label(~lit, _neighbours(lit.ndim, 2))
    is_hole = np.bincount(gaps.ravel()) < np.pi * (GROUND_TILES * TILE) ** 2
    for edge in (gaps[..., 0], gaps[..., -1], gaps[..., 0, :], gaps[..., -1, :]):
        is_hole[edge] = False
    is_hole[0] = True
    return np.asarray(is_hole[gaps])


def _count_parts(shape: tuple[int, ...], pixels: Pixels, number: Ints, count: int) -> Ints:
    """Into how many connected parts these pixels of each piece fall."""
    from scipy import ndimage

    marked = np.zeros(shape, bool)
    marked[pixels] = True
    structure = np.zeros_like(_neighbours(len(shape), 1))
    structure[1] = True
    _, first = np.unique(ndimage.label(marked, structure)[0][pixels], return_index=True)
    return np.bincount(number[first], minlength=count)
