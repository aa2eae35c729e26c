"""Learning how to search a movie. Objects and noise are each measured best with the other known, so they take turns."""

from dataclasses import dataclass, replace

import numpy as np

from trimgui.data.arrays import LEAST_DIVISOR, Flags
from trimgui.data.progress import Progress
from trimgui.data.settings import SPOT_RADIUS_RANGE_PX, Polarity
from trimgui.detection.calibration import calibrate
from trimgui.detection.detector import SCORE, Detector, Found, Outlining, detect_in_halves
from trimgui.detection.evidence.chance import LEAST_SCORE, Chances, learn_chances, resolution_elements
from trimgui.detection.evidence.persistence import SURE, count_partners
from trimgui.detection.evidence.scale import Guess
from trimgui.detection.evidence.unexplained import unexplained_share
from trimgui.detection.gaussians.blobs import Shape
from trimgui.detection.gaussians.learning import have_flat_tops, learn_shape
from trimgui.detection.image.filters import block_means, dilate
from trimgui.detection.image.noise import TILE, flat_share
from trimgui.detection.image.pixels import in_tiles, nearest_pixels
from trimgui.detection.sample import STAGE, Sample

_BINNED_SIGMA = 1.6
_ENOUGH_SPOTS = 500  # for a round of learning
_ENOUGH_FOR_CHANCES = 1500
_FIRST_PIXELS = 600_000  # the first round fits much noise
_MOST_NOISE = 8  # peaks that may be fitted for each object
_LEARNING_SCORE = 4.0
_ROUNDS = 4
_SETTLED = 0.06  # the relative change of size and noise in the last round
_SIGMA_RANGE = SPOT_RADIUS_RANGE_PX[0], SPOT_RADIUS_RANGE_PX[1] / np.sqrt(2)
# Shares of the objects.
_MOSTLY_OUTLINES = 1 / 4
_COMMON = 1 / 10
_OUTLINING: dict[str | None, Outlining] = {"spots": "never", "outlines": "always", None: "odd ones"}


@dataclass(frozen=True, eq=False)
class Look:
    """How to search a movie: the `detector` works on frames of this `polarity`, binned by `binning`.

    `unexplained` is the share of the bright structure that is in no object.
    """

    polarity: Polarity
    binning: int
    detector: Detector
    chances: Chances
    unexplained: float

    @property
    def radius_px(self) -> float:
        return float(np.sqrt(2) * self.detector.shape.sigma * self.binning)


def binning_for(sigma: float) -> int:
    """Large spots are sought in binned frames, which keeps the work for each spot the same."""
    return max(1, int(sigma / _BINNED_SIGMA))


