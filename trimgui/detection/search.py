"""Finding the spots of one frame, or of a whole movie on all cores."""

from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from itertools import product
from threading import Event
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trimgui.data.movie import Image, Movie
from trimgui.data.process import usable_cores
from trimgui.data.progress import Progress, no_progress, portion
from trimgui.data.region import Region
from trimgui.data.result import SpotSearch
from trimgui.data.settings import SpotSettings
from trimgui.data.spots import Spots
from trimgui.detection.blobs import HEIGHT, SIZE, X, Y
from trimgui.detection.calibration import binning_for, calibrate
from trimgui.detection.detector import Detector, detect
from trimgui.detection.filters import around, block_means
from trimgui.detection.overlays import Box
from trimgui.detection.sample import bounds, prepare
from trimgui.detection.survey import Survey, survey_movie

_STAGE = "Finding spots"
_BATCH_PIXELS, _BATCH_FRAMES = 2_200_000, 512
_TILE_SIDE = 1400
_TILE_MARGIN = 64  # in binned pixels
_MEMORY_BYTES, _WORKING_BYTES = 800e6, 130e6  # for all the threads, and for one besides its frames


@dataclass(frozen=True, eq=False)
class _Plan:
    survey: Survey
    search: SpotSearch
    detector: Detector
    binning: int
    region: Region | None


def preview_spots(
    image: Image, frame: int, survey: Survey, settings: SpotSettings, region: Region | None = None
) -> Spots:
    """The spots that `find_spots` gives for one frame."""
    return _spots_of(image[None], frame, _plan(survey, settings, region), Event())


def find_spots(
    movie: Movie,
    settings: SpotSettings,
    region: Region | None = None,
    progress: Progress = no_progress,
    workers: int = 0,
) -> tuple[Spots, SpotSearch]:
    """All spots in order of frame, and the values that found them. `workers=0` is all cores."""
    plan = _plan(survey_movie(movie, region, portion(progress, 0, 0.1)), settings, region)
    batch = int(np.clip(_BATCH_PIXELS // (movie.height * movie.width), 1, _BATCH_FRAMES))
    affordable = int(_MEMORY_BYTES // (_WORKING_BYTES + 2 * movie.read_frame(0).nbytes))
    threads = max(1, min(workers or usable_cores(), affordable))
    stop = Event()

    def work(first: int) -> Spots:
        wanted = range(first, min(first + batch, movie.frame_count))
        frames = [movie.read_frame(frame) for frame in wanted if not stop.is_set()]
        if stop.is_set():
            return Spots.empty()
        return _spots_of(np.stack(frames) if len(frames) > 1 else frames[0][None], first, plan, stop)

    starts = deque(range(0, movie.frame_count, batch))
    total, parts = len(starts), list[Spots]()
    running = deque[Future[Spots]]()
    pool = ThreadPoolExecutor(threads, "spots")
    try:
        while starts or running:
            progress(_STAGE, 0.1 + 0.9 * len(parts) / total)
            while starts and len(running) < 2 * threads:
                running.append(pool.submit(work, starts.popleft()))
            if wait([running[0]], timeout=0.1).done:
                parts.append(running.popleft().result())
    finally:
        stop.set()
        # A cancel need not wait for the batches in hand, which end by themselves.
        pool.shutdown(wait=False, cancel_futures=True)
    return Spots.concatenate(parts), plan.search


def _plan(survey: Survey, settings: SpotSettings, region: Region | None) -> _Plan:
    threshold = survey.scores.threshold(settings.sensitivity)
    search = SpotSearch(settings.radius_px or survey.radius_px, settings.polarity or survey.polarity, threshold)
    shape = replace(survey.shape, sigma=survey.shape.sigma * (search.radius_px / survey.radius_px))
    if search.polarity != survey.polarity:
        shape = replace(shape, shot=0.0)
    detector = replace(calibrate(survey.background, shape), threshold=threshold)
    return _Plan(survey, search, detector, binning_for(shape.sigma), region)


def _spots_of(frames: NDArray[Any], first: int, plan: _Plan, stop: Event) -> Spots:
    """The spots of successive frames. Large frames are searched tile by tile, which bounds memory and waiting."""
    whole = bounds(plan.region, *frames.shape[1:])
    tiles = _tiles(whole, plan.binning)
    spots = Spots.concatenate([_tile_spots(frames, core, whole, plan) for core in tiles if not stop.is_set()])
    if plan.region is not None:
        spots = spots.take(plan.region.contains(spots.xy))
    return replace(spots, frame=spots.frame + first).take(np.lexsort((*spots.xy.T, spots.frame)))


def _tiles(whole: Box, binning: int) -> Iterator[Box]:
    def stretches(start: int, end: int) -> list[tuple[int, int]]:
        count = -(-(end - start) // _TILE_SIDE)
        length = binning * -(-(end - start) // (count * binning))
        return [(cut, min(cut + length, end)) for cut in range(start, end, length)]

    return (rows + columns for rows, columns in product(stretches(*whole[:2]), stretches(*whole[2:])))


def _tile_spots(frames: NDArray[Any], core: Box, whole: Box, plan: _Plan) -> Spots:
    survey, binning, margin = plan.survey, plan.binning, plan.binning * min(_TILE_MARGIN, 400 // plan.binning)
    top, left = max(core[0] - margin, whole[0]), max(core[2] - margin, whole[2])
    bottom, right = min(core[1] + margin, whole[1]), min(core[3] + margin, whole[3])
    stack, holes = prepare(frames[:, top:bottom, left:right], (top, left), survey.levels, survey.overlays)
    stack = block_means(stack, binning)
    blobs, _ = detect(stack if plan.search.polarity == "bright" else -stack, plan.detector)
    values = blobs["values"]
    xy = (values[:, X : Y + 1] + 0.5) * binning - 0.5
    column, row = np.rint(xy).astype(np.int64).clip(0, [right - left - 1, bottom - top - 1]).T
    own = (core[0] <= row + top) & (row + top < core[1]) & (core[2] <= column + left) & (column + left < core[3])
    on_data = ~around(holes, (blobs["frame"], row, column), 1).all(axis=(1, 2))
    variance = (binning * np.exp(values[:, SIZE])) ** 2
    return Spots(
        blobs["frame"],
        np.clip(xy + np.array([left, top]), -0.5, np.array(frames.shape[:0:-1]) - 0.5),
        features={
            "intensity": 2 * np.pi * variance * values[:, HEIGHT] * survey.levels.span,
            "radius": np.sqrt(2 * (variance - (binning**2 - 1) / 12)),
            "confidence": survey.scores.confidence(blobs["score"], plan.search.threshold),
        },
        error=np.repeat(binning * blobs["error"][:, None], 2, axis=1),
    ).take(own & on_data)
