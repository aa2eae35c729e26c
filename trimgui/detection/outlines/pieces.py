"""What each piece of a frame is like, which decides whether it is an object with an outline."""

from dataclasses import dataclass

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints, sums
from trimgui.detection.gaussians.blobs import Shape
from trimgui.detection.image.filters import Stack
from trimgui.detection.image.noise import TILE
from trimgui.detection.image.pixels import in_tiles, select, where
from trimgui.detection.outlines.measuring import HALF, JUST_OUTSIDE, Regions
from trimgui.detection.outlines.rings import Rings
from trimgui.detection.outlines.segmenting import LEAST_LEVEL, Segments, segment

_CLEAR_LEVEL = 4.0  # of an outline, in units of the noise
_EVEN = 0.8  # a dip to this share of the crest, beyond the noise, lies between two things
_BRIGHTEST_RIM = 1 / 3  # the mean of a rim, as a share of the piece's top
_OPEN_RIM = 1 / 8  # the share of a rim that may be brighter than the piece


@dataclass(frozen=True, eq=False)
class Pieces:
    """`labels` numbers each piece's pixels from 1, with their rim. The other arrays have a row for each piece.

    `aspect` is the ratio of its two standard deviations, and `thickness` the smaller. `peak` is its height above the
    background, and `noise` that of the smoothed image there. `bounded` pieces are darker all round, `even` ones have
    one crest, `hollow` ones are rings, and `cut` ones run out of the frame.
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


class _Rows:
    """A row for each pixel of each piece and its rim."""

    def __init__(self, segments: Segments) -> None:
        self.pixels = pixels = where(segments.labels > 0)
        self.count = segments.count
        self.number: Ints = segments.labels[pixels] - 1
        self.own: Flags = segments.own[pixels]
        self.hole: Flags = self.own & ~segments.lit[pixels]
        self.ground: Stack = segments.ground[pixels]
        self.height: Stack = segments.height[pixels]
        self.crest: Stack = segments.crest[pixels]

    def mean(self, values: Stack, among: Flags) -> Floats:
        pixels = np.maximum(np.bincount(self.number[among], minlength=self.count), 1)
        return np.asarray(sums(self.number, values * among, self.count) / pixels)

    def most(self, values: Stack, among: Flags) -> Floats:
        largest = np.zeros(self.count)
        np.maximum.at(largest, self.number[among], values[among].astype(np.float64))
        return largest


def find_pieces(stack: Stack, pixel_noise: Stack, shape: Shape, seek_rings: Rings) -> Pieces:
    segments = segment(stack, pixel_noise, shape, seek_rings)
    rows = _Rows(segments)
    pixels = rows.pixels
    own = rows.own
    solid = rows.own & ~rows.hole
    top = rows.most(rows.height, own)
    crest = rows.mean(rows.crest, solid)
    noise = rows.mean(segments.noise[in_tiles(pixels, TILE)], own)
    area = _projected_area(rows)
    ring = rows.most(segments.in_ring[pixels], own) > 0
    bounded = ring | (_is_bounded(rows, top, crest) & (HALF * top > _CLEAR_LEVEL * noise))

    jitter = LEAST_LEVEL * noise * np.sqrt(1 + shape.shot * np.maximum(crest, 0))
    on_crest = solid & (rows.height > _EVEN * rows.crest - jitter[rows.number])
    even = _count_parts(stack.shape, rows, on_crest) <= 1
    # A hole at the middle of a piece makes it a ring; one off the middle is a gap between things that touch.
    shift = np.hypot(*(np.subtract(rows.mean(along, rows.hole), rows.mean(along, own)) for along in pixels[-2:]))
    hollow = ring | ((rows.mean(rows.hole, own) > 0) & (shift < np.sqrt(area / np.pi) / 2))
    row, column = pixels[-2:]
    at_edge = (row == 0) | (column == 0) | (row == stack.shape[-2] - 1) | (column == stack.shape[-1] - 1)
    cut = rows.mean(at_edge, own) > 0

    cover = _cover(rows, np.maximum(crest, noise))
    weight = np.where(hollow[rows.number], cover, cover * np.maximum(rows.height, 0))
    regions = Regions(rows.number, pixels, cover, stack[pixels] - rows.ground, weight)
    aspect, thickness = _proportions(rows, area)
    return Pieces(segments.labels, regions, top, noise, area, aspect, thickness, bounded, even, hollow, cut)


def _is_bounded(rows: _Rows, top: Floats, crest: Floats) -> Flags:
    number = rows.number
    own = rows.own
    rim = ~rows.own
    # The rim of a cell stands above the local median too. With one background for each piece, it shows a bright side.
    light = rows.height + rows.ground - rows.mean(rows.ground, own)[number]
    open_side = rows.mean(light > rows.mean(light, own)[number], rim) >= _OPEN_RIM
    # A stretch of shaft between two cargoes ends only because something brighter is near.
    leaning = rows.most(light, rim & (_EVEN * rows.crest > top[number])) > _EVEN * crest
    return np.asarray((rows.mean(light, rim) < _BRIGHTEST_RIM * top) & ~open_side & ~leaning)


def _cover(rows: _Rows, crest: Floats) -> Floats:
    """The outline lies between pixels: cover rises from 0 to 1 as the light passes half of the crest."""
    share = rows.height / np.maximum(rows.crest, HALF * crest[rows.number])
    cover = np.clip(HALF + 2 * (share - HALF), 0, 1)
    return np.where(rows.hole, 1, np.where(rows.own, np.maximum(cover, HALF), np.minimum(cover, JUST_OUTSIDE)))


def _proportions(rows: _Rows, area: Floats) -> tuple[Floats, Floats]:
    """Aspect and thickness from second moments. A bent piece gets those of an ellipse of its area and spread."""
    y, x = (along - rows.mean(along, rows.own)[rows.number] for along in rows.pixels[-2:])
    xx, yy, xy = (rows.mean(product, rows.own) for product in (x * x, y * y, x * y))
    spread = xx + yy + 1
    uneven = np.hypot(xx - yy, 2 * xy) / spread
    straight = np.sqrt((1 + uneven) / (1 - uneven))
    # For an ellipse, 2π (xx + yy) / area = (aspect + 1 / aspect) / 2. That says little of a nearly round one.
    bent = np.exp(np.arccosh(np.maximum(2 * np.pi * (xx + yy) / np.maximum(area, 1), 1)))
    aspect = np.where(bent > 2, np.maximum(bent, straight), straight)
    return aspect, np.sqrt(spread / (1 + aspect**2))


def _projected_area(rows: _Rows) -> Floats:
    """The area of each piece's widest slice."""
    slices = int(rows.pixels[1].max(initial=0)) + 1
    areas = np.bincount((rows.number * slices + rows.pixels[1])[rows.own], minlength=rows.count * slices)
    return np.asarray(areas.reshape(rows.count, slices).max(axis=1), np.float64)


def _count_parts(shape: tuple[int, ...], rows: _Rows, among: Flags) -> Ints:
    """Into how many connected parts these pixels of each piece fall."""
    from scipy import ndimage

    pixels = select(rows.pixels, among)
    marked = np.zeros(shape, bool)
    marked[pixels] = True
    within_frame = np.zeros((3,) * len(shape), bool)
    within_frame[1] = True
    _, first = np.unique(ndimage.label(marked, within_frame)[0][pixels], return_index=True)
    return np.bincount(rows.number[among][first], minlength=rows.count)
