"""Learning, once for a movie, what its spots and its noise look like."""

from dataclasses import dataclass, replace

import numpy as np

from trimgui.data.movie import Movie
from trimgui.data.progress import Progress, no_progress, portion
from trimgui.data.region import Region
from trimgui.data.settings import SPOT_RADIUS_RANGE_PX, Polarity
from trimgui.detection.blobs import HEIGHT, Shape, X, Y
from trimgui.detection.calibration import Background, binning_for, calibrate
from trimgui.detection.cleaning import Levels
from trimgui.detection.detector import Detector, detect
from trimgui.detection.filters import block_means, enlarge, select
from trimgui.detection.learning import learn_shape
from trimgui.detection.overlays import Box
from trimgui.detection.sample import STAGE, Sample, take_sample
from trimgui.detection.scale import Guess, guess_scales
from trimgui.detection.threshold import Scores, learn_scores

_ENOUGH_SPOTS = 500
_ROUNDS = 4
_SETTLED = 0.06
_SIGMA_RANGE = (0.7, SPOT_RADIUS_RANGE_PX[1] / 2**0.5)


@dataclass(frozen=True, eq=False)
class Survey:
    """What a sample of frames says about the whole movie. `shape` is in the movie's own pixels."""

    polarity: Polarity
    shape: Shape
    scores: Scores
    levels: Levels
    overlays: tuple[Box, ...]
    background: Background

    @property
    def radius_px(self) -> float:
        return float(self.shape.sigma * 2**0.5)


def survey_movie(movie: Movie, region: Region | None = None, progress: Progress = no_progress) -> Survey:
    """Find the size, polarity and threshold of a movie's spots from a bounded sample of its frames.

    Spots and noise are each measured best with the other known, so the two are estimated in turn.
    """
    sample = take_sample(movie, region, portion(progress, 0, 0.3))
    guesses = guess_scales(sample.stack, sample.wanted, sample.levels.step, portion(progress, 0.3, 0.4))
    sample = sample.thinned(1 + int(guesses[0].voters // _ENOUGH_SPOTS))
    estimate = _first_estimate(sample, _best_guess(sample, guesses, portion(progress, 0.4, 0.5)))
    for done in range(_ROUNDS):
        progress(STAGE, 0.5 + 0.5 * done / _ROUNDS)
        last, estimate = estimate, _improve(sample, estimate)
        changes = np.log([estimate.detector.colour / last.detector.colour, estimate.shape.sigma / last.shape.sigma])
        if done and abs(changes).max() < _SETTLED:
            break
    polarity: Polarity = "bright" if estimate.sign > 0 else "dark"
    return Survey(polarity, estimate.shape, estimate.scores, sample.levels, sample.overlays, estimate.background)


@dataclass(frozen=True, eq=False)
class _Estimate:
    """`evidence` grows with the number of clear spots that were found, and slowly with their scores."""

    sign: int
    shape: Shape
    background: Background
    detector: Detector
    scores: Scores
    evidence: float


def _best_guess(sample: Sample, guesses: list[Guess], progress: Progress) -> Guess:
    """The guess that finds most in a few frames."""
    if len(guesses) == 1:
        return guesses[0]
    few, evidence = sample.thinned(3), []
    for done, guess in enumerate(guesses):
        progress(STAGE, done / len(guesses))
        evidence.append(_improve(few, _first_estimate(few, guess)).evidence)
    return guesses[int(np.argmax(evidence))]


def _first_estimate(sample: Sample, guess: Guess) -> _Estimate:
    shape = Shape(guess.sigma)
    background = _frames(sample, guess.sign)
    detector = calibrate(background, shape)
    # Where spots outvote the noise, they have swollen that measure of it, which could hide a crowd for good.
    share = 1 - guess.majority / 2
    detector = replace(detector, colour=max(1.0, share * detector.colour), floor=share * detector.floor)
    return _Estimate(guess.sign, shape, background, detector, Scores(0, 0, 1), 0.0)


def _frames(sample: Sample, sign: int) -> Background:
    """The sample with its spots bright, and none of them taken away yet."""
    return Background(sign * sample.stack, sample.wanted, sample.wanted, sample.levels.step, sample.block_step)


def _improve(sample: Sample, estimate: _Estimate) -> _Estimate:
    frames, binning = _frames(sample, estimate.sign), binning_for(estimate.shape.sigma)
    stack = frames.stack
    binned = block_means(stack, binning)
    blobs, residual = detect(binned, estimate.detector, split=False)
    xy = (blobs["values"][:, X : Y + 1] + 0.5) * binning
    column, row = xy.astype(np.int64).clip(0, np.array(stack.shape[:0:-1]) - 1).T
    wanted = sample.wanted[blobs["frame"], row, column]
    blobs, pixels = blobs[wanted], select((blobs["frame"], row, column), wanted)
    shape = learn_shape(blobs, residual, estimate.detector)
    shape = replace(shape, sigma=float(np.clip(shape.sigma * binning, *_SIGMA_RANGE)))
    background = frames.without(enlarge(binned - residual, binning, stack.shape), pixels, blobs["values"][:, HEIGHT])
    scores = learn_scores(blobs["score"], sample.wanted.sum() / estimate.shape.sigma**2, background.censored)
    evidence = float(np.log(np.maximum(blobs["score"] / (5 * scores.stretch), 1)).sum())
    return _Estimate(estimate.sign, shape, background, calibrate(background, shape), scores, evidence)
