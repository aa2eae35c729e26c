"""From clean frames to objects: a Gaussian where that explains the light, and an outline where it does not."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from trimgui.data.arrays import Flags, sums
from trimgui.data.spots import Spots
from trimgui.detection.gaussians.blobs import DEPTH, HEIGHT, PLACE, SIZE, Blobs, Shape, axes, direction
from trimgui.detection.gaussians.finding import find_blobs
from trimgui.detection.image.background import SMOOTHING, smoothed
from trimgui.detection.image.filters import Stack
from trimgui.detection.image.noise import grain
from trimgui.detection.image.pixels import nearest_pixels
from trimgui.detection.outlines.measuring import HALF, measure
from trimgui.detection.outlines.pieces import Pieces, find_pieces
from trimgui.detection.outlines.rings import Rings

Outlining = Literal["never", "odd ones", "most", "always"]
"""Which pieces are taken by their outline. `odd ones` are whole, even, and neither one Gaussian nor a clump of
them. Where such are common, `most` takes every piece that one round Gaussian does not explain."""

SCORE = "score"
HALF_WIDTH = float(np.sqrt(-2 * np.log(HALF)))
"""How far a Gaussian's outline lies from its centre, in standard deviations."""

_MISFIT = 0.07  # the spread of what a Gaussian leaves of a spot that it explains, as a share of the height
# In units of the noise.
_WIDE_CONTRAST = 6
_ROD_CONTRAST = 15
# Length over width.
_CIRCULAR = 1.25
_ROUND = 1.6
_LONG = 2.2
_VERY_LONG = 3.5


@dataclass(frozen=True)
class Detector:
    """Lengths are in the pixels of the stack, which may be binned; `z_scale` is the distance between its slices.

    `colour` is how much more noise there is at the spots' scale than the pixel-to-pixel noise would give if it were
    white. `floor` and `ceiling` bound the noise that is assumed. `threshold` is the least score. Unless `rods` are
    common, a short one is taken for a row of spots. With `flat_tops`, no lone Gaussian will do.
    """

    shape: Shape
    colour: float
    floor: float
    threshold: float
    z_scale: float = 1.0
    outlining: Outlining = "odd ones"
    rings: Rings = "whole"
    rods: bool = True
    ceiling: float = np.inf
    flat_tops: bool = False


@dataclass(frozen=True, eq=False)
class Found:
    """`spots` are all the objects, in pixels and slices, with a `SCORE`; `blobs` are the Gaussians, which come first.

    `residual` is the stack without the objects, and `rings` the number of hollow objects.
    """

    spots: Spots
    blobs: Blobs
    residual: Stack
    rings: int

    @property
    def outlined(self) -> int:
        return len(self.spots) - len(self.blobs)


def detect(stack: Stack, detector: Detector, *, split: bool = True) -> Found:
    """The bright objects of each frame."""
    shape = detector.shape
    threshold = detector.threshold
    noise = np.clip(grain(stack) * np.float32(detector.colour), detector.floor, max(detector.ceiling, detector.floor))
    if detector.outlining == "never":
        blobs, residual = find_blobs(
            stack, noise, detector.ceiling, np.zeros(stack.shape, bool), shape, threshold, split
        )
        return Found(_as_spots(blobs, stack), blobs, residual, 0)
    pieces = find_pieces(stack, noise, shape, detector.rings)
    eligible, surely = _candidates(pieces, detector)
    blobs, residual = find_blobs(
        stack, noise, detector.ceiling, np.r_[False, surely][pieces.labels], shape, threshold, split
    )
    piece = pieces.labels[nearest_pixels(stack.shape, blobs["frame"], blobs["values"][:, PLACE])]
    gaussians = np.bincount(piece, minlength=len(surely) + 1)[1:]
    fits = _fits(pieces, residual, shape)
    clump = (gaussians > 1) & (fits | (pieces.aspect > _CIRCULAR)) & (detector.outlining == "odd ones")
    chosen = surely | (eligible & ~clump & ~((gaussians == 1) & fits & (not detector.flat_tops)))
    score = np.r_[0, pieces.peak / pieces.noise / shape.skew(2 * np.maximum(pieces.peak, 0))]
    np.maximum.at(score, piece, blobs["score"])
    chosen &= score[1:] > threshold
    regions = pieces.regions.of(chosen)
    outlined = measure(regions, detector.z_scale)
    outlined = replace(outlined, features={**outlined.features, SCORE: score[1:][chosen]})
    residual[regions.pixels] = stack[regions.pixels] - regions.light
    blobs = blobs[~np.r_[False, chosen][piece]]
    return Found(
        Spots.concatenate([_as_spots(blobs, stack), outlined]), blobs, residual, int((pieces.hollow & chosen).sum())
    )


