"""Which fitted blobs are objects of their own."""

import numpy as np

from trimgui.data.arrays import Flags
from trimgui.detection.blobs import (
    HEIGHT,
    SIZE,
    Blobs,
    Canvas,
    Shape,
    X,
    Y,
    axes,
    close_pairs,
    precision,
)
from trimgui.detection.filters import Stack, interpolate, noise_gain

_LEAST_SIGMA = 0.55  # narrower than optics allow: a lucky pixel
_DIRECTIONS = 24
_RAYS = np.outer([0.5, 0.75, 1], np.exp(2j * np.pi * np.arange(_DIRECTIONS) / _DIRECTIONS)).ravel()


def judge(
    canvas: Canvas, response: Stack, blobs: Blobs, fresh: Flags, shape: Shape, threshold: float
) -> tuple[Flags, Flags]:
    """Which blobs to keep, and which shared their light with one that goes. `fresh` ones have just been fitted."""
    values = blobs["values"]
    xy, short = values[:, X : Y + 1], axes(values)[0]
    keep = (blobs["score"] > threshold) & (abs(xy - canvas.origins(blobs)).max(axis=1) < 1)
    keep &= short > _LEAST_SIGMA
    keep[keep & fresh] = ~_on_ridge(blobs[keep & fresh], response, shape.sigma)
    part, whole = close_pairs(blobs["frame"], xy, 2 * canvas.longest)
    (xx, yy, cross), (x, y) = precision(values[whole]), (xy[part] - xy[whole]).T
    distance = np.sqrt(xx * x * x + yy * y * y + 2 * cross * x * y)
    light = values[:, HEIGHT] * np.exp(2 * values[:, SIZE])
    height = values[part, HEIGHT] / values[whole, HEIGHT]
    # A blob inside a greater one is a flaw in that one's fit, unless it is a bright spot on a wide, dim glow.
    inside = (distance < 1.5) | ((distance < 2.5) & (height < 0.25))
    distinct = (height > 0.7) & (short[whole] > 1.8 * short[part])
    # Two pieces of a rod are alike, drawn out towards each other, and have no valley between them.
    middle = interpolate(response, blobs["frame"][part], (xy[part] + xy[whole]) / 2)
    level = interpolate(response, blobs["frame"], xy)
    jitter = 2 * noise_gain(*shape.band) * blobs["noise"][part]
    drawn_out = np.hypot(x, y) > 1.4 * distance * short[whole]
    joined = drawn_out & (distance < 4.5) & (middle + jitter > 0.95 * np.maximum(level[part], level[whole]))
    keep[part[(joined | inside) & ~distinct & keep[whole] & (light[part] < light[whole])]] = False
    bereft = np.zeros(len(blobs), bool)
    bereft[whole[~keep[part] & ((distance < 4.5) | (np.hypot(x, y) < 4 * shape.sigma))]] = True
    return keep, bereft


def _on_ridge(blobs: Blobs, response: Stack, sigma: float) -> Flags:
    """Blobs from which the image runs on level in two opposite directions: pieces of a filament or a cell's edge."""
    frame, centre = blobs["frame"], blobs["values"][:, X : Y + 1]
    length = np.maximum(2.2 * axes(blobs["values"])[1], 4.5 * sigma)
    _, height, width = response.shape
    x = (centre[:, :1] + 0.5 + length[:, None] * _RAYS.real).clip(0, width - 1).astype(np.int64)
    y = (centre[:, 1:] + 0.5 + length[:, None] * _RAYS.imag).clip(0, height - 1).astype(np.int64)
    along = response.take((frame[:, None] * height + y) * width + x).reshape(-1, 3, _DIRECTIONS)
    along /= np.maximum(interpolate(response, frame, centre), 1e-12)[:, None, None]
    level = (along.min(axis=1) > 0.4) & (along.mean(axis=1) > 0.55) & (along.max(axis=1) < 1.5)
    opposite = np.any([np.roll(level, _DIRECTIONS // 2 + bend, axis=1) for bend in range(-3, 4)], axis=0)
    return np.asarray((level & opposite).any(axis=1))
