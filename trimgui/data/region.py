"""The part of the image to track in."""

from dataclasses import dataclass

import numpy as np

from trimgui.data.arrays import Flags, Floats

Outline = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Region:
    """Closed polygons in stored coordinates. A point is inside when an odd number of them surround it."""

    outlines: tuple[Outline, ...]

    def contains(self, xy: Floats) -> Flags:
        x, y = xy.T
        inside = np.zeros(len(xy), bool)
        for outline in self.outlines:
            for (x0, y0), (x1, y1) in zip(outline, outline[1:] + outline[:1], strict=True):
                if y0 != y1:
                    inside ^= ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))
        return inside
