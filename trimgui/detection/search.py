"""Finding the objects of one frame, or of a whole movie."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from threading import Event
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trimgui.data.arrays import Floats, Ints
from trimgui.data.movie import Image, Movie
from trimgui.data.progress import Progress, no_progress, portion
from trimgui.data.region import Region
from trimgui.data.result import SpotSearch
from trimgui.data.settings import SpotSettings
from trimgui.data.spots import Spots
from trimgui.detection.advice import repeat_notes, survey_warnings
from trimgui.detection.batches import BATCH_PIXELS, search_frames
from trimgui.detection.detector import SCORE, detect
from trimgui.detection.image.filters import block_means
from trimgui.detection.image.marks import Box
from trimgui.detection.image.pixels import around, nearest_pixels
from trimgui.detection.look import Look
from trimgui.detection.sample import Sample, bounds, prepare
from trimgui.detection.survey import SIGNS, Survey, survey_movie

_SURVEY_SHARE = 0.1
_TILE_MARGIN = 64  # in binned pixels
_WIDEST_MARGIN = 400  # in pixels
_LIKE_THE_EXAMPLES = 2  # the factor by which an object's width may differ from that of the clicked ones


@dataclass(frozen=True, eq=False)
class _Plan:
    survey: Survey
    look: Look
    threshold: float
    settings: SpotSettings
    region: Region | None


def preview_spots(
    image: Image, frame: int, survey: Survey, settings: SpotSettings, region: Region | None = None
) -> Spots:
    """The spots that `find_spots` gives for one frame: its plane, or its volume if the survey was of volumes."""
    return _spots_of(image.reshape(1, -1, *image.shape[-2:]), frame, _plan(survey, settings, region), Event())


def scored_spots(volume: Image, survey: Survey, settings: SpotSettings, threshold: float) -> Spots:
    """The objects of one frame down to a `threshold`, each with its `SCORE`."""
    return _scored(volume[None], _Plan(survey, survey.look_for(settings), threshold, settings, None), Event())


def find_spots(
    movie: Movie,
    settings: SpotSettings,
    region: Region | None = None,
    progress: Progress = no_progress,
    workers: int = 0,
    z_scale: float | None = None,
) -> tuple[Spots, SpotSearch]:
    """All spots in order of frame, and the values that found them. `workers=0` is all cores.

    With `z_scale`, the distance between slices in pixels, they are sought in the volume and get a z in pixels.
    """
    survey = survey_movie(movie, region, portion(progress, 0, _SURVEY_SHARE), z_scale)
    plan = _plan(survey, settings, region)
    spots, distinct = search_frames(
        movie,
        z_scale is not None,
        lambda frames, first, stop: _spots_of(frames, first, plan, stop),
        portion(progress, _SURVEY_SHARE, 1),
        workers,
        survey.sample.margins.box if survey.sample.margins else None,
    )
    look = plan.look
    if distinct is not None:
        spots = spots.take(np.isin(spots.frame, distinct))
    return spots, SpotSearch(
        settings.radius_px or look.radius_px,
        look.polarity,
        plan.threshold,
        "outlines" if look.detector.outlining in ("most", "always") else "spots",
        distinct,
        repeat_notes(distinct, movie.frame_count),
        survey_warnings(survey, look, settings, len(spots)),
    )


def in_space(spots: Spots, z_scale: float | None) -> Spots:
    """From pixels and slices to x and y, with z in pixels where there is a `z_scale`."""
    scale = np.array([1.0, 1.0] + ([] if z_scale is None else [z_scale]))
    error = None if spots.error is None else spots.error[:, : len(scale)] * scale
    return replace(spots, position=spots.position[:, : len(scale)] * scale, error=error)


def _plan(survey: Survey, settings: SpotSettings, region: Region | None) -> _Plan:
    look = survey.look_for(settings)
    return _Plan(survey, look, look.chances.threshold(settings.sensitivity, settings.threshold), settings, region)


def _scored(frames: NDArray[Any], plan: _Plan, stop: Event) -> Spots:
    """Large frames are searched tile by tile, which bounds memory and waiting."""
    parts: list[Spots] = []
    for numbers, whole in _groups(frames, plan):
        tiles = list(_tiles(whole, frames.shape[1], plan.look.binning))
        for core in (core for core in tiles if not parts or not stop.is_set()):
            spots = _tile_spots(frames if len(numbers) == len(frames) else frames[numbers], core, whole, plan)
            parts.append(replace(spots, frame=numbers[spots.frame]))
    return Spots.concatenate(parts)


def _groups(frames: NDArray[Any], plan: _Plan) -> Iterator[tuple[Ints, Box]]:
    """The frames that are searched together, and the part of them that is."""
    margins = plan.survey.sample.margins
    blank = np.zeros(len(frames), bool)
    if margins and (blank := margins.are_blank(frames)).any():
        yield np.flatnonzero(blank), margins.box
    others = np.flatnonzero(~blank)
    together = max(BATCH_PIXELS // frames[0].size, 1)
    for start in range(0, len(others), together):
        yield others[start : start + together], bounds(plan.region, *frames.shape[-2:])


def _spots_of(frames: NDArray[Any], first: int, plan: _Plan, stop: Event) -> Spots:
    """The spots of successive frames."""
    spots = _scored(frames, plan, stop)
    if plan.region is not None:
        spots = spots.take(plan.region.contains(spots.xy))
    if plan.settings.examples and plan.settings.radius_px:
        spots = spots.take(abs(np.log(apparent_radius(spots) / plan.settings.radius_px)) < np.log(_LIKE_THE_EXAMPLES))
    features = dict(spots.features)
    features["confidence"] = plan.look.chances.confidence(features.pop(SCORE), plan.threshold)
    spots = in_space(replace(spots, frame=spots.frame + first, features=features), plan.survey.z_scale)
    return spots.take(np.lexsort((*spots.position.T, spots.frame)))


def apparent_radius(spots: Spots) -> Floats:
    """That of the Gaussian which is as wide as each object, so that rods of any length are alike."""
    return np.asarray(spots.features["width"] / (2 * np.sqrt(np.log(2))))


def _tiles(whole: Box, slices: int, binning: int) -> Iterator[Box]:
    side = max(int(np.sqrt(BATCH_PIXELS / slices)), 2 * _TILE_MARGIN)

    def stretches(start: int, end: int) -> list[tuple[int, int]]:
        count = -(-(end - start) // side)
        length = binning * -(-(end - start) // (count * binning))
        return [(cut, min(cut + length, end)) for cut in range(start, end, length)]

    return (rows + columns for rows, columns in product(stretches(*whole[:2]), stretches(*whole[2:])))


def _tile_spots(frames: NDArray[Any], core: Box, whole: Box, plan: _Plan) -> Spots:
    sample = plan.survey.sample
    look = plan.look
    binning = plan.look.binning
    margin = binning * min(_TILE_MARGIN, _WIDEST_MARGIN // binning)
    core_top, core_bottom, core_left, core_right = core
    first_row, end_row, first_column, end_column = whole
    top = max(core_top - margin, first_row)
    left = max(core_left - margin, first_column)
    bottom = min(core_bottom + margin, end_row)
    right = min(core_right + margin, end_column)
    stack, holes = prepare(frames[..., top:bottom, left:right], (top, left), sample.levels, sample.marks)
    stack = block_means(stack, binning)
    stack *= SIGNS[look.polarity]
    spots = unbinned(detect(stack, replace(look.detector, threshold=plan.threshold)).spots, binning, sample)
    pixels = nearest_pixels(holes.shape, spots.frame, spots.position)
    row = pixels[-2] + top
    column = pixels[-1] + left
    own = (core_top <= row) & (row < core_bottom) & (core_left <= column) & (column < core_right)
    spots = spots.take(own & ~around(holes, pixels, 1).all(axis=(1, 2)))
    position = np.clip(spots.position + np.array([left, top, 0]), -1 / 2, np.array(frames.shape[:0:-1]) - 1 / 2)
    outlines = spots.outlines and spots.outlines.shifted(np.array([left, top]))
    return replace(spots, position=position, outlines=outlines)


def unbinned(spots: Spots, binning: int, sample: Sample) -> Spots:
    """From binned, clean pixels to the movie's own."""
    scaled = spots.scaled(binning, "px")
    middle = (binning - 1) / 2
    features = dict(scaled.features)
    per_slice = np.array([1, 1, 1 / binning])
    features["intensity"] = features["intensity"] * binning**2 * sample.levels.span
    # Binning blurs, by the variance of a uniform distribution over the bin.
    features["radius"] = np.sqrt(np.maximum(features["radius"] ** 2 - (binning**2 - 1) / 6, features["radius"] / 2))
    return replace(
        scaled,
        position=scaled.position * per_slice + np.array([middle, middle, 0]),
        features=features,
        error=None if scaled.error is None else scaled.error * per_slice,
        outlines=scaled.outlines and scaled.outlines.shifted(np.array([middle, middle])),
    )
