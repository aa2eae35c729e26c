"""Learning, once for a movie, what its objects and its noise look like."""

from dataclasses import dataclass, replace
from functools import lru_cache
from weakref import WeakValueDictionary

import numpy as np

from trimgui.data.arrays import Flags
from trimgui.data.movie import Movie
from trimgui.data.progress import Progress, no_progress, portion
from trimgui.data.region import Region
from trimgui.data.settings import SPOT_RADIUS_RANGE_PX, Polarity, SpotSettings
from trimgui.detection.calibration import calibrate
from trimgui.detection.detector import SCORE, Detector, Found, Outlining, detect
from trimgui.detection.evidence.chance import LEAST_SCORE, Chances, learn_chances, resolution_elements
from trimgui.detection.evidence.persistence import SURE, count_partners
from trimgui.detection.evidence.polarity import brightness_skew
from trimgui.detection.evidence.scale import Guess, guess_scales
from trimgui.detection.evidence.unexplained import unexplained_share
from trimgui.detection.gaussians.blobs import Shape
from trimgui.detection.gaussians.learning import have_flat_tops, learn_shape
from trimgui.detection.image.filters import block_means, dilate, in_tiles, nearest_pixels
from trimgui.detection.image.noise import TILE, flat_share
from trimgui.detection.sample import STAGE, Sample, take_sample

SIGNS: dict[Polarity, int] = {"bright": 1, "dark": -1}

_BINNED_SIGMA = 1.6
_ENOUGH_SPOTS = 500
_LEARNING_SCORE = 4.0
_FIRST_PIXELS = 600_000  # the first round fits much noise
_MOST_NOISE = 8  # peaks that may be fitted for each object
_ROUNDS = 4
_SIGMA_RANGE = SPOT_RADIUS_RANGE_PX[0], SPOT_RADIUS_RANGE_PX[1] / np.sqrt(2)
_SETTLED = 0.06
_MOSTLY_OUTLINES, _COMMON = 1 / 4, 1 / 10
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


@dataclass(frozen=True, eq=False)
class Survey:
    """What a sample of frames says about the whole movie.

    `z_scale` is the distance between slices in pixels, or None if projections are searched. `skew` is that of
    `brightness_skew`, and `look` the automatic one.
    """

    sample: Sample
    z_scale: float | None
    guesses: dict[int, Guess]
    skew: float
    look: Look

    @property
    def polarity(self) -> Polarity:
        return self.look.polarity

    @property
    def radius_px(self) -> float:
        return self.look.radius_px

    def look_for(self, settings: SpotSettings, progress: Progress = no_progress) -> Look:
        """What the user has set is kept, and the rest is learned to suit it."""
        polarity = settings.polarity or self.polarity
        if (polarity, settings.radius_px, settings.objects) == (self.polarity, None, None):
            return self.look
        progress(STAGE, 0)
        return _look_again(self, polarity, settings.radius_px, settings.objects)


# For as long as the window's preview holds a survey, Track and the clicked examples need not make it again.
_in_use: WeakValueDictionary[tuple[Movie, Region | None, float | None], Survey] = WeakValueDictionary()


def survey_movie(
    movie: Movie, region: Region | None = None, progress: Progress = no_progress, z_scale: float | None = None
) -> Survey:
    """Find the polarity, size, kind and threshold of a movie's objects from a bounded sample of its frames."""
    key = (movie, region, z_scale)
    _in_use[key] = survey = _in_use.get(key) or _survey(movie, region, progress, z_scale)
    return survey


def _survey(movie: Movie, region: Region | None, progress: Progress, z_scale: float | None) -> Survey:
    sample = take_sample(movie, region, z_scale is not None, portion(progress, 0, 1 / 4))
    guesses = guess_scales(sample, portion(progress, 1 / 4, 1 / 2))
    polarity, skew = choose_polarity(sample, guesses)
    look = _learn(sample, guesses[SIGNS[polarity]], z_scale, None, None, portion(progress, 1 / 2, 1))
    return Survey(sample, z_scale, guesses, skew, look)


def choose_polarity(sample: Sample, guesses: dict[int, Guess]) -> tuple[Polarity, float]:
    skew = brightness_skew(sample, binning_for(max(guesses.values(), key=lambda guess: guess.energy).sigma))
    return "bright" if skew >= 0 else "dark", skew


def binning_for(sigma: float) -> int:
    """Large spots are sought in binned frames, which keeps the work for each spot the same."""
    return max(1, int(sigma / _BINNED_SIGMA))


@lru_cache(maxsize=1)  # the preview asks again for every frame
def _look_again(survey: Survey, polarity: Polarity, radius_px: float | None, objects: str | None) -> Look:
    return _learn(survey.sample, survey.guesses[SIGNS[polarity]], survey.z_scale, radius_px, objects, no_progress)


