"""From edits, which name places, to edited spots and constraints on their rows."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from trimgui.data.arrays import Ints
from trimgui.data.edits import Edit, Place
from trimgui.data.spots import Spots
from trimgui.linking import Constraints

Pair = tuple[Place, Place]


class SpotEditor:
    """Spots under edit. Rows keep their numbers until `finish`."""

    def __init__(self, spots: Spots) -> None:
        self._spots, self._xy = spots, spots.position.copy()
        self._order = np.argsort(spots.frame, kind="stable")
        self._frames = spots.frame[self._order]
        self._added: list[Place] = []
        self._removed: set[int] = set()
        self.tolerance = _tolerance(spots)

    def find(self, place: Place, tolerance: float | None = None) -> int | None:
        low, high = np.searchsorted(self._frames, [place.frame, place.frame + 1])
        rows = self._order[low:high]
        distance = np.hypot(*(self._xy[rows] - place.position).T)
        reach = self.tolerance if tolerance is None else tolerance
        near = list(zip(distance[distance <= reach].tolist(), rows[distance <= reach].tolist(), strict=True))
        near += [(gap(place, other), row) for row, other in enumerate(self._added, len(self._xy))]
        near = [(apart, row) for apart, row in near if apart <= reach and row not in self._removed]
        return min(near)[1] if near else None

    def apply(self, edit: Edit) -> None:
        if edit.kind == "remove":
            for place in edit.before:
                if (row := self.find(place)) is not None:
                    self._removed.add(row)
        elif edit.kind == "move":
            self._put(self.find(edit.before[0]), edit.after[0])
        elif edit.kind == "add":
            # A later search may find by itself the spot that the user had to add.
            self._put(self.find(edit.after[0], self.tolerance / 2), edit.after[0])

    def require(self, place: Place) -> None:
        if self.find(place) is None:
            self._added.append(place)

    def finish(self) -> tuple[Spots, Ints]:
        """The edited spots, and the row there of each original spot, or -1."""
        added = Spots(
            np.array([place.frame for place in self._added], np.int64),
            np.array([place.position for place in self._added], float).reshape(-1, self._spots.dimensions),
            self._spots.unit,
        )
        spots = Spots.concatenate([replace(self._spots, position=self._xy), added])
        present = np.ones(len(spots), bool)
        present[list(self._removed)] = False
        return spots.take(present), np.where(present, np.cumsum(present) - 1, -1)[: len(self._xy)]

    def _put(self, row: int | None, place: Place) -> None:
        if row is None:
            self._added.append(place)
        elif row < len(self._xy):
            self._xy[row] = place.position
        else:
            self._added[row - len(self._xy)] = place


def apply_edits(spots: Spots, edits: Sequence[Edit]) -> tuple[Spots, Constraints]:
    """For a new run, whose spots may lie a little differently, or be missing."""
    if not edits:
        return spots, Constraints()
    editor = SpotEditor(spots)
    for edit in edits:
        editor.apply(edit)
    for pair in _standing_links(edits, editor.tolerance)[0]:
        for place in pair:
            editor.require(place)
    spots = editor.finish()[0]
    return spots, link_constraints(spots, edits)


def link_constraints(edited: Spots, edits: Sequence[Edit]) -> Constraints:
    """The kept and cut links among spots to which the edits have been applied."""
    editor = SpotEditor(edited)

    def rows(pairs: list[Pair]) -> list[tuple[int, int]]:
        found = [(editor.find(source), editor.find(target)) for source, target in pairs]
        return [(source, target) for source, target in found if source is not None and target is not None]

    kept, cut = (rows(pairs) for pairs in _standing_links(edits, editor.tolerance))
    # Two places may now be one spot; the later edit stands.
    by_target = {target: source for source, target in dict(kept).items()}
    kept = [(source, target) for target, source in by_target.items()]
    return Constraints(*(np.array(pairs, np.int64).reshape(-1, 2) for pairs in (kept, cut)))


def gap(a: Place, b: Place) -> float:
    return math.dist(a.position, b.position) if a.frame == b.frame else math.inf


def _standing_links(edits: Sequence[Edit], tolerance: float) -> tuple[list[Pair], list[Pair]]:
    """The kept and the cut links that no later edit overrules, at the places to which their spots have moved."""
    kept: list[Pair] = []
    cut: list[Pair] = []
    close = tolerance / 2

    def among(place: Place, places: tuple[Place, ...]) -> bool:
        return any(gap(place, other) <= close for other in places)

    for edit in edits:
        before, after = edit.before, edit.after
        if edit.kind == "keep":
            kept = [(a, b) for a, b in kept if not (among(a, before) or among(b, after))] + [(before[0], after[0])]
            cut = [(a, b) for a, b in cut if not (among(a, before) and among(b, after))]
        elif edit.kind == "cut":
            kept = [(a, b) for a, b in kept if not (among(a, before) and among(b, after))]
            cut += [(a, b) for a in before for b in after]
        elif edit.kind == "remove":
            kept, cut = (
                [p for p in pairs if not (among(p[0], before) or among(p[1], before))] for pairs in (kept, cut)
            )
        elif edit.kind == "move":
            kept, cut = (
                [(after[0] if among(a, before) else a, after[0] if among(b, before) else b) for a, b in pairs]
                for pairs in (kept, cut)
            )
    return kept, cut


def _tolerance(spots: Spots) -> float:
    """A new search for spots moves each by less than its radius. A table's points never move."""
    if spots.confidence is not None and spots.radius is not None and np.isfinite(spots.radius).any():
        return float(np.nanmedian(spots.radius[:: len(spots) // 5000 + 1]))
    return 1e-9 * float(np.abs(spots.xy).max(initial=1.0))
