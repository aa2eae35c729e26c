"""Which fitted blobs are objects of their own."""

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints
from trimgui.detection.blobs import HEIGHT, SIZE, Blobs, Canvas, Shape, X, Y, axes, close_pairs, precision
from trimgui.detection.filters import Stack, interpolate, noise_gain
from trimgui.detection.fitting import TOUCHING_SIGMAS
from trimgui.detection.noise import SMOOTH

_LEAST_SIGMA = 0.55  # narrower than optics allow: a lucky pixel
_DIRECTIONS = 24
_RAYS = np.outer([0.5, 0.75, 1], np.exp(2j * np.pi * np.arange(_DIRECTIONS) / _DIRECTIONS)).ravel()


def judge(
    canvas: Canvas, response: Stack, blobs: Blobs, fresh: Flags, shape: Shape, threshold: float
) -> tuple[Flags, Flags]:
    """Which blobs to keep, and which shared their light with one that goes. `fresh` ones have just been fitted."""
    values = blobs["values"]
    xy = values[:, X : Y + 1]
    in_frame = abs(xy - canvas.origins(blobs)).max(axis=1) < 1
    keep = (blobs["score"] > threshold) & in_frame & (axes(values)[0] > _LEAST_SIGMA)
    keep[keep & fresh] = ~_on_ridge(blobs[keep & fresh], response, shape.sigma)

    part, whole = close_pairs(blobs["frame"], xy, 2 * canvas.longest)
    (xx, yy, cross), (x, y) = precision(values[whole]), (xy[part] - xy[whole]).T
    sigmas = np.sqrt(xx * x * x + yy * y * y + 2 * cross * x * y)
    touching = sigmas < TOUCHING_SIGMAS
    part, whole, sigmas = part[touching], whole[touching], sigmas[touching]
    light = values[:, HEIGHT] * np.exp(2 * values[:, SIZE])
    one = _is_flaw(values[part], values[whole], sigmas) | _is_piece(blobs[part], blobs[whole], sigmas, response, shape)
    one |= _share_plateau(blobs[part], blobs[whole], canvas.original)
    keep[part[one & keep[whole] & (light[part] < light[whole])]] = False
    bereft = np.zeros(len(blobs), bool)
    bereft[whole[~keep[part]]] = True
    return keep, bereft


def _is_flaw(part: Floats, whole: Floats, sigmas: Floats) -> Flags:
    """A blob inside a greater one only mends that one's fit, unless it is a bright spot on a wide, dim glow."""
    height = part[:, HEIGHT] / whole[:, HEIGHT]
    inside = (sigmas < 1.5) | ((sigmas < 2.5) & (height < 0.25))
    return np.asarray(inside & ((height < 0.7) | (axes(whole)[0] < 1.8 * axes(part)[0])))


def _is_piece(part: Blobs, whole: Blobs, sigmas: Floats, response: Stack, shape: Shape) -> Flags:
    """Of two pieces of a rod the greater is drawn out towards the other, and no valley lies between them."""
    first, middle, last = _between(response, part, whole)
    drawn_out = np.hypot(*(whole["values"] - part["values"])[:, X : Y + 1].T) > 1.4 * sigmas * axes(whole["values"])[0]
    # The more usual rods are in this movie, the deeper a valley must be.
    evenness = 1 - 0.2 * min(shape.stretch_spread, 1)
    jitter = 2 * noise_gain(*shape.band) * part["noise"]
    return np.asarray(drawn_out & (middle + jitter > evenness * np.maximum(first, last)))


def _share_plateau(part: Blobs, whole: Blobs, image: Stack) -> Flags:
    """The flat top of one saturated spot is fitted better by several blobs, which means nothing."""
    first, middle, last = _between(image, part, whole)
    ceiling = image.max(axis=(1, 2))[part["frame"]]
    high = np.minimum(first, last) > ceiling - 0.2 * whole["values"][:, HEIGHT]
    return np.asarray(high & (middle > ceiling - SMOOTH))


def _between(image: Stack, part: Blobs, whole: Blobs) -> Floats:
    """The image at the first of two blobs, halfway, and at the second."""
    start, end = part["values"][:, X : Y + 1], whole["values"][:, X : Y + 1]
    return interpolate(image, part["frame"], np.array([start, (start + end) / 2, end]))


def _on_ridge(blobs: Blobs, response: Stack, sigma: float) -> Flags:
    """Blobs from which the image runs on level in two opposite directions: pieces of a filament or a cell's edge."""
    frame, centre = blobs["frame"], blobs["values"][:, X : Y + 1]
    rays = np.maximum(2.2 * axes(blobs["values"])[1], TOUCHING_SIGMAS * sigma)[:, None] * _RAYS
    _, height, width = response.shape
    x: Ints = (centre[:, :1] + 0.5 + rays.real).clip(0, width - 1).astype(np.int64)
    y: Ints = (centre[:, 1:] + 0.5 + rays.imag).clip(0, height - 1).astype(np.int64)
    along = response.take((frame[:, None] * height + y) * width + x).reshape(-1, 3, _DIRECTIONS)
    along /= np.maximum(interpolate(response, frame, centre), 1e-12)[:, None, None]
    level = (along.min(axis=1) > 0.4) & (along.mean(axis=1) > 0.55) & (along.max(axis=1) < 1.5)
    opposite = np.any([np.roll(level, _DIRECTIONS // 2 + bend, axis=1) for bend in range(-3, 4)], axis=0)
    return np.asarray((level & opposite).any(axis=1))
