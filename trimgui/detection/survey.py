"""Learning, once for a movie, what its objects and its noise look like."""

from dataclasses import dataclass
from functools import lru_cache
from weakref import WeakValueDictionary

from trimgui.data.movie import Movie
from trimgui.data.progress import Progress, no_progress, portion
from trimgui.data.region import Region
from trimgui.data.settings import Polarity, SpotSettings
from trimgui.detection.evidence.polarity import brightness_skew
from trimgui.detection.evidence.scale import Guess, guess_scales
from trimgui.detection.look import Look, binning_for, learn_look
from trimgui.detection.sample import STAGE, Sample, take_sample

SIGNS: dict[Polarity, int] = {"bright": 1, "dark": -1}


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
    look = learn_look(sample, guesses[SIGNS[polarity]], z_scale, None, None, portion(progress, 1 / 2, 1))
    return Survey(sample, z_scale, guesses, skew, look)


def choose_polarity(sample: Sample, guesses: dict[int, Guess]) -> tuple[Polarity, float]:
    skew = brightness_skew(sample, binning_for(max(guesses.values(), key=lambda guess: guess.energy).sigma))
    return "bright" if skew >= 0 else "dark", skew


@lru_cache(maxsize=1)  # the preview asks again for every frame
def _look_again(survey: Survey, polarity: Polarity, radius_px: float | None, objects: str | None) -> Look:
    return learn_look(survey.sample, survey.guesses[SIGNS[polarity]], survey.z_scale, radius_px, objects, no_progress)