def learn_look(
    sample: Sample,
    guess: Guess,
    z_scale: float | None,
    radius_px: float | None,
    objects: str | None,
    progress: Progress,
) -> Look:
    """`radius_px` and `objects` are kept where the user has set them."""
    detector, binning, in_sample = _settle(sample, guess, radius_px, objects, progress)
    detector = replace(detector, z_scale=(z_scale or 1) / binning, threshold=LEAST_SCORE)
    frames = _Frames(sample.thinned(1 + int(in_sample // _ENOUGH_FOR_CHANCES)), guess.sign, binning)
    found = frames.detect(detector, split=True)
    # An object that needs an outline does so in most frames. Spots that happen to touch do not.
    if objects is None and found.outlined < len(frames.stack) / 2:
        detector = replace(detector, outlining="never")
    unexplained = unexplained_share(frames.stack, found, detector.shape.sigma)
    return Look("bright" if guess.sign > 0 else "dark", binning, detector, frames.chances(found, detector), unexplained)


class _Frames:
    """A sample with its objects bright, binned."""

    def __init__(self, sample: Sample, sign: int, binning: int) -> None:
        self.unbinned = sample.stack * np.float32(sign)
        self.binning = binning
        self.stack = block_means(self.unbinned, binning)
        self.wanted = block_means(sample.wanted, binning) > 1 / 2
        self.tiles = block_means(self.wanted, TILE) > 0
        self.followed = sample.followed
        self.step = sample.levels.step / np.sqrt(binning)

    def detect(self, detector: Detector, split: bool) -> Found:
        found = detect_in_halves(self.stack, detector, split=split)
        wanted = self.wanted[nearest_pixels(self.stack.shape, found.spots.frame, found.spots.position)]
        return replace(found, spots=found.spots.take(wanted), blobs=found.blobs[wanted[: len(found.blobs)]])

    def chances(self, found: Found, detector: Detector) -> Chances:
        spots = found.spots
        shape = detector.shape
        score = found.spots.features[SCORE]
        partners = count_partners(spots.frame, spots.xy, score, score > 0, self.followed, self.stack.shape)
        pixels = int(self.wanted.sum())
        slices = self.stack.shape[1]
        elements = resolution_elements(pixels, shape.sigma, shape.band, slices, shape.depth)
        return learn_chances(score, partners, elements, alike=shape.stretch_spread < 2 * Shape.stretch_spread)

    def calibrate(self, detector: Detector) -> Detector:
        """With no object known."""
        return calibrate(detector, self.stack, self.tiles, self.step, typical=0, flat=0)


def _settle(
    sample: Sample, guess: Guess, radius_px: float | None, objects: str | None, progress: Progress
) -> tuple[Detector, int, float]:
    """The detector, its binning, and about how many objects the sample holds."""
    sigma = guess.sigma if radius_px is None else radius_px / np.sqrt(2)
    binning = binning_for(sigma)
    detector = Detector(Shape(sigma / binning), 1, 0, _LEARNING_SCORE, outlining=_OUTLINING[objects])
    detector = _Frames(sample.thinned(len(sample.stack)), guess.sign, binning).calibrate(detector)
    # The objects have swollen this first measure of the noise, which could hide a crowd for good.
    detector = replace(detector, colour=max(detector.colour / 2, 1), floor=detector.floor / 2)
    stride = max(1 + int(guess.peaks * len(sample.stack) // _ENOUGH_SPOTS), sample.stack.size // _FIRST_PIXELS)
    for done in range(_ROUNDS):
        progress(STAGE, done / (_ROUNDS + 1))
        frames = _Frames(sample.thinned(stride), guess.sign, binning)
        found = frames.detect(detector, split=False)
        chances = frames.chances(found, detector)
        real = chances.at(found.spots.features[SCORE]) >= chances.chance[-1] / 2
        last = detector
        detector = _improve(frames, found, real, detector, learn_size=radius_px is None)
        if chances.sureness < SURE:
            detector = replace(detector, ceiling=np.inf)
        # Peaks of noise cost time too, but only objects give evidence.
        in_sample = max(real.sum(), len(real) / _MOST_NOISE) / len(frames.stack) * len(sample.stack)
        stride = 1 + int(in_sample // _ENOUGH_SPOTS)

        noise_change = abs(np.log(detector.colour / last.colour))
        size_change = abs(np.log(detector.shape.sigma / last.shape.sigma))
        sigma = float(np.clip(detector.shape.sigma * binning, *_SIGMA_RANGE))
        if done < _ROUNDS - 1 and size_change > _SETTLED:
            binning = binning_for(sigma)
        shape = replace(detector.shape, sigma=sigma / binning)
        detector = replace(detector, shape=shape, floor=detector.floor * frames.binning / binning)
        if done and max(noise_change, size_change) < _SETTLED:
            break
    flat_tops = objects is None and have_flat_tops(found.blobs, frames.unbinned, frames.binning)
    return replace(detector, rods=found.outlined > _COMMON * len(found.spots), flat_tops=flat_tops), binning, in_sample


def _improve(frames: _Frames, found: Found, real: Flags, detector: Detector, learn_size: bool) -> Detector:
    """From the objects that are likely `real`."""
    spots = found.spots.take(real)
    blobs = found.blobs[real[: len(found.blobs)]]
    if not len(spots):
        return frames.calibrate(detector)
    shape = learn_shape(blobs, found.residual, detector.shape, detector.colour, len(spots) - len(blobs))
    height = spots.features["intensity"] / (np.pi * spots.features["radius"] ** 2)
    # Weighted by their squares, the heights of any number of specks do not count.
    weight = np.maximum(height, LEAST_DIVISOR) ** 2
    typical = float(np.quantile(height, 1 / 2, weights=weight, method="inverted_cdf"))
    outlined = weight[len(blobs) :].sum() / weight.sum()
    # One bright body among many spots does not make a movie of outlines.
    common = len(spots) - len(blobs) > _COMMON * len(spots)
    if detector.outlining == "odd ones" and outlined > _MOSTLY_OUTLINES and common:
        detector = replace(detector, outlining="most")
    if not learn_size or outlined > 1 / 2:
        shape = replace(shape, sigma=detector.shape.sigma)
    has_rings = detector.rings != "none" and found.rings > _COMMON * len(spots)
    detector = replace(detector, shape=shape, rings="broken" if has_rings else "none")
    occupied = np.zeros_like(frames.tiles)
    occupied[in_tiles(nearest_pixels(frames.stack.shape, spots.frame, spots.position), TILE)] = True
    flat = flat_share(frames.stack, dilate(occupied, 1))
    return calibrate(detector, found.residual, occupied, frames.step, typical, flat)
