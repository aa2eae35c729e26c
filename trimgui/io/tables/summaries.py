"""Rows of means, errors and counts below the points. They are told by how they fit, whatever they are called."""

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints
from trimgui.io.tables.labels import NO_TRACK, Labels, stem
from trimgui.io.tables.rows import PART, Rows

_LONGEST_SUMMARY = 12
"""Rows."""
_MOST_ROWS_SUMMED = 2_000_000
"""This bounds the work in a long table that is in no order. Its last rows are always tried."""
_ROWS_PER_TRIAL = 1000
"""What a trial costs, however few its rows."""
_LEAST_IN_TRACKS = 0.25
_OFF_THE_STEP = 0.1


def find_summaries(rows: Rows) -> Flags:
    """Raises the fault of a row that has text for a number and is no summary."""
    judge = _Judge(rows)
    for start in judge.starts().tolist():
        row = start
        while row < len(rows) and not judge.summary[row] and judge.is_summary(row):
            judge.summary[row] = True
            row += 1
    summary = judge.with_namesakes()
    if len(wrong := rows.place[judge.faulty & ~summary]):
        raise rows.faults[int(wrong[0])]
    return summary


class _Judge:
    """A row is a summary if two things speak for it: its name, its time, its place, or its being a statistic."""

    def __init__(self, rows: Rows) -> None:
        self._rows = rows
        self._when = rows.when
        self._points = np.column_stack([rows.when, rows.values["x"], rows.values["y"]])
        self._track = track = rows.track or next(filter(_is_numbered, rows.labels), None)
        self._ids = np.zeros(len(rows), np.int64) if track is None else track.ids
        self._after_break = rows.after_break
        self._budget = _MOST_ROWS_SUMMED
        self.summary = np.zeros(len(rows), bool)
        self.faulty = np.isin(rows.place, list(rows.faults))
        same = _as_before(self._ids) & _as_before(rows.place // PART)
        self._run_starts = np.flatnonzero(~same)
        repeats = len(rows) - len(np.unique(self._ids))
        self._by_track = track is not None and 2 * same.sum() >= repeats
        step = np.diff(self._when, prepend=np.nan)
        self._follows = same & (step > 0) if self._by_track else step >= 0
        self._leads_on = np.append((same & (step > 0))[1:], False) & (self._ids != NO_TRACK)
        self._stems = {} if track is None else {number: stem(name) for number, name in track.names.items()}
        self._odd, self._among_numbers = self._odd_names(same)
        self._fraction = self._when != np.rint(self._when) if "frame" in rows.values else np.isnan(self._when)
        self._off_time = self._fraction | self._off_the_step(step[self._follows & (step > 0)])

    def starts(self) -> Ints:
        """The rows at which a summary may begin."""
        part = self._rows.place // PART
        last = np.searchsorted(part, part, "right") - np.arange(len(part)) <= _LONGEST_SUMMARY
        doubtful = self._rows.captioned | self._off_time | (self._ids == NO_TRACK)
        doubtful &= ~(self._leads_on & self._by_track) & (~self._follows | self._fraction)
        return np.flatnonzero((self._odd | self.faulty | doubtful | last) & _as_before(part))

    def is_summary(self, row: int) -> bool:
        continued = bool(self.summary[row - 1])
        if self._odd[row]:
            if self._inside_a_track(row):
                return False
            certain = continued or self._off_time[row] or self._among_numbers[row] or self.faulty[row]
            return bool(certain) or self._sums_up(row) or self._is_statistic(row, True) or self._is_mean_of_a_track(row)
        if self.faulty[row]:
            return bool(np.isnan(self._when[row])) and (not self._inside_a_track(row) or self._is_statistic(row, True))
        if self._rows.captioned[row] and not (self._by_track and self._leads_on[row]):
            return bool(self._fraction[row]) or self._is_statistic(row, True)
        untracked = self._track is None or self._ids[row] == NO_TRACK
        if self._off_time[row] or (untracked and (continued or self._after_break[row] or self._by_track)):
            return self._is_statistic(row, continued)
        return False

    def with_namesakes(self) -> Flags:
        """“Mean 2” is a summary if “Mean 1” is."""
        stems = {self._stems[number] for number in np.unique(self._ids[self.summary & self._odd]).tolist()}
        return self.summary | np.isin(self._ids, [number for number, name in self._stems.items() if name in stems])

    def _odd_names(self, same: Flags) -> tuple[Flags, Flags]:
        """Rows named unlike every track of several rows; and of those, words where the tracks have numbers."""
        none = np.zeros(len(same), bool)
        if not self._stems:
            return none, none
        ids, counts = np.unique(self._ids, return_counts=True)
        proper = np.unique(self._ids[same]) if self._by_track else ids[counts > 1]
        if np.isin(self._ids, proper).mean() < _LEAST_IN_TRACKS:  # Names that seldom recur are not of tracks.
            return none, none
        # Where only a track's first row is named, the rows below it are its own.
        headed = self._ids[:-1][(self._ids[1:] == NO_TRACK) & (np.diff(self._when) > 0)]
        usual = {self._stems.get(number, "") for number in np.union1d(proper, headed).tolist() if number != NO_TRACK}
        odd = [number for number, name in self._stems.items() if usual and name not in usual]
        all_numbered = len(usual) == 1 and all(map(self._numbered, proper.tolist()))
        words = [number for number in odd if all_numbered and not self._numbered(number)]
        return np.isin(self._ids, odd), np.isin(self._ids, words)

    def _numbered(self, number: int) -> bool:
        return self._track is not None and any(map(str.isdecimal, self._track.names.get(number, "0")))

    def _off_the_step(self, steps: Floats) -> Flags:
        if "frame" in self._rows.values or not len(steps):
            return np.zeros(len(self._when), bool)
        count = (self._when - self._when[0]) / np.quantile(steps, 0.5, method="lower")
        _, which, sharing = np.unique(self._when, return_inverse=True, return_counts=True)
        ordinary = np.bincount(which, ~self._odd, len(sharing))[which] - ~self._odd
        off: Flags = (np.abs(count - np.rint(count)) > _OFF_THE_STEP) & (ordinary == 0)
        return off

    def _inside_a_track(self, row: int) -> bool:
        """Whether the nearest points above and below go on from one to the other."""
        near = np.arange(max(row - _LONGEST_SUMMARY, 0), min(row + _LONGEST_SUMMARY + 1, len(self._when)))
        near = near[~(self._odd[near] | self.faulty[near])]
        if not (near < row).any() or not (near > row).any():
            return False
        above = near[near < row][-1]
        below = near[near > row][0]
        if self._after_break[above + 1 : below + 1].any() or self._when[below] < self._when[above]:
            return False
        return not self._by_track or bool(
            self._ids[above] == self._ids[below] and self._when[below] > self._when[above]
        )

    def _sums_up(self, row: int) -> bool:
        """Whether it lies amid the times and places of the track that ends just above it."""
        if not self._by_track or self._odd[row - 1] or (self._ids[row - 1] != self._ids[max(row - 2, 0)]):
            return False
        first = self._run_starts[np.searchsorted(self._run_starts, row) - 1]
        above = self._points[first:row]
        point = self._points[row]
        return bool(((above.min(axis=0) <= point) & (point <= above.max(axis=0))).all())

    def _is_statistic(self, row: int, named: bool) -> bool:
        """Of the track above it, of its block, or of all rows so far."""
        part = self._rows.place[row] // PART
        first, end = np.searchsorted(self._rows.place, [part * PART, (part + 1) * PART]).tolist()
        self._budget -= _ROWS_PER_TRIAL
        if self._budget < 0 and end - row > _LONGEST_SUMMARY:
            return False
        if end - row > _LONGEST_SUMMARY:
            first = max(first, row - _MOST_ROWS_SUMMED // 100)
            self._budget -= (row - first) // 10
        above = first + np.flatnonzero(~(self.summary | self.faulty)[first:row])
        new_block = self._after_break[above] | (np.diff(above, prepend=-2) > 1)
        new_track = new_block | ~self._follows[above]
        starts = {0, *(int(np.flatnonzero(new)[-1]) for new in (new_block, new_track) if new.any())}
        groups = (self._points[above[start:]] for start in starts if len(above) - start > 1)
        return any(_agree(self._points[row], _statistics(group, named), named) for group in groups)

    def _is_mean_of_a_track(self, row: int) -> bool:
        self._budget -= _ROWS_PER_TRIAL + len(self._ids) // 10
        if self._budget < 0:
            return False
        points = ~(self._odd | self.faulty)
        which = np.unique(self._ids[points], return_inverse=True)[1]
        means = np.column_stack([np.bincount(which, column) for column in self._points[points].T])
        return _agree(self._points[row], means / np.bincount(which)[:, None], True)


def _is_numbered(labels: Labels) -> bool:
    """Whether most rows have a number, or a name with one, and some a name: the column may turn out to be of tracks."""
    words = [number for number, name in labels.names.items() if not any(map(str.isdecimal, name))]
    return bool(labels.names) and 2 * int(np.isin(labels.ids, [NO_TRACK, *words]).sum()) <= len(labels.ids)


def _as_before(values: Ints) -> Flags:
    return np.concatenate([[False], values[1:] == values[:-1]])[: len(values)]


def _statistics(points: Floats, named: bool) -> Floats:
    """One a row. Those that a point could well equal count only for a row with a name."""
    count = len(points)
    deviation = points.std(axis=0, ddof=1)
    if not named and not (deviation[0] and deviation[1:].any()):
        return np.zeros((0, 3))
    found = [points.mean(axis=0), deviation, points.std(axis=0), deviation / np.sqrt(count), deviation**2]
    if named:
        found += [np.full(3, count), points.sum(axis=0), np.ptp(points, axis=0)]
        found += list(np.quantile(points, [0, 0.25, 0.5, 0.75, 1], axis=0))
    return np.array(found)


def _agree(point: Floats, statistics: Floats, named: bool) -> bool:
    """To the digits that were written."""
    known = ~np.isnan(point)
    decimals = np.array([len(f"{value:.6f}".rstrip("0").partition(".")[2]) for value in point[known]])
    tolerance = 0.51 * 10.0 ** -np.maximum(decimals, 0 if named else 2)
    return bool((np.abs(statistics[:, known] - point[known]) <= tolerance).all(axis=1).any())
