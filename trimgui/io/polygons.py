"""The union of regions, in outlines that do not overlap, since a `Region` takes an overlap for a hole."""

from collections.abc import Sequence

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints, expand_ranges
from trimgui.data.errors import TrimError
from trimgui.data.region import Outline, Region

_MOST_PIXELS = 200_000_000


def union(regions: Sequence[Region]) -> Region:
    """Regions that lie apart keep their outlines. The others are joined pixel by pixel, as ImageJ joins them."""
    corners = [np.concatenate(region.outlines) for region in regions]
    low = np.array([xy.min(axis=0) for xy in corners])
    high = np.array([xy.max(axis=0) for xy in corners])
    apart = np.array([((low <= high[k] + 1) & (high >= low[k] - 1)).all(axis=1).sum() == 1 for k in range(len(low))])
    outlines = [outline for k in np.flatnonzero(apart).tolist() for outline in regions[k].outlines]
    if not apart.all():
        low = np.floor(low).astype(np.int64)
        high = np.ceil(high).astype(np.int64) + 1
        origin = low[~apart].min(axis=0)
        width, height = map(int, high[~apart].max(axis=0) - origin)
        if width * height > _MOST_PIXELS:
            raise TrimError("The ROIs span too large an area to be joined; combine them in ImageJ and save the result.")
        mask = np.zeros((height, width), bool)
        for k in np.flatnonzero(~apart).tolist():
            left, top = low[k] - origin
            right, bottom = high[k] - origin
            mask[top:bottom, left:right] |= _covered_pixels(regions[k], low[k], high[k] - low[k])
        outlines += _trace(mask, origin - 0.5)
    return Region(tuple(outlines))


def _covered_pixels(region: Region, origin: Ints, size: Ints) -> Flags:
    """Along a row, each edge that is crossed switches between outside and inside."""
    switches = np.zeros((size[1], size[0]), bool)
    for outline in region.outlines:
        x0, y0 = (np.array(outline) - origin).T
        x1 = np.roll(x0, -1)
        y1 = np.roll(y0, -1)
        first, last = np.ceil(np.sort([y0, y1], axis=0)).astype(np.int64)
        edge, row = expand_ranges(first, last - first)
        x = x0[edge] + (row - y0[edge]) * (x1 - x0)[edge] / (y1 - y0)[edge]
        np.logical_xor.at(switches, (row, np.clip(np.ceil(x).astype(np.int64), 0, size[0] - 1)), True)
    return np.logical_xor.accumulate(switches, axis=1)


def _trace(mask: Flags, origin: Floats) -> list[Outline]:
    """An outline turns where an odd number of four neighbouring pixels are inside.

    Along any row or column those corners pair up, first with second, third with fourth, into its straight edges.
    """
    padded = np.pad(mask, 1)
    y, x = np.nonzero(padded[1:, 1:] ^ padded[:-1, 1:] ^ padded[1:, :-1] ^ padded[:-1, :-1])
    by_column = np.lexsort((y, x))
    vertical_partner = np.empty(len(x), np.int64)
    vertical_partner[by_column] = by_column[np.arange(len(x)) ^ 1]
    points = [(float(a), float(b)) for a, b in np.column_stack([x, y]) + origin]
    outlines = []
    visited = np.zeros(len(x), bool)
    for corner in range(0, len(x), 2):
        outline = []
        while not visited[corner]:
            visited[[corner, corner ^ 1]] = True
            outline += [points[corner], points[corner ^ 1]]
            corner = int(vertical_partner[corner ^ 1])
        if outline:
            outlines.append(tuple(outline))
    return outlines
