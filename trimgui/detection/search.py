"""Spots as the maxima of a difference of Gaussians, at the scale where the movie responds most."""

from dataclasses import dataclass

import numpy as np

from trimgui.data.arrays import Floats
from trimgui.data.movie import Image, Movie
from trimgui.data.progress import Progress, no_progress
from trimgui.data.region import Region
from trimgui.data.result import SpotSearch
from trimgui.data.settings import Polarity, SpotSettings
from trimgui.data.spots import Spots


@dataclass(frozen=True)
class Survey:
    """What a sample of frames says about the whole movie."""

    radius_px: float
    polarity: Polarity


def survey_movie(movie: Movie, region: Region | None = None, progress: Progress = no_progress) -> Survey:
    progress("Measuring the spots", 0)
    image = movie.read_frame(movie.frame_count // 2)
    radii = [1.4, 2.0, 2.8, 4.0, 5.6]
    responses = [_response(image, radius) for radius in radii]
    best = int(np.argmax([np.mean(r**4) for r in responses]))
    return Survey(radii[best], "bright" if np.mean(responses[best] ** 3) >= 0 else "dark")


def find_spots(
    movie: Movie,
    settings: SpotSettings,
    region: Region | None = None,
    progress: Progress = no_progress,
    workers: int = 0,
) -> tuple[Spots, SpotSearch]:
    survey, parts = survey_movie(movie, region, progress), []
    for frame in range(movie.frame_count):
        progress("Finding spots", frame / movie.frame_count)
        parts.append(preview_spots(movie.read_frame(frame), frame, survey, settings, region))
    return Spots.concatenate(parts), _search(survey, settings)


def preview_spots(
    image: Image, frame: int, survey: Survey, settings: SpotSettings, region: Region | None = None
) -> Spots:
    from scipy.ndimage import maximum_filter

    search = _search(survey, settings)
    response = _response(image, search.radius_px) * (1 if search.polarity == "bright" else -1)
    noise = max(1.48 * np.median(abs(response)), 0.02 * response.max(), 1e-12)
    peaks = (response == maximum_filter(response, 3)) & (response > search.threshold * noise)
    y, x = np.argwhere(peaks[1:-1, 1:-1]).T + 1
    top = response[y, x]
    sides = ((response[y, x - 1], response[y, x + 1]), (response[y - 1, x], response[y + 1, x]))
    xy = np.c_[x, y] + np.transpose([(b - a) / np.maximum(4 * top - 2 * a - 2 * b, 1e-12) for a, b in sides])
    radius, score = np.full(len(x), search.radius_px), top / noise
    confidence = 1 / (1 + np.exp(3 * (search.threshold - score)))
    spots = Spots(np.full(len(x), frame), xy, "px", 4 * np.pi * top * radius**2, radius, confidence, radius / score)
    return spots if region is None else spots.take(region.contains(xy))


def _search(survey: Survey, settings: SpotSettings) -> SpotSearch:
    sensitivity = 0.5 if settings.sensitivity is None else settings.sensitivity
    threshold = 4 * 2 ** (1 - 2 * sensitivity)
    return SpotSearch(settings.radius_px or survey.radius_px, settings.polarity or survey.polarity, threshold)


def _response(image: Image, radius: float) -> Floats:
    from scipy.ndimage import gaussian_filter

    pixels = np.nan_to_num(image.astype(float))
    return np.asarray(gaussian_filter(pixels, radius * 0.6) - gaussian_filter(pixels, radius * 1.2))
