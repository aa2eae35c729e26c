"""Channel, polarity, size and threshold from a few objects that the user has clicked."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from trimgui.data.arrays import Floats
from trimgui.data.edits import Place
from trimgui.data.errors import TrimError
from trimgui.data.movie import BRIGHTNESS, Movie
from trimgui.data.progress import Progress, no_progress, portion
from trimgui.data.settings import SPOT_RADIUS_RANGE_PX, Polarity, SpotSettings
from trimgui.data.spots import Spots
from trimgui.detection.detector import SCORE
from trimgui.detection.evidence.chance import LEAST_SCORE
from trimgui.detection.evidence.persistence import WEAKEST_PARTNER
from trimgui.detection.image.cleaning import measure_levels
from trimgui.detection.image.filters import blur
from trimgui.detection.image.noise import SMOOTH
from trimgui.detection.sample import STAGE, prepare, read_stack
from trimgui.detection.search import apparent_radius, scored_spots
from trimgui.detection.survey import SIGNS, Survey, survey_movie

_SIGMAS = 2 ** np.arange(-1 / 2, 5, 1 / 4)
_SURROUND_PX = 96
_MISS_PX = 3  # by which a click may miss an object's edge


class _Appearance(NamedTuple):
    """`contrast` is in units of the image's other detail at that size."""

    contrast: float
    channel: int
    polarity: Polarity
    radius_px: float


def learn_from_examples(
    movie: Movie, places: Sequence[Place], progress: Progress = no_progress, z_scale: float | None = None
) -> tuple[int, SpotSettings]:
    """The channel and the settings that find objects like those at `places`, which are in pixels."""
    if not places:
        raise TrimError("No object has been clicked; click a few of the ones that you want tracked.")
    progress(STAGE, 0)
    numbers = [number for number, name in enumerate(movie.channel_names, 1) if not name.endswith(BRIGHTNESS)]
    looks = [look for number in numbers for look in _appearances(movie.with_channel(number), places)]
    _, channel, polarity, radius = max(looks)
    movie = movie.with_channel(channel)
    survey = survey_movie(movie, None, portion(progress, 0, 1 / 2), z_scale)
    # The survey's own size holds for rods and rings, whose best round filter is far wider than they are.
    tries = SpotSettings(polarity=polarity), SpotSettings(_within_range(radius), polarity=polarity)
    clicked = max((_clicked(movie, survey, settings, places) for settings in tries), key=len)
    if len(clicked) <= len(places) / 2:
        raise TrimError("Nothing stands out from the noise where you clicked; click on the middle of clearer objects.")
    settings = replace(tries[1], radius_px=_within_range(float(np.median(apparent_radius(clicked)))))
    if not len(again := _clicked(movie, survey, settings, places)):
        settings = tries[1]
        again = _clicked(movie, survey, tries[1], places) or clicked
    # A few examples do not show the dimmest of their kind, and each of them flickers.
    threshold = max(WEAKEST_PARTNER**2 * float(again.features[SCORE].min()), LEAST_SCORE)
    automatic = survey.look_for(settings).chances.automatic
    threshold = max(threshold, min(automatic, WEAKEST_PARTNER * float(again.features[SCORE].min())))
    return channel, replace(settings, threshold=threshold, examples=tuple(places))


def _within_range(radius: float) -> float:
    return float(np.clip(radius, *SPOT_RADIUS_RANGE_PX))


def _appearances(movie: Movie, places: Sequence[Place]) -> list[_Appearance]:
    """For each polarity, the size at which the examples are highest, and how they stand out there."""
    heights, details = np.array([_scale_profile(movie, place) for place in places]).swapaxes(0, 1)
    found = []
    for row, polarity in enumerate(SIGNS):
        best = heights[:, row].argmax(axis=1)
        examples = np.arange(len(places))
        contrast = heights[examples, row, best] / details[examples, row, best]
        radius = np.sqrt(2 * np.median(_SIGMAS[best]) ** 2 * np.sqrt(2))
        found.append(_Appearance(float(np.median(contrast)), movie.channel, polarity, float(radius)))
    return found


def _scale_profile(movie: Movie, place: Place) -> Floats:
    """(2, signs, `_SIGMAS`): the highest difference of Gaussians near the click, and its usual size all around."""
    row = int(np.clip(place.y, 0, movie.height - 1))
    column = int(np.clip(place.x, 0, movie.width - 1))
    top = max(row - _SURROUND_PX, 0)
    left = max(column - _SURROUND_PX, 0)
    plane = movie.read_frame(place.frame)[None, None, top : row + _SURROUND_PX, left : column + _SURROUND_PX]
    levels = measure_levels(plane)
    image = prepare(plane, (top, left), levels, ())[0][0, 0]
    y, x = np.indices(image.shape)
    distance = np.hypot(x - (column - left), y - (row - top))
    profile = np.zeros((2, len(SIGNS), len(_SIGMAS)))
    for k, sigma in enumerate(_SIGMAS.tolist()):
        layer = blur(image, sigma) - blur(image, sigma * np.sqrt(2))
        near = layer[distance <= max(_MISS_PX, sigma / 2)]
        # A blank or clipped ground has no detail, but its grey levels still set a limit.
        profile[0, :, k] = (near.max(), -near.min())
        profile[1, :, k] = np.median(abs(layer)) + levels.step / 2 + SMOOTH
    return profile


def _clicked(movie: Movie, survey: Survey, settings: SpotSettings, places: Sequence[Place]) -> Spots:
    """The object under each click that has one."""
    parts = []
    for frame in sorted({place.frame for place in places}):
        spots = scored_spots(read_stack(movie, frame, survey.z_scale is not None), survey, settings, LEAST_SCORE)
        for place in (place for place in places if place.frame == frame):
            distance = np.linalg.norm(spots.xy - [place.x, place.y], axis=1)
            rows = np.flatnonzero(distance < spots.features["length"] / 2 + _MISS_PX)
            # Of an object and a speck of noise beside it, the object was meant.
            parts.append(spots.take(rows[np.argsort(-spots.features[SCORE][rows] / (1 + distance[rows]))[:1]]))
    return Spots.concatenate(parts)
