"""From clean frames to fitted blobs."""

from dataclasses import dataclass

import numpy as np

from trimgui.data.arrays import Flags
from trimgui.detection.blobs import Blobs, Canvas, Shape
from trimgui.detection.filters import Pixels, Stack, around, band_pass, noise_gain
from trimgui.detection.fitting import fit
from trimgui.detection.noise import TILE, clutter, grain
from trimgui.detection.pruning import judge
from trimgui.detection.seeds import first_seeds, response_seeds
from trimgui.detection.splitting import split_pairs

_SEED_SHARE = 0.9  # a fit can raise a score a little above that of its seed
_CLUTTER_MARGIN = 1.15  # the map of clutter is the less certain one, so it counts only where clearly higher
_ECHO = 0.15  # what a fit leaves of a spot that is not quite Gaussian, as a share of its response


@dataclass(frozen=True)
class Detector:
    """Lengths are in the pixels of the stack, which may be binned.

    `colour` is how much more noise there is at the spots' scale than the pixel-to-pixel noise would give if it were
    white. `floor` is the least noise ever assumed. `threshold` is the least score.
    """

    shape: Shape
    colour: float
    floor: float
    threshold: float


def detect(stack: Stack, detector: Detector, *, split: bool = True) -> tuple[Blobs, Stack]:
    """The bright blobs of each frame, and the frames without them."""
    shape, threshold = detector.shape, detector.threshold
    noise = np.maximum(grain(stack) * np.float32(detector.colour), np.float32(detector.floor))
    canvas = Canvas(stack, shape.sigma)
    seeds, response = first_seeds(stack, noise, shape, _SEED_SHARE * threshold)
    blobs = _add(canvas, response, seeds[:0], seeds, detector)
    if split:
        blobs = split_pairs(canvas, blobs, shape, threshold)

    # With those gone, the true clutter shows, and so do faint spots that bright neighbours hid.
    left = band_pass(canvas.residual, *shape.band)
    noise = np.maximum(noise, clutter(left) / np.float32(_CLUTTER_MARGIN * noise_gain(*shape.band)))
    frame, row, column = canvas.nearest_pixel(blobs)
    rise = np.maximum(noise[frame, row // TILE, column // TILE] / blobs["noise"], 1)
    blobs["noise"] *= rise
    blobs["error"] *= rise
    blobs["score"] /= rise
    seeds = response_seeds(left, noise, shape, threshold)
    seeds = seeds[~_is_echo(canvas.nearest_pixel(seeds), response, left, shape.sigma)]
    return _add(canvas, response, blobs, seeds, detector), canvas.residual


def _is_echo(pixels: Pixels, response: Stack, left: Stack, sigma: float) -> Flags:
    """Peaks in what is `left` of the response that come from a misfit: small beside what was taken, or beside a pit."""
    reach = round(4 * sigma)
    nearby = around(left, pixels, reach)
    taken, close = around(response, pixels, reach) - nearby, slice(reach // 2, -(reach // 2))
    pit = np.minimum(-nearby.min(axis=(1, 2)), _ECHO * taken.max(axis=(1, 2)))
    return np.asarray(left[pixels] < np.maximum(_ECHO * taken[:, close, close].max(axis=(1, 2)), pit))


def _add(canvas: Canvas, response: Stack, blobs: Blobs, seeds: Blobs, detector: Detector) -> Blobs:
    """Fit seeds among the blobs so far, and keep all that hold up."""
    canvas.exchange(seeds[:0], seeds)
    moving = np.arange(len(blobs) + len(seeds)) >= len(blobs)
    blobs = np.concatenate([blobs, seeds])
    for _ in range(2):
        blobs = fit(canvas, blobs, detector.shape, moving)
        keep, bereft = judge(canvas, response, blobs, moving, detector.shape, detector.threshold)
        canvas.exchange(blobs[~keep], blobs[:0])
        blobs, moving = blobs[keep], bereft[keep]
        if not moving.any():
            break
    return blobs
