"""The kernels' k-d trees, one for each frame."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from trimgui.data.arrays import Floats, Ints, group_bounds
from trimgui.kernels.library import FLOATS, INT, INTS, REAL, Kernel, array

_AXES = 3
_POINT = np.dtype([("place", np.float64, _AXES), ("row", np.int64)])
_CUT = np.dtype([("value", np.float64), ("axis", np.int64)])
_USUAL_PAIRS = 8  # for each point; more need a second search

_TREES = array(_POINT), array(_CUT)
_build = Kernel("build_trees", *_TREES, INTS, INT)
_nearest = Kernel("find_nearest", *_TREES, FLOATS, INTS, INTS, INT, INT, REAL, INT, FLOATS, INTS)
_pairs = Kernel("find_pairs", *_TREES, INTS, INT, REAL, INT, INTS)


class FrameTrees:
    """Places are (n, d), with d up to 3."""

    def __init__(self, frame: Ints, places: Floats) -> None:
        order = np.argsort(frame, kind="stable")
        self._points = np.zeros(len(order), _POINT)
        self._points["place"][:, : places.shape[1]] = places[order]
        self._points["row"] = order
        self._cuts = np.zeros(len(order), _CUT)
        self._bounds = group_bounds(frame[order])
        self._frames = frame[order[self._bounds[:-1]]]
        _build(self._points, self._cuts, self._bounds, len(self._frames))

    def nearest(self, frame: Ints, places: Floats, count: int, reach: float, threads: int) -> tuple[Floats, Ints]:
        padded = np.zeros((len(frame), _AXES))
        padded[:, : places.shape[1]] = places
        low, high = (self._bounds[np.searchsorted(self._frames, frame, side)] for side in ("left", "right"))
        distance = np.empty((len(frame), count))
        row = np.empty((len(frame), count), np.int64)

        def search(part: int) -> None:
            rows = slice(part * len(frame) // threads, (part + 1) * len(frame) // threads)
            queries = padded[rows], low[rows], high[rows], rows.stop - rows.start
            _nearest(self._points, self._cuts, *queries, count, reach, len(self._points), distance[rows], row[rows])

        with ThreadPoolExecutor(threads) as pool:
            others = pool.map(search, range(1, threads))
            search(0)
            list(others)
        return distance, row

    def pairs(self, reach: float) -> Ints:
        count = _USUAL_PAIRS * len(self._points)
        while True:
            found = np.empty((count + 1, 2), np.int64)
            count = _pairs(self._points, self._cuts, self._bounds, len(self._frames), reach, len(found), found)
            if count < len(found):
                return found[:count]