def _learn(
    sample: Sample,
    guess: Guess,
    z_scale: float | None,
    radius_px: float | None,
    objects: str | None,
    progress: Progress,
) -> Look:
    """Objects and noise are each measured best with the other known, so the two are estimated in turn."""
    sigma = guess.sigma if radius_px is None else radius_px / np.sqrt(2)
    frames = _Frames(sample.thinned(len(sample.stack)), guess.sign, binning_for(sigma))
    detector = Detector(Shape(sigma / frames.binning), 1, 0, _LEARNING_SCORE, outlining=_OUTLINING[objects])
    detector = calibrate(detector, frames.stack, frames.tiles, frames.step, 0, 0)
    # The objects have swollen this first measure of the noise, which could hide a crowd for good.
    detector = replace(detector, colour=max(detector.colour / 2, 1), floor=detector.floor / 2)
    stride = max(1 + int(guess.peaks * len(sample.stack) // _ENOUGH_SPOTS), sample.stack.size // _FIRST_PIXELS)
    for done in range(_ROUNDS):
        progress(STAGE, done / (_ROUNDS + 1))
        frames = _Frames(sample.thinned(stride), guess.sign, frames.binning)
        found, found_binning = frames.detect(detector, split=False), frames.binning
        chances = frames.chances(found, detector)
        real = chances.at(found.spots.features[SCORE]) >= chances.chance[-1] / 2
        last, detector = detector, _improve(frames, found, real, detector, radius_px is None)
        if chances.sureness < SURE:
            detector = replace(detector, ceiling=np.inf)
        # Peaks of noise cost time too, but only objects give evidence.
        per_sample = max(real.sum(), len(real) / _MOST_NOISE) / len(frames.stack) * len(sample.stack)
        stride = 1 + int(per_sample // _ENOUGH_SPOTS)
        changes = abs(np.log([detector.colour / last.colour, detector.shape.sigma / last.shape.sigma]))
        sigma = float(np.clip(detector.shape.sigma * frames.binning, *_SIGMA_RANGE))
        if done < _ROUNDS - 1 and binning_for(sigma) != frames.binning and changes[1] > _SETTLED:
            detector = replace(detector, floor=detector.floor * frames.binning / binning_for(sigma))
            frames.binning = binning_for(sigma)
        detector = replace(detector, shape=replace(detector.shape, sigma=sigma / frames.binning))
        if done and changes.max() < _SETTLED:
            break
    binning = frames.binning
    detector = replace(
        detector,
        rods=len(found.spots) - len(found.blobs) > _COMMON * len(found.spots),
        flat_tops=objects is None and have_flat_tops(found.blobs, frames.unbinned * guess.sign, found_binning),
    )
    detector = replace(detector, z_scale=(z_scale or 1) / binning, threshold=LEAST_SCORE)
    frames = _Frames(sample.thinned(1 + int(per_sample // (3 * _ENOUGH_SPOTS))), guess.sign, binning)
    found = frames.detect(detector, split=True)
    chances = frames.chances(found, detector)
    unexplained = unexplained_share(frames.stack, found, detector.shape.sigma)
    # An object that needs an outline does so in most frames. Spots that happen to touch do not.
    if objects is None and len(found.spots) - len(found.blobs) < len(frames.stack) / 2:
        detector = replace(detector, outlining="never")
    return Look("bright" if guess.sign > 0 else "dark", binning, detector, chances, unexplained)


class _Frames:
    """A sample with its objects bright, binned."""

    def __init__(self, sample: Sample, sign: int, binning: int) -> None:
        self.stack = block_means(sample.stack, binning) * np.float32(sign)
        self.wanted = block_means(sample.wanted, binning) > 1 / 2
        self.tiles = block_means(self.wanted, TILE) > 0
        self.unbinned, self.binning = sample.stack, binning
        self.followed, self.step = sample.followed, sample.levels.step / np.sqrt(binning)

    def detect(self, detector: Detector, split: bool) -> Found:
        found = detect(self.stack, detector, split=split)
        wanted = self.wanted[nearest_pixels(self.stack.shape, found.spots.frame, found.spots.position)]
        return replace(found, spots=found.spots.take(wanted), blobs=found.blobs[wanted[: len(found.blobs)]])

    def chances(self, found: Found, detector: Detector) -> Chances:
        spots, shape, score = found.spots, detector.shape, found.spots.features[SCORE]
        partners = count_partners(spots.frame, spots.xy, score, score > 0, self.followed, self.stack.shape)
        pixels, slices = int(self.wanted.sum()), self.stack.shape[1]
        elements = resolution_elements(pixels, shape.sigma, shape.band, slices, shape.depth)
        return learn_chances(score, partners, elements, shape.stretch_spread < 2 * Shape.stretch_spread)


def _improve(frames: _Frames, found: Found, real: Flags, detector: Detector, learn_size: bool) -> Detector:
    spots, blobs = found.spots.take(real), found.blobs[real[: len(found.blobs)]]
    if not len(spots):
        return calibrate(detector, frames.stack, frames.tiles, frames.step, 0, 0)
    shape = learn_shape(blobs, found.residual, detector.shape, detector.colour, len(spots) - len(blobs))
    height = spots.features["intensity"] / (np.pi * spots.features["radius"] ** 2)
    # Weighted by their squares, the heights of any number of specks do not count.
    weight = np.maximum(height, 1e-9) ** 2
    typical = float(np.quantile(height, 1 / 2, weights=weight, method="inverted_cdf"))
    outlined = weight[len(blobs) :].sum() / weight.sum()
    if detector.outlining == "odd ones" and outlined > _MOSTLY_OUTLINES:
        detector = replace(detector, outlining="most")
    rings = found.rings > _COMMON * len(spots)
    detector = replace(detector, rings=bool(detector.rings and rings))
    if not learn_size or outlined > 1 / 2:
        shape = replace(shape, sigma=detector.shape.sigma)
    occupied = np.zeros_like(frames.tiles)
    occupied[in_tiles(nearest_pixels(frames.stack.shape, spots.frame, spots.position), TILE)] = True
    flat = flat_share(frames.stack, dilate(occupied, 1))
    return calibrate(replace(detector, shape=shape), found.residual, occupied, frames.step, typical, flat)
