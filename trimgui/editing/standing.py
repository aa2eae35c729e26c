"""What a list of edits comes to, once each later edit has overruled the earlier ones."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np

from trimgui.data.arrays import Ints
from trimgui.data.edits import Edit, Place
from trimgui.data.links import FISSION, FUSION
from trimgui.data.spots import Spots
from trimgui.editing.places import SpotEditor, distance_between

Pair = tuple[int, int]
EVENT_KINDS = {"fission": FISSION, "fusion": FUSION}


class Standing:
    """It speaks of marks: the spots that the edits name, each with the place to which it has been moved.

    `following` holds the kept links, by their source. `staying` marks remain in a track even with no link, and
    `traced` ones were clicked by hand. `checked` has the places of each checked track, which no edit can have moved.
    """

    def __init__(self, edits: Sequence[Edit], tolerance: float) -> None:
        self.places: dict[int, Place] = {}
        self.following: dict[int, int] = {}
        self.cut: set[Pair] = set()
        self.skipped: set[Pair] = set()
        self.events: dict[Pair, int] = {}
        self.staying: set[int] = set()
        self.traced: set[int] = set()
        self.checked: dict[Place, tuple[Place, ...]] = {}
        self._preceding: dict[int, int] = {}
        self._marks_in: dict[int, list[int]] = defaultdict(list)
        self._close = tolerance / 2
        self._count = 0
        for edit in edits:
            self._take(edit)

    def drop(self, mark: int) -> None:
        """Take a spot away. A chain of kept links closes over it."""
        self._marks_in[self.places.pop(mark).frame].remove(mark)
        source = self._preceding.get(mark)
        target = self.following.get(mark)
        self._unkeep(source, mark)
        self._unkeep(mark, target)
        if source is not None and target is not None:
            self._keep(source, target)

    def rows(self, pairs: Iterable[Pair], finder: SpotEditor) -> Ints:
        """(n, 2) rows of edited spots, for those pairs of marks whose spots are both there."""
        row_of = cache(lambda mark: finder.find(self.places[mark]))
        found = [[row_of(mark) for mark in pair] for pair in pairs if self.has(*pair)]
        return np.array([pair for pair in found if None not in pair], np.int64).reshape(-1, 2)

    def marks_near(self, place: Place) -> list[int]:
        """All that may name a spot at that place."""
        marks = self._marks_in[place.frame]
        return [mark for mark in marks if distance_between(place, self.places[mark]) <= 2 * self._close]

    def has(self, *marks: int) -> bool:
        return all(mark in self.places for mark in marks)

    def _take(self, edit: Edit) -> None:
        if edit.kind == "check":
            self.checked[edit.before[0]] = edit.before
        elif edit.kind == "uncheck":
            self.checked.pop(edit.before[0], None)
        elif edit.kind == "remove":
            for place in edit.before:
                if (mark := self._find(place)) is not None:
                    self.drop(mark)
        elif edit.kind == "move":
            if (mark := self._find(edit.before[0])) is not None:
                self.places[mark] = edit.after[0]
        elif edit.kind != "add":
            self._take_link(edit.kind, *([self._mark(place) for place in side] for side in (edit.before, edit.after)))

    def _take_link(self, kind: str, before: list[int], after: list[int]) -> None:
        pairs = {(source, target) for source in before for target in after}
        if kind == "trace":
            self.traced.update(before + after)
            self.staying.update(after)
        if kind == "cut":
            self.cut |= pairs
            self.staying.update(before[-1:] + after[:1])
        elif kind == "skip":
            self.skipped |= pairs
        for source, target in pairs:
            if kind == "cut":
                self._unkeep(source, target)
                self.events.pop((source, target), None)
            elif kind in ("keep", "trace"):
                self._keep(source, target)
            elif kind in EVENT_KINDS:
                self._claim(source if kind == "fusion" else None, target if kind == "fission" else None)
                self.events[source, target] = EVENT_KINDS[kind]
                self.staying.update((source, target))

    def _keep(self, source: int, target: int) -> None:
        self._claim(source, target)
        self.following[source], self._preceding[target] = target, source
        self.cut.discard((source, target))

    def _claim(self, source: int | None, target: int | None) -> None:
        """Clear the way out of one spot, and the way into another."""
        if source is not None:
            self._unkeep(source, self.following.get(source))
        if target is not None:
            self._unkeep(self._preceding.get(target), target)
        self.events = {
            (start, end): kind
            for (start, end), kind in self.events.items()
            if (end != target if kind == FISSION else start != source)
        }

    def _unkeep(self, source: int | None, target: int | None) -> None:
        if source is not None and target is not None and self.following.get(source) == target:
            del self.following[source], self._preceding[target]

    def _find(self, place: Place) -> int | None:
        near = [(distance_between(place, self.places[mark]), mark) for mark in self._marks_in[place.frame]]
        return min(near)[1] if near and min(near)[0] <= self._close else None

    def _mark(self, place: Place) -> int:
        if (mark := self._find(place)) is None:
            mark = self._count
            self._count = self._count + 1
            self.places[mark] = place
            self._marks_in[place.frame].append(mark)
        return mark


def standing_among(spots: Spots, edits: Sequence[Edit]) -> tuple[Standing, SpotEditor]:
    """For spots to which the edits have been applied, with the means to find a mark's row there."""
    finder = SpotEditor(spots)
    return Standing(edits, finder.tolerance), finder
