"""Which fitted blobs are objects of their own."""

import numpy as np

from trimgui.data.arrays import Flags, Floats
from trimgui.detection.gaussians.blobs import (
    HEIGHT,
    PLACE,
    SIZE,
    TOUCHING_SIGMAS,
    Blobs,
    Shape,
    axes,
    precision,
)
from trimgui.detection.gaussians.canvas import Canvas
from trimgui.detection.gaussians.seeds import RESOLVED_SIGMAS
from trimgui.neighbours import pairs_within

_NARROWEST = 0.55  # narrower than optics allow: a lucky pixel
_FLANK_SIGMAS = 2.5
_FLANK_HEIGHT = 0.25


def judge(canvas: Canvas, blobs: Blobs, shape: Shape, threshold: float) -> tuple[Flags, Flags]:
    """Which blobs to keep, and which must be fitted again since they shared their light with one that goes."""
    values = blobs["values"]
    xyz = values[:, PLACE]
    in_frame = abs(xyz - canvas.origins(blobs)).max(axis=1) < 1
    keep = (blobs["score"] > threshold) & in_frame & (axes(values)[0] > _NARROWEST)

    part, whole = pairs_within(blobs["frame"], shape.rounded(blobs), 2 * canvas.longest)
    xx, yy, xy, zz = precision(values[whole])
    x, y, z = (xyz[part] - xyz[whole]).T
    sigmas = np.sqrt(xx * x * x + yy * y * y + 2 * xy * x * y + zz * z * z)
    touching = sigmas < TOUCHING_SIGMAS
    part = part[touching]
    whole = whole[touching]
    sigmas = sigmas[touching]
    light = values[:, HEIGHT] * np.exp(2 * values[:, SIZE])
    keep[part[_is_flaw(values[part], values[whole], sigmas) & keep[whole] & (light[part] < light[whole])]] = False
    unsettled = np.zeros(len(blobs), bool)
    unsettled[whole[~keep[part]]] = True
    return keep, unsettled


def _is_flaw(part: Floats, whole: Floats, sigmas: Floats) -> Flags:
    """A blob inside a greater one only mends that one's fit, unless it is a bright spot on a wide, dim glow."""
    height = part[:, HEIGHT] / whole[:, HEIGHT]
    inside = (sigmas < RESOLVED_SIGMAS) | ((sigmas < _FLANK_SIGMAS) & (height < _FLANK_HEIGHT))
    on_glow = (height > 1 - _FLANK_HEIGHT) & (axes(whole)[0] > 2 * axes(part)[0])
    return np.asarray(inside & ~on_glow)
