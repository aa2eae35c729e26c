"""A detector's numbers, measured on the spots and the background of a sample."""

from dataclasses import dataclass, replace

import numpy as np

from trimgui.data.arrays import Flags, Floats
from trimgui.detection.blobs import HEIGHT, SIZE, Blobs, Shape, X, Y, axes, close_pairs, elongation
from trimgui.detection.detector import Detector
from trimgui.detection.filters import (
    Pixels,
    Stack,
    around,
    band_pass,
    block_means,
    enlarge,
    noise_gain,
    select,
    spot_gain,
)
from trimgui.detection.noise import SMOOTH, TILE, clutter, fourth_difference, grain
from trimgui.detection.sample import Sample

_BINNED_SIGMA = 1.6
_CLEAR_SCORE = 6.0
_QUIETEST = 0.4  # of the noise about the spots; any less is a blanked or clipped area, where specks would shine
_ROUGH_SHARE = 0.7  # a curved background costs accuracy, so it must be clearly worth it
_CROWDED = 0.35  # the share of spots that touch another
_CENSORED = 0.1  # the share of perfectly smooth pixels from which a background counts as clipped or compressed
_ARTEFACTS = 0.03  # as pixel noise, this hides specks of a twelfth of the height of a typical spot
_PRECISION = 2e-4  # of the movie's range; stands in for the noise of an image that has none


@dataclass(frozen=True, eq=False)
class Background:
    """Sample frames less their spots, from which the noise at any scale can be had quickly.

    `wanted` marks the pixels that count, `occupied` those about the spots. `step` is the gap between grey levels.
    `typical` is the height of a typical spot where the noise about the spots is clipped or compressed away, else 0.
    """

    stack: Stack
    wanted: Flags
    occupied: Flags
    step: float
    block_step: float
    typical: float = 0.0


def measure_background(sample: Sample, left: Stack, spots: Pixels, heights: Floats) -> Background:
    """The background of a sample, of which `left` remains once the spots at some pixels are subtracted."""
    if not len(heights):
        return Background(left, sample.wanted, sample.wanted, sample.levels.step, sample.block_step)
    tiles = np.zeros((len(left), -(-left.shape[1] // TILE), -(-left.shape[2] // TILE)), np.float32)
    tiles[spots[0], spots[1] // TILE, spots[2] // TILE] = 1
    # Weighted by their squares, the heights of any number of specks do not count.
    typical = float(np.quantile(heights, 0.5, weights=heights**2, method="inverted_cdf"))
    squares = around(sample.stack, select(spots, heights >= typical), 12)
    flat = abs(fourth_difference(squares)) < SMOOTH
    clipped = squares == sample.stack.min()
    censored = max(flat.mean(), clipped.mean()) > _CENSORED
    occupied = (enlarge(tiles, TILE, left.shape) > 0) & sample.wanted
    return Background(
        left, sample.wanted, occupied, sample.levels.step, sample.block_step, typical if censored else 0.0
    )


def binning_for(sigma: float) -> int:
    """Large spots are sought in binned frames, which keeps the work for each spot the same."""
    return max(1, int(sigma / _BINNED_SIGMA))


def calibrate(background: Background, shape: Shape, threshold: float) -> Detector:
    """The detector for spots of a shape given in the movie's own pixels."""
    binning = binning_for(shape.sigma)
    shape = replace(shape, sigma=shape.sigma / binning)
    stack = block_means(background.stack, binning)
    fine = grain(stack)
    wanted, occupied = (block_means(mask, binning * TILE) > 0 for mask in (background.wanted, background.occupied))
    occupied &= fine > 0
    shape, coarse = _best_band(stack, shape, occupied)
    wanted &= fine > 0
    colour = max(_median(coarse[wanted] / fine[wanted]), 0.95)
    usual = colour * _median(fine[occupied])
    hidden = min(_ARTEFACTS * background.typical * shape.sigma, 4 * max(usual, background.step))
    floor = max(
        _QUIETEST * usual, 1.5 * background.block_step, hidden, 0.5 * background.step / binning**0.5, _PRECISION
    )
    return Detector(shape, colour, floor, threshold)


def _best_band(stack: Stack, shape: Shape, occupied: Flags) -> tuple[Shape, Stack]:
    """The shape with the band in which a spot stands out more, and the map of clutter in that band."""
    shapes = replace(shape, rough=False), replace(shape, rough=True)
    maps = [clutter(band_pass(stack, *each.band)) for each in shapes]
    smooth, rough = (_median(m[occupied]) / spot_gain(s.sigma, *s.band) for s, m in zip(shapes, maps, strict=True))
    best = int(shape.rough or rough < _ROUGH_SHARE * smooth)
    return shapes[best], maps[best] / np.float32(noise_gain(*shapes[best].band))


def _median(values: Stack) -> float:
    return float(np.median(values)) if values.size else 0.0


def learn_shape(blobs: Blobs, residual: Stack, detector: Detector) -> Shape:
    """The shape that fitted blobs share. With few of them, the one that they were fitted with counts too."""
    clear = blobs[blobs["score"] > _CLEAR_SCORE]
    # In a crowd, the neighbours that were not told apart are a rough background.
    touching = np.unique(close_pairs(clear["frame"], clear["values"][:, X : Y + 1], 4.5 * detector.shape.sigma)[0])
    crowded = len(touching) > _CROWDED * len(clear) + 10
    shape = replace(detector.shape, shot=_shot(blobs, residual, detector), rough=crowded)
    if not len(clear):
        return shape
    values, weight = clear["values"], np.minimum(clear["score"], 2 * _CLEAR_SCORE) ** 2

    def quantile(of: Floats, share: float) -> float:
        return float(np.quantile(of, share, weights=weight, method="inverted_cdf"))

    # The short axis, less what noise has taken from it.
    size = np.minimum(np.log(axes(values)[0]) + 1 / clear["score"], values[:, SIZE])
    # Large spots are found from a small scale, but not the reverse.
    typical = min(quantile(size, 0.5), quantile(size, 0.2) + 0.25)
    trust = len(clear) / (len(clear) + 5)
    size_spread = quantile(abs(values[:, SIZE] - typical), 0.68)
    stretch_spread = quantile(elongation(values), 0.75) / 1.67
    return Shape(
        float(np.exp(typical)),
        max(trust * size_spread + (1 - trust) * Shape.size_spread, 0.12),
        max(trust * stretch_spread + (1 - trust) * Shape.stretch_spread, 0.05),
        shape.shot,
        shape.rough,
    )


def _shot(blobs: Blobs, residual: Stack, detector: Detector) -> float:
    """How fast the pixel-to-pixel variance on top of the blobs rises with their height."""
    if not len(blobs):
        return detector.shape.shot
    column, row = np.rint(blobs["values"][:, X : Y + 1]).astype(np.int64).T
    squares = around(residual, (blobs["frame"], row, column), 2).astype(np.float64)
    variance = np.mean(fourth_difference(squares) ** 2, axis=(1, 2)) / 36
    rise = variance / (blobs["noise"] / detector.colour) ** 2 - 1
    signal = blobs["values"][:, HEIGHT] / (1 + np.exp(-2 * blobs["values"][:, SIZE]))
    weight = 1 / (signal + np.median(signal))
    return max(float(rise @ weight / (signal @ weight)), 0.0)
