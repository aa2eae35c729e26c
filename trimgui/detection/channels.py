"""Which of a movie's channels holds the objects."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from trimgui.data.arrays import LEAST_DIVISOR
from trimgui.data.movie import BRIGHTNESS, Movie
from trimgui.data.progress import Progress, no_progress, portion
from trimgui.data.project import FoundChannel
from trimgui.data.region import Region
from trimgui.detection.evidence.persistence import SURE
from trimgui.detection.evidence.polarity import CLEAR_SKEW
from trimgui.detection.evidence.scale import Guess, guess_scales
from trimgui.detection.image.filters import band_pass
from trimgui.detection.sample import Sample, prepare, take_sample
from trimgui.detection.survey import SIGNS, choose_polarity

_CLOSE = 1 / 2  # a channel with this share of the best one's merit is a rival
_ALIKE = 0.7  # the correlation of two channels that show the same objects


@dataclass(frozen=True, eq=False)
class _Candidate:
    movie: Movie
    sample: Sample
    guess: Guess
    skew: float

    def merit(self, in_colour: bool) -> float:
        """The colours of one picture share a gain, so their light is compared. Of other channels, counts are."""
        guess = self.guess
        if guess.sureness < SURE or guess.energy <= 0 or guess.peaks <= 0:
            return 0.0
        height = np.sqrt(guess.energy / guess.peaks)
        return float(guess.peaks * (height if in_colour else np.log1p(height / guess.noise)))


def choose_channel(
    movie: Movie, region: Region | None = None, progress: Progress = no_progress, besides: int | None = None
) -> FoundChannel:
    """The one with the most objects that last from frame to frame. Where that is close, the movie's own stays.

    The channel `besides` is never chosen, and must not be the movie's own.
    """
    names = movie.channel_names
    numbers = [number for number, name in enumerate(names, 1) if not name.endswith(BRIGHTNESS)]
    in_colour = len(numbers) < len(names)
    numbers = [number for number in numbers if number != besides]
    if len(numbers) == 1:
        return FoundChannel(numbers[0])
    candidates = {
        number: _weigh(movie.with_channel(number), region, portion(progress, k / len(numbers), (k + 1) / len(numbers)))
        for k, number in enumerate(numbers)
    }
    merits = {number: merit for number, each in candidates.items() if (merit := each.merit(in_colour)) > 0}
    # Transmitted light shows lasting detail everywhere, but beside a label it is only the backdrop.
    merits = {number: merit for number, merit in merits.items() if candidates[number].skew > 2 * CLEAR_SKEW} or merits
    if not merits:
        return FoundChannel(movie.channel)
    best = max(merits, key=merits.__getitem__)
    close = [number for number, merit in merits.items() if merit > _CLOSE * merits[best]]
    if movie.channel in close and not in_colour:
        best = movie.channel
    differing = [number for number in merits if _correlation(candidates[best], candidates[number]) < _ALIKE]
    if names[-1] == BRIGHTNESS and besides is None and len(close) == len(numbers) and not differing:
        return FoundChannel(len(names))
    rival = max(set(close) & set(differing), key=merits.__getitem__, default=None)
    if rival is None:
        return FoundChannel(best)
    warning = (
        f"Channel {_named(best, names)} was tracked, but channel {_named(rival, names)} shows about as many objects; "
        "choose that channel if it holds the ones that you want."
    )
    return FoundChannel(best, (warning,))


def _named(number: int, names: Sequence[str]) -> str:
    name = names[number - 1]
    return str(number) if name == f"Channel {number}" else f"{number} ({name})"


def _weigh(movie: Movie, region: Region | None, progress: Progress) -> _Candidate:
    sample = take_sample(movie, region, False, portion(progress, 0, 1 / 2))
    guesses = guess_scales(sample, portion(progress, 1 / 2, 1))
    polarity, skew = choose_polarity(sample, guesses)
    return _Candidate(movie, sample, guesses[SIGNS[polarity]], skew)


def _correlation(first: _Candidate, second: _Candidate) -> float:
    """Of their detail at the size of the first one's objects, in one frame."""
    top, bottom, left, right = first.sample.box
    frame = min(first.movie.frame_count, second.movie.frame_count) // 2
    sigma = first.guess.sigma
    marks = first.sample.marks + second.sample.marks

    def detail(each: _Candidate) -> np.ndarray:
        plane = each.movie.read_frame(frame)[None, None, top:bottom, left:right]
        return band_pass(prepare(plane, (top, left), each.sample.levels, marks)[0], sigma, 2 * sigma).ravel()

    a, b = detail(first), detail(second)
    return float(a @ b / (np.sqrt(a @ a) * np.sqrt(b @ b) + LEAST_DIVISOR))
