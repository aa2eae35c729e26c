"""Place, size and outline of objects that are given as pixels."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from trimgui.data.arrays import LEAST_DIVISOR, Flags, Floats, Ints, group_bounds, sums
from trimgui.data.outlines import Outlines
from trimgui.data.spots import Spots
from trimgui.detection.image.pixels import Pixels, select
from trimgui.detection.outlines.middle_line import middle_line_length

HALF = 0.5
"""An outline runs where an object is at this share of its height, which is where it covers this share of a pixel."""

JUST_OUTSIDE = HALF - 1e-6

_SIZE_STEP = 16
_MOST_CORNERS = 48
_PIXEL_VARIANCE = 1 / 12


@dataclass(frozen=True, eq=False)
class Regions:
    """A row for each pixel of each object: the object's `number`, from 0 with none left out, and the pixel's index.

    `cover` is the share of the pixel that lies within the outline, `light` its signal above the background, and
    `weight` its weight in the object's centre.
    """

    number: Ints
    pixels: Pixels
    cover: Floats
    light: Floats
    weight: Floats

    def of(self, chosen: Flags) -> "Regions":
        """Those of the `chosen` objects, numbered anew."""
        rows = chosen[self.number]
        number = (np.cumsum(chosen) - 1)[self.number[rows]]
        return Regions(number, select(self.pixels, rows), self.cover[rows], self.light[rows], self.weight[rows])


def measure(regions: Regions, z_scale: float) -> Spots:
    """One spot for each object, in pixels and slices. Sizes are those of its projection; its length includes z."""
    number = regions.number
    frames, depth, row, column = regions.pixels
    count = int(number.max(initial=-1)) + 1
    frame = np.zeros(count, np.int64)
    frame[number] = frames
    weight = sums(number, regions.weight, count)
    xyz = np.column_stack([column, row, depth])
    position = np.column_stack([sums(number, regions.weight * along, count) / weight for along in xyz.T])
    variance = np.column_stack([sums(number, regions.weight * d**2, count) for d in (xyz - position[number]).T])
    # The pixels along the outline may each be in or out, which shifts the centre by their distance over the area.
    volume = sums(number, regions.cover, count)[:, None]
    error = np.sqrt(variance / weight[:, None] + _PIXEL_VARIANCE) / volume ** (3 / 4)

    number, places, cover = _projected(regions, z_scale)
    area = sums(number, cover, count)
    angle = _angle(number, places, cover, count)
    inside = cover >= HALF
    length = np.maximum(middle_line_length(number[inside], places[inside], angle), 2 * np.sqrt(area / np.pi))
    # A rod with round ends has the area length * width - (1 - π / 4) * width².
    ends = 1 - np.pi / 4
    width = (length - np.sqrt(length**2 - 4 * ends * area)) / (2 * ends)
    features = {
        "intensity": sums(regions.number, regions.light, count),
        "radius": np.sqrt(area / (np.pi * np.log(2))),  # of the Gaussian with this area at half its height
        "length": length,
        "width": width,
        "area": area,
        "angle": np.degrees(angle) % 180,
    }
    return Spots(frame, position, "px", features, error, _outlines(number, places, cover))


def _projected(regions: Regions, z_scale: float) -> tuple[Ints, Floats, Floats]:
    """Each object's pixels seen from above, sorted by object, row and column: number, (x, y, mean z) and cover."""
    _, depth, row, column = regions.pixels
    order = np.lexsort((column, row, regions.number))
    number = regions.number[order]
    row = row[order]
    column = column[order]
    cover = regions.cover[order]
    if not len(number):
        return number, np.zeros((0, len(regions.pixels) - 1)), cover
    first = group_bounds((number * (row.max() + 1) + row) * (column.max() + 1) + column)[:-1]
    z = np.add.reduceat(cover * depth[order], first) / np.maximum(np.add.reduceat(cover, first), LEAST_DIVISOR)
    return number[first], np.column_stack([column[first], row[first], z * z_scale]), np.maximum.reduceat(cover, first)


def _angle(number: Ints, places: Floats, cover: Floats, count: int) -> Floats:
    """Of the long axis, from the second moments."""
    x, y = (d - (sums(number, cover * d, count) / sums(number, cover, count))[number] for d in places.T[:2])
    return np.asarray(
        np.arctan2(sums(number, 2 * cover * x * y, count), sums(number, cover * (x**2 - y**2), count)) / 2
    )


def _outlines(number: Ints, places: Floats, cover: Floats) -> Outlines:
    """Objects of about one size are traced together, as setting up a tracing takes longer than one does."""
    if not len(number):
        return Outlines.of([])
    xy = places[:, :2].astype(np.int64)
    first = group_bounds(number)[:-1]
    corner = np.minimum.reduceat(xy, first) - 1
    size = -(-(np.maximum.reduceat(xy, first) + 2 - corner) // _SIZE_STEP) * _SIZE_STEP
    sizes, kind = np.unique(size, axis=0, return_inverse=True)
    lines: dict[int, Floats] = {}
    for index, (width, height) in enumerate(sizes.tolist()):
        members = np.flatnonzero(kind == index)
        rows = np.flatnonzero(kind[number] == index)
        pictures = np.zeros((len(members), height, width))
        column, row = (xy[rows] - corner[number[rows]]).T
        pictures[np.searchsorted(members, number[rows]), row, column] = cover[rows]
        lines.update(zip(members.tolist(), _longest_contours(pictures, corner[members]), strict=True))
    return Outlines.of([line[:: 1 + (len(line) > _MOST_CORNERS)] for _, line in sorted(lines.items())])


def _longest_contours(pictures: Floats, corners: Ints) -> Iterator[Floats]:
    """Of each of (n, rows, columns), which are empty at their edges and start at the (n, 2) `corners` in x and y."""
    from contourpy import contour_generator

    count, height, width = pictures.shape
    owner, row, column = np.ogrid[:count, :height, :width]
    grids = np.broadcast_arrays(corners[owner, 0] + column, corners[owner, 1] + row, pictures)
    x, y, z = (grid.reshape(-1, width) for grid in grids)
    tracer = contour_generator(x, y, z, line_type="ChunkCombinedOffset", chunk_size=(height, 0))
    chunks: Any = tracer.lines((HALF + JUST_OUTSIDE) / 2)
    for points, ends in zip(*chunks, strict=True):
        longest = np.argmax(np.diff(ends))
        yield points[ends[longest] : ends[longest + 1] - 1]
