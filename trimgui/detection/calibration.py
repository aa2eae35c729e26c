"""Setting a detector to the noise of a movie."""

from dataclasses import replace

import numpy as np

from trimgui.data.arrays import Flags
from trimgui.detection.detector import Detector
from trimgui.detection.gaussians.blobs import Shape
from trimgui.detection.gaussians.finding import response_of
from trimgui.detection.image.filters import Stack, noise_gain, spot_gain
from trimgui.detection.image.noise import grain, texture

_ROUGH_SHARE = 0.7  # a curved background costs accuracy, so it must be clearly worth it
_QUIETEST = 0.4  # of the noise about the spots; any less is a blanked or clipped area, where specks would shine
_ARTEFACTS = 0.036, 0.05  # as pixel noise, these hide specks of a tenth to a seventh of the height of a typical spot
_ARTEFACTS_IF_FLAT = 1 / 6  # between those two, they grow with the share of pixels that have lost their noise
_MOST_HIDDEN = 4
_PRECISION = 2e-4  # of a typical spot or the movie's range; stands in for the noise of an image that has none


def calibrate(detector: Detector, residual: Stack, tiles: Flags, step: float, typical: float, flat: float) -> Detector:
    """From frames without their objects, in the `tiles` where those lay.

    `step` is the gap between grey levels, and `typical` the height of a typical object. `flat` is the share of the
    pixels about the objects that have no noise.
    """
    fine = grain(residual)
    tiles = tiles & (fine > 0)
    shape, coarse = _best_band(residual, detector.shape, tiles)
    colour = max(_median(coarse[tiles] / fine[tiles]), 1)
    usual = colour * _median(fine[tiles])
    # Clipped or compressed noise cannot be measured in full, the less so the further it is from white. What such a
    # movie shows in its place are specks that scale with its contrast.
    specks = float(np.clip(flat * _ARTEFACTS_IF_FLAT, *_ARTEFACTS)) * typical * shape.sigma
    hidden = min(specks, min(colour**2, _MOST_HIDDEN) * max(usual, step) / max(1 - flat, 1 / _MOST_HIDDEN) ** 2)
    floor = max(_QUIETEST * usual, hidden, step / 2, _PRECISION * max(typical, 1))
    # On a flat ground, all that can be measured as noise is the objects' own detail.
    ceiling = specks / flat**2 if flat and specks else np.inf
    return replace(detector, shape=shape, colour=colour, floor=floor, ceiling=ceiling)


def _best_band(stack: Stack, shape: Shape, tiles: Flags) -> tuple[Shape, Stack]:
    """The shape with the band in which a spot stands out more, and the map of texture in that band."""
    shapes = replace(shape, rough=False), replace(shape, rough=True)
    maps = [texture(response_of(stack, each)) for each in shapes]
    smooth, rough = (_median(m[tiles]) / spot_gain(s.sigma, *s.band) for s, m in zip(shapes, maps, strict=True))
    best = int(shape.rough or rough < _ROUGH_SHARE * smooth)
    return shapes[best], maps[best] / np.float32(noise_gain(*shapes[best].band))


def _median(values: Stack) -> float:
    return float(np.median(values)) if values.size else 0.0
