"""Between places, which edits name, and rows of the spots."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace

import numpy as np

from trimgui.data.arrays import Floats, Ints
from trimgui.data.edits import Edit, Place
from trimgui.data.spots import Spots

NO_ROW = -1
# A microscope places an object about three times less precisely along z than across it.
AXIS_WEIGHTS = np.array([1.0, 1.0, 1 / 3])


def place_of(spots: Spots, row: int) -> Place:
    return Place(int(spots.frame[row]), *spots.position[row].tolist())


def places_of(spots: Spots, rows: Iterable[int]) -> tuple[Place, ...]:
    return tuple(place_of(spots, row) for row in rows)


def tolerance_of(spots: Spots) -> float:
    """A new search for spots moves each by less than its radius. A table's points never move."""
    if spots.confidence is not None and spots.radius is not None and np.isfinite(spots.radius).any():
        known = spots.radius[np.isfinite(spots.radius)]
        return float(np.median(known[:: len(known) // 5000 + 1]))
    return 1e-9 * float(np.abs(spots.position).max(initial=1.0))


def distance_between(one: Place, other: Place) -> float:
    """Over the axes that both have, since a stack may be tracked in 3D once and projected the next time."""
    depth = 0.0 if one.z is None or other.z is None else (one.z - other.z) * AXIS_WEIGHTS[2]
    return math.hypot(one.x - other.x, one.y - other.y, depth)


class SpotEditor:
    """Spots under edit. Rows keep their numbers until `finish`, and added spots get the next ones."""

    def __init__(self, spots: Spots) -> None:
        self._spots = spots
        self._order = np.argsort(spots.frame, kind="stable")
        self._frames = spots.frame[self._order]
        self._put_at: dict[int, dict[int, Place]] = defaultdict(dict)
        self._count = len(spots)
        self._removed: set[int] = set()
        self.tolerance = tolerance_of(spots)

    def find(self, place: Place, tolerance: float | None = None, but: Collection[int] = ()) -> int | None:
        reach = self.tolerance if tolerance is None else tolerance
        put = self._put_at[place.frame]
        rows = self._rows_in(place.frame)
        axes = min(self._spots.dimensions, len(place.position))
        offset = (self._spots.position[rows, :axes] - place.position[:axes]) * AXIS_WEIGHTS[:axes]
        distance = np.linalg.norm(offset, axis=1)
        within = zip(distance[distance <= reach].tolist(), rows[distance <= reach].tolist(), strict=True)
        near = [(apart, row) for apart, row in within if row not in put]
        near += [(distance_between(place, other), row) for row, other in put.items()]
        near = [(apart, row) for apart, row in near if apart <= reach and row not in self._removed and row not in but]
        return min(near)[1] if near else None

    def apply(self, edit: Edit) -> None:
        if edit.kind == "remove":
            for place in edit.before:
                self.remove(self.find(place))
        elif edit.kind == "move":
            self.put(self.find(edit.before[0]), edit.after[0])
        elif edit.kind in ("add", "trace"):
            # A later search may find by itself the spot that the user had to add.
            self.put(self.find(edit.after[0], self.tolerance / 2), edit.after[0])

    def require(self, place: Place) -> int:
        row = self.find(place)
        return self.put(None, place) if row is None else row

    def put(self, row: int | None, place: Place) -> int:
        """Move a spot there, or add one."""
        if row is None:
            row = self._count
            self._count = self._count + 1
        self._put_at[place.frame][row] = place
        return row

    def remove(self, row: int | None) -> None:
        if row is not None:
            self._removed.add(row)

    def finish(self) -> tuple[Spots, Ints]:
        """The edited spots, and the row there of each row here, or `NO_ROW`."""
        old = self._spots
        added = self._count - len(self._spots)
        blank = Spots(np.zeros(added, np.int64), np.zeros((added, old.dimensions)), old.unit)
        spots = Spots.concatenate([old, blank])
        frame = spots.frame.copy()
        position = spots.position.copy()
        for put in self._put_at.values():
            for row, place in put.items():
                frame[row] = place.frame
                position[row] = self._position_of(place)
        outlines = None if spots.outlines is None else spots.outlines.shifted((position - spots.position)[:, :2])
        spots = replace(spots, frame=frame, position=position, outlines=outlines)
        present = np.ones(len(spots), bool)
        present[list(self._removed)] = False
        return spots.take(present) if self._removed else spots, np.where(present, np.cumsum(present) - 1, NO_ROW)

    def _rows_in(self, frame: int) -> Ints:
        low, high = np.searchsorted(self._frames, [frame, frame + 1])
        return self._order[low:high]

    def _position_of(self, place: Place) -> Floats:
        """A place that was marked in a projection takes the depth of the nearest spot."""
        if len(place.position) >= self._spots.dimensions:
            return np.array(place.position[: self._spots.dimensions])
        others = self._spots.position[self._rows_in(place.frame)]
        depth = others[np.argmin(np.hypot(*(others[:, :2] - place.position).T)), 2] if len(others) else 0.0
        return np.array([place.x, place.y, depth])