def detect_in_halves(stack: Stack, detector: Detector, *, split: bool) -> Found:
    """The same as `detect`, on two threads."""
    if not (half := len(stack) // 2):
        return detect(stack, detector, split=split)
    with ThreadPoolExecutor(2, "survey") as pool:
        first, second = pool.map(lambda part: detect(part, detector, split=split), (stack[:half], stack[half:]))
    later = second.blobs.copy()
    later["frame"] += half
    spots = Spots.concatenate([first.spots, replace(second.spots, frame=second.spots.frame + half)])
    is_outlined = np.concatenate([np.arange(len(each.spots)) >= len(each.blobs) for each in (first, second)])
    return Found(
        spots.take(np.argsort(is_outlined, kind="stable")),
        np.concatenate([first.blobs, later]),
        np.concatenate([first.residual, second.residual]),
        first.rings + second.rings,
    )


def _candidates(pieces: Pieces, detector: Detector) -> tuple[Flags, Flags]:
    """The pieces that may be taken by their outline, and those of them that no fit need be tried on."""
    outlining = detector.outlining
    shape = detector.shape
    # What is smaller than the usual spot is a Gaussian, or a few lucky pixels.
    large = pieces.area > np.pi * HALF_WIDTH**2 * (shape.sigma**2 + SMOOTHING**2)
    eligible = pieces.bounded & (large | detector.flat_tops | (outlining == "always"))
    if outlining == "odd ones":
        whole = eligible & ~pieces.cut & (pieces.even | (pieces.hollow & (pieces.aspect < _ROUND)))
        # A cell's texture grows with its scale, so a wide piece must stand out further.
        whole &= pieces.hollow | (pieces.peak * shape.sigma > _WIDE_CONTRAST * pieces.noise * pieces.thickness)
        # Noise hides the dips between faint spots in a row.
        lone_rod = (pieces.aspect > _VERY_LONG) & (pieces.peak > _ROD_CONTRAST * pieces.noise)
        rod = (pieces.aspect > _LONG if detector.rods else lone_rod) & (pieces.thickness < _ROUND * shape.sigma)
        return whole, whole & (pieces.hollow | rod)
    return eligible, eligible & (pieces.hollow | (pieces.aspect > _ROUND) | (outlining == "always"))


def _fits(pieces: Pieces, residual: Stack, shape: Shape) -> Flags:
    """Whether the Gaussians leave each piece as flat as its noise, or nearly so."""
    number = pieces.regions.number
    count = len(pieces.peak)
    left = smoothed(residual, shape.depth)[pieces.regions.pixels]
    size = np.bincount(number, minlength=count)
    spread = sums(number, (left - (sums(number, left, count) / size)[number]) ** 2, count) / size
    noise = pieces.noise**2 * (1 + shape.shot * pieces.peak)
    return np.asarray(spread < (_MISFIT * pieces.peak) ** 2 + 2 * noise)


def _as_spots(blobs: Blobs, stack: Stack) -> Spots:
    """Their sizes are those of the ellipse at half their height."""
    values = blobs["values"]
    sigma = np.exp(values[:, SIZE])
    short, long = axes(values)
    x, y = direction(values).T
    slices = np.arange(stack.shape[1])
    through_z = np.exp(-(((slices - values[:, PLACE][:, 2:]) / np.exp(values[:, [DEPTH]])) ** 2) / 2).sum(axis=1)
    features = {
        "intensity": 2 * np.pi * sigma**2 * values[:, HEIGHT] * through_z,
        "radius": np.sqrt(2) * sigma,
        "length": 2 * HALF_WIDTH * long,
        "width": 2 * HALF_WIDTH * short,
        "area": np.pi * (HALF_WIDTH * sigma) ** 2,
        "angle": np.degrees(np.arctan2(y, x)) % 180,
        SCORE: blobs["score"],
    }
    return Spots(blobs["frame"], values[:, PLACE], "px", features, blobs["error"])
