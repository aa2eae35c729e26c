"""Where tracks lie on the paths, and a path from a track."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from trimgui.analysis.steps import lengths
from trimgui.data.arrays import Floats, Ints
from trimgui.data.calibration import Units
from trimgui.data.errors import TrimError
from trimgui.data.questions import Questions, Route
from trimgui.data.region import Outline
from trimgui.data.tracks import Tracks
from trimgui.questions.lines import nearest_on

NO_PATH = -1
USUAL_WIDTH_UM, USUAL_WIDTH_PX = 3.0, 15.0
"""An axon is about 1 µm wide, and a line that is drawn by hand may lie as far off to either side."""
LEAST_WIDTH_PX = 5.0


@dataclass(frozen=True, eq=False)
class Placing:
    """Each point's `path`, and how far `along` it the point lies in stored lengths: `NO_PATH` and NaN if on none."""

    path: Ints
    along: Floats


def with_widths(questions: Questions, units: Units, in_pixels: bool) -> tuple[Route, ...]:
    """The paths, each with the width that holds for it, in stored lengths. `in_pixels` says that those are pixels."""
    usual = USUAL_WIDTH_UM / units.length_scale if units.length == "um" else USUAL_WIDTH_PX
    usual = max(usual, LEAST_WIDTH_PX) if in_pixels else usual
    given = questions.path_width and questions.path_width / units.length_scale
    return tuple(replace(path, width=given or path.width or usual) for path in questions.paths)


def place_on_paths(paths: Sequence[Route], xy: Floats) -> Placing:
    """On the nearest of the paths whose width and ends take the point in."""
    path = np.full(len(xy), NO_PATH)
    along = np.full(len(xy), np.nan)
    least = np.full(len(xy), np.inf)
    for number, route in enumerate(paths):
        reach = (route.width or np.inf) / 2
        corners = np.array(route.corners)
        rows = np.flatnonzero(((xy >= corners.min(axis=0) - reach) & (xy <= corners.max(axis=0) + reach)).all(axis=1))
        near = nearest_on([route.corners], xy[rows])
        on = (near.distance <= reach) & ~near.past_an_end & (near.distance < least[rows])
        path[rows[on]] = number
        along[rows[on]] = near.along[on]
        least[rows[on]] = near.distance[on]
    return Placing(path, along)


def path_of_track(track: Tracks, width: float) -> Outline:
    """The way between the track's two farthest points, in the direction in which it went, less its pauses and returns.

    Corners are half a `width` apart, which is wider than a pause's jitter.
    """
    xy = track.xy
    spacing = width / 2
    one_end = int(lengths(xy - xy[0]).argmax())
    other_end = int(lengths(xy - xy[one_end]).argmax())
    first, last = sorted((other_end, int(lengths(xy - xy[other_end]).argmax())))
    if np.hypot(*(xy[last] - xy[first])) < width:
        raise TrimError("This track stays in one place, so it gives no line; select one that travels.")
    corners = xy[first : first + 1]
    for point in xy[first + 1 : last + 1]:
        reached = _first_reached(corners, point, spacing)
        corners = np.vstack([corners, point]) if reached is None else corners[: reached + 1]
    ending = [] if (corners[-1] == xy[last]).all() else [xy[last]]
    return tuple((round(float(x), 4), round(float(y), 4)) for x, y in (*corners, *ending))


def _first_reached(corners: Floats, point: Floats, spacing: float) -> int | None:
    """The first corner that the point has come back to, or has come back to the segment after."""
    shift = np.diff(corners, axis=0, append=corners[-1:])
    share = ((point - corners) * shift).sum(axis=1) / np.maximum((shift**2).sum(axis=1), np.finfo(float).tiny)
    beside = (share < 1) & (lengths(point - corners - np.clip(share, 0, 1)[:, None] * shift) < spacing)
    return int(beside.argmax()) if beside.any() else None
