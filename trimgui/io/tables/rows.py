"""A table's rows as arrays, with what their places in the sheet may say about them."""

from dataclasses import dataclass, replace

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints
from trimgui.io.tables.labels import NO_TRACK, Labels
from trimgui.io.tables.wording import Unreadable

PART = 2**32
"""A row's place is its number in the file, plus this for each set of columns to the left of its own."""
SLIPS = 0.05
"""The share of rows that may repeat a frame of their track, as slips of the hand."""
APART = 3
"""Organelles lie at least this many of their steps apart, as a rule."""


@dataclass(frozen=True, eq=False)
class Rows:
    """The rows that may be points, in the order of their `place`.

    `labels` are the columns without a role that could name organelles or cells. `captioned` rows have a word in a
    column that usually has none, or another. `breaks` are the sorted places of empty rows and of rows of text, and
    `titles` holds that text. `faults` are the refusals that rows deserve unless they turn out to be summaries.
    """

    values: dict[str, Floats]
    track: Labels | None
    labels: tuple[Labels, ...]
    place: Ints
    captioned: Flags
    breaks: Ints
    titles: dict[int, str]
    faults: dict[int, Unreadable]

    def __len__(self) -> int:
        return len(self.place)

    @property
    def when(self) -> Floats:
        return self.values["frame" if "frame" in self.values else "time"]

    @property
    def after_break(self) -> Flags:
        """For each row, whether it is the first, or a break lies between it and the one before."""
        section = np.searchsorted(self.breaks, self.place) + self.place // PART
        return np.diff(section, prepend=-1).astype(bool)

    def take(self, rows: Flags | Ints) -> "Rows":
        return replace(
            self,
            values={role: column[rows] for role, column in self.values.items()},
            track=self.track and self.track.take(rows),
            labels=tuple(labels.take(rows) for labels in self.labels),
            place=self.place[rows],
            captioned=self.captioned[rows],
        )

    def steps(self, ids: Ints) -> tuple[Ints, Ints]:
        """The rows at both ends of each step of each track."""
        order = np.lexsort((self.when, ids))
        order = order[ids[order] != NO_TRACK]
        within = np.diff(ids[order]) == 0
        return order[:-1][within], order[1:][within]

    def repeats(self, ids: Ints) -> Ints:
        """The rows at a time that their track already has."""
        before, after = self.steps(ids)
        return np.compress(self.when[before] == self.when[after], after)

    def distance(self, one: Ints, other: Ints) -> Floats:
        x = self.values["x"]
        y = self.values["y"]
        return np.hypot(x[one] - x[other], y[one] - y[other])
