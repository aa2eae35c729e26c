"""The movie along a path, frame under frame."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from trimgui.analysis.drift import Drift
from trimgui.data.arrays import Flags, Floats
from trimgui.data.clock import EVEN, Clock
from trimgui.data.movie import Movie
from trimgui.data.progress import Progress, no_progress
from trimgui.data.project import Project
from trimgui.data.questions import Route
from trimgui.data.tracks import Tracks
from trimgui.questions.lines import corner_distances, points_along
from trimgui.questions.transport import Traffic

_MOST_ROWS_PER_FRAME = 100
"""A wait of hours between two bursts would otherwise fill the memory; the picture ends early."""
_PERCENTILES = {False: (1, 99.7), True: (0.3, 99)}
"""The displayed range for bright and for dark objects; fewer pixels saturate on the objects' side."""


@dataclass(frozen=True, eq=False)
class Kymograph:
    """`image` is times by places. Places are a pixel apart from the path's start, and hold the brightest value across.

    Times are one frame interval apart from `start` on. Where frames are uneven, each shows the frame nearest to it.
    """

    image: NDArray[np.float32]
    start: float = 0.0
    dark: bool = False


def has_kymographs(project: Project) -> bool:
    return project.movie is not None and project.unit == "px"


def kymograph_of(
    project: Project, path: Route, drift: Drift | None = None, progress: Progress = no_progress
) -> Kymograph:
    """For a project that `has_kymographs`. The path follows the stage's jumps, and the `drift` if that is given."""
    assert project.movie is not None
    dark = project.spot_search is not None and project.spot_search.polarity == "dark"
    frames = np.arange(project.movie.frame_count)
    shifts = project.faults.offset_at(frames, 2) + (drift or Drift()).at(frames)[:, :2]
    return make_kymograph(project.movie, path, project.clock, dark, shifts, progress)


def make_kymograph(
    movie: Movie,
    path: Route,
    clock: Clock = EVEN,
    dark: bool = False,
    shifts: Floats | None = None,
    progress: Progress = no_progress,
) -> Kymograph:
    """The path moves by each frame's `shifts`. For `dark` objects the darkest value counts. Off the image it is NaN."""
    from scipy.ndimage import map_coordinates

    places = _band(path)
    frames = np.arange(movie.frame_count)
    shifts = np.zeros((len(frames), 2)) if shifts is None else shifts
    image = np.empty((len(frames), places.shape[1]), np.float32)
    extreme = np.fmin if dark else np.fmax
    for frame, shift in enumerate(shifts):
        progress("Making the kymograph", frame / len(frames))
        x, y = np.moveaxis(places + shift, -1, 0)
        pixels = movie.read_frame(frame)
        pixels = pixels.astype(np.float32) if pixels.dtype == np.float16 else pixels
        values = map_coordinates(pixels, [y, x], np.float32, order=1, mode="nearest")
        values[(x < -0.5) | (y < -0.5) | (x > movie.width - 0.5) | (y > movie.height - 0.5)] = np.nan
        image[frame] = extreme.reduce(values)
    start, end = clock.stamp_at(frames[[0, -1]])
    times = start + np.arange(min(round(end - start) + 1, _MOST_ROWS_PER_FRAME * len(frames)))
    nearest = np.clip(np.rint(clock.frame_at(times)).astype(np.int64), 0, len(frames) - 1)
    return Kymograph(image[nearest], float(start), dark)


def kymograph_strokes(tracks: Tracks, traffic: Traffic, path: int, chosen: Flags | bool = True) -> Floats:
    """The chosen steps on one path, as rows of place and time at the start, then at the end, in stored units."""
    steps = traffic.steps.take((traffic.path == path) & chosen)
    points = np.column_stack([traffic.placing.along, tracks.clock.stamp_at(tracks.frame)])
    return np.hstack([points[steps.start], points[steps.end]])


def display_range(kymograph: Kymograph) -> tuple[float, float]:
    known = kymograph.image[np.isfinite(kymograph.image)]
    low, high = np.percentile(known, _PERCENTILES[kymograph.dark]) if len(known) else (0.0, 1.0)
    return float(low), float(high if high > low else low + 1)


def _band(path: Route) -> Floats:
    """The x and y of every place that is looked at, as (across, along, 2)."""
    along = np.arange(int(corner_distances(path.corners)[-1]) + 1.0)
    reach = max((path.width or 1) - 1, 0) / 2
    # The direction is taken over the band's width, so that small bends in a drawn line do not twist the band.
    ahead = points_along(path.corners, along + max(reach, 1)) - points_along(path.corners, along - max(reach, 1))
    sideways = ahead[:, ::-1] * [-1, 1] / np.maximum(np.hypot(*ahead.T), np.finfo(float).tiny)[:, None]
    across = np.linspace(-reach, reach, 2 * int(np.ceil(reach)) + 1)
    band: Floats = points_along(path.corners, along) + across[:, None, None] * sideways
    return band
