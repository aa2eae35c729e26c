"""From clean frames to fitted blobs."""

import numpy as np

from trimgui.data.arrays import Flags
from trimgui.detection.gaussians.blobs import TOUCHING_SIGMAS, Blobs, Shape
from trimgui.detection.gaussians.canvas import Canvas
from trimgui.detection.gaussians.fitting import fit
from trimgui.detection.gaussians.pruning import judge
from trimgui.detection.gaussians.seeds import first_seeds, response_seeds
from trimgui.detection.gaussians.splitting import split_pairs
from trimgui.detection.image.filters import Stack, band_pass, noise_gain, pool_slices
from trimgui.detection.image.noise import MAP_ERROR, TILE, texture
from trimgui.detection.image.pixels import Pixels, around, in_tiles

_SEED_SHARE = 0.9  # a fit can raise a score a little above that of its seed
_ECHO = 0.15  # what a fit leaves of a spot that is not quite Gaussian, as a share of its response


def response_of(stack: Stack, shape: Shape) -> Stack:
    return band_pass(pool_slices(stack, shape.depth), *shape.band)


def find_blobs(
    stack: Stack, noise: Stack, ceiling: float, taken: Flags, shape: Shape, threshold: float, split: bool
) -> tuple[Blobs, Stack]:
    """The bright blobs of each frame outside the `taken` pixels, and the frames without them.

    `noise` is a map of one pixel's noise, which texture may raise up to the `ceiling`.
    """
    canvas = Canvas(stack, shape)
    seeds, response = first_seeds(stack, noise, taken, shape, _SEED_SHARE * threshold)
    blobs = _add(canvas, seeds[:0], seeds, shape, threshold)
    if split:
        blobs = split_pairs(canvas, blobs, shape, threshold)

    # With those gone, the true texture shows, and so do faint spots that bright neighbours hid.
    left = response_of(canvas.residual, shape)
    left[taken] = 0
    noise = np.maximum(noise, np.minimum(texture(left) / np.float32(MAP_ERROR * noise_gain(*shape.band)), ceiling))
    rise = np.maximum(noise[in_tiles(canvas.nearest_pixels(blobs), TILE)] / blobs["noise"], 1)
    blobs["noise"] *= rise
    blobs["error"] *= rise[:, None]
    blobs["score"] /= rise
    seeds = response_seeds(left, noise, shape, threshold)
    seeds = seeds[~_is_echo(canvas.nearest_pixels(seeds), response, left, shape.sigma)]
    return _add(canvas, blobs, seeds, shape, threshold), canvas.residual


def _is_echo(pixels: Pixels, response: Stack, left: Stack, sigma: float) -> Flags:
    """Peaks in what is `left` of the response that come from a misfit: small beside what was taken, or beside a pit."""
    reach = max(int(TOUCHING_SIGMAS * sigma), 2)
    nearby = around(left, pixels, reach)
    taken = around(response, pixels, reach) - nearby
    close = slice(reach // 2, -(reach // 2))
    pit = np.minimum(-nearby.min(axis=(1, 2)), _ECHO * taken.max(axis=(1, 2)))
    return np.asarray(left[pixels] < np.maximum(_ECHO * taken[:, close, close].max(axis=(1, 2)), pit))


def _add(canvas: Canvas, blobs: Blobs, seeds: Blobs, shape: Shape, threshold: float) -> Blobs:
    """Fit seeds among the blobs so far, and keep all that hold up."""
    canvas.exchange(seeds[:0], seeds)
    moving = np.arange(len(blobs) + len(seeds)) >= len(blobs)
    blobs = np.concatenate([blobs, seeds])
    for _ in range(2):
        blobs = fit(canvas, blobs, shape, moving)
        keep, unsettled = judge(canvas, blobs, shape, threshold)
        canvas.exchange(blobs[~keep], blobs[:0])
        blobs = blobs[keep]
        moving = unsettled[keep]
        if not moving.any():
            break
    return blobs
