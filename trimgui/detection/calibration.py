"""Setting a detector to the noise of a movie."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from trimgui.data.arrays import Flags, Floats
from trimgui.detection.blobs import Shape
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
from trimgui.detection.threshold import SURVEY_THRESHOLD

_BINNED_SIGMA = 1.6
_ROUGH_SHARE = 0.7  # a curved background costs accuracy, so it must be clearly worth it
_CENSORED = 0.1  # the share of perfectly smooth pixels from which a background counts as clipped or compressed
_QUIETEST = 0.4  # of the noise about the spots; any less is a blanked or clipped area, where specks would shine
_ARTEFACTS = 0.03  # as pixel noise, this hides specks of a twelfth of the height of a typical spot
_PRECISION = 2e-4  # of a typical spot or the movie's range; stands in for the noise of an image that has none


@dataclass(frozen=True, eq=False)
class Background:
    """Sample frames less their spots, from which the noise at any scale can be had quickly.

    `wanted` marks the pixels that count, `occupied` those about the spots. `step` is the gap between grey levels,
    `block_step` that between the blocks of a compression. `typical` is the height of a typical spot. `censored` says
    that the noise about the spots has been clipped or compressed away.
    """

    stack: Stack
    wanted: Flags
    occupied: Flags
    step: float
    block_step: float
    typical: float = 0.0
    censored: bool = False

    def without(self, light: Stack, spots: Pixels, heights: Floats) -> "Background":
        """These frames less the `light` of some fitted spots."""
        if not len(heights):
            return self
        frames, height, width = light.shape
        tiles = np.zeros((frames, -(-height // TILE), -(-width // TILE)), bool)
        tiles[spots[0], spots[1] // TILE, spots[2] // TILE] = True
        # Weighted by their squares, the heights of any number of specks do not count.
        typical = float(np.quantile(heights, 0.5, weights=heights**2, method="inverted_cdf"))
        bright = select(spots, heights >= typical)
        squares, ground = around(self.stack, bright, 12), around(light, bright, 11) < 0.1 * typical
        smooth, clipped = abs(fourth_difference(squares)) < SMOOTH, squares[:, 1:-1, 1:-1] == self.stack.min()
        return replace(
            self,
            stack=self.stack - light,
            occupied=enlarge(tiles, TILE, light.shape) & self.wanted,
            typical=typical,
            censored=bool(max(smooth[ground].sum(), clipped[ground].sum()) > _CENSORED * ground.sum()),
        )


def binning_for(sigma: float) -> int:
    """Large spots are sought in binned frames, which keeps the work for each spot the same."""
    return max(1, int(sigma / _BINNED_SIGMA))


@lru_cache(maxsize=2)  # the preview asks again for every frame
def calibrate(background: Background, shape: Shape) -> Detector:
    """The detector for spots of a shape given in the movie's own pixels, with the threshold of the survey."""
    binning = binning_for(shape.sigma)
    stack = block_means(background.stack, binning)
    fine = grain(stack)
    wanted, occupied = (
        (block_means(mask, binning * TILE) > 0) & (fine > 0) for mask in (background.wanted, background.occupied)
    )
    shape, coarse = _best_band(stack, replace(shape, sigma=shape.sigma / binning), occupied)
    colour = max(_median(coarse[wanted] / fine[wanted]), 0.95)
    usual = colour * _median(fine[occupied])
    # Censored noise cannot be measured in full, the less so the further it is from white; but it scales with contrast.
    doubt = 4 if background.block_step else min(colour**2, 4)
    hidden = min(_ARTEFACTS * background.typical * shape.sigma, doubt * max(usual, background.step))
    # The least noise to assume, in units of one pixel's. A block of one step must not pass, nor a contour line.
    floor = max(
        _QUIETEST * usual,
        hidden if background.censored else 0,
        1.5 * background.block_step,
        0.5 * background.step / binning**0.5,
        _PRECISION * max(background.typical, 1),
    )
    return Detector(shape, colour, floor, SURVEY_THRESHOLD)


def _best_band(stack: Stack, shape: Shape, occupied: Flags) -> tuple[Shape, Stack]:
    """The shape with the band in which a spot stands out more, and the map of clutter in that band."""
    shapes = replace(shape, rough=False), replace(shape, rough=True)
    maps = [clutter(band_pass(stack, *each.band)) for each in shapes]
    smooth, rough = (_median(m[occupied]) / spot_gain(s.sigma, *s.band) for s, m in zip(shapes, maps, strict=True))
    best = int(shape.rough or rough < _ROUGH_SHARE * smooth)
    return shapes[best], maps[best] / np.float32(noise_gain(*shapes[best].band))


def _median(values: Stack) -> float:
    return float(np.median(values)) if values.size else 0.0
