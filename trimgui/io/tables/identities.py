"""Which rows are one organelle, in a sheet that a person laid out."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from trimgui.data.arrays import Flags, Ints
from trimgui.io.tables.columns import Column, as_text
from trimgui.io.tables.header import Body
from trimgui.io.tables.labels import NO_TRACK, Labels, stem
from trimgui.io.tables.numerals import NumberParser, is_missing, is_number
from trimgui.io.tables.programs import GROUP_TITLE, NUMBERED_TITLE, ORGANELLE_TITLE, PLAIN, Program
from trimgui.io.tables.roles import Roles
from trimgui.io.tables.rows import APART, PART, SLIPS, Rows
from trimgui.io.tables.spelling import filled_down
from trimgui.io.tables.units import is_unit
from trimgui.io.tables.wording import listed, quoted

_MOST_COLUMNS = 5
_MOST_COMBINED = 3
_UNMARKED = "?"


@dataclass(frozen=True, eq=False)
class _Key:
    """Something that tells rows apart. `title` is None for a table's blocks."""

    ids: Ints
    title: str | None
    key: str = ""


def label_columns(body: Body, roles: Roles, program: Program) -> list[Column]:
    """The columns without a role that could name organelles, or the cells that they are in; the likeliest first."""

    def could_name(column: Column) -> bool:
        cells = [as_text(cell) for cell in body.cells(column) if not is_missing(cell)]
        if not cells or is_unit(column.unit) or "/" in column.unit or column in roles.values():
            return False
        if _titled(GROUP_TITLE, column.key):
            return True
        whole = all(_is_whole(cell) for cell in cells if is_number(cell))
        recurs = len(set(cells)) < len(cells) or len(cells) < len(body.sample)
        return program.open_ended and (_rank(column.key) < 2 or (whole and recurs))

    return sorted(filter(could_name, body.columns[:100]), key=lambda column: _rank(column.key))[:_MOST_COLUMNS]


def find_tracks(
    rows: Rows, headings: Sequence[str], program: Program, notes: list[str]
) -> tuple[Ints | None, set[str | None]]:
    """Each row's track, or None if the table shows none; and the titles of the `rows.labels` that told.

    `headings` are the texts above the first row.
    """
    track = rows.track if rows.track is not None and (rows.track.ids != NO_TRACK).any() else None
    track = track and filled_down(track, rows)
    labels = [filled_down(column, rows) for column in rows.labels]
    keys = [_Key(column.ids, column.column.title, column.column.key) for column in labels]
    blocks, headed = _blocks(rows, headings)
    keys += [_Key(blocks, None)] if blocks.any() else []
    # With nothing between them, blocks show only where the numbers of the tracks, or else the times, start again.
    unmarked = np.cumsum(np.diff(rows.when if track is None else track.ids, prepend=-np.inf) < 0, dtype=np.int64)
    if unmarked.any() and (program is PLAIN or (program.open_ended and track is not None)):
        keys.append(_Key(unmarked, None, _UNMARKED))
    part = rows.place // PART
    ids = None if track is None else track.ids
    if part.any():
        ids = part + 1 if ids is None else _split(ids, part)
    found = _name_tracks(rows, keys) if ids is None else ()
    if found:
        track = next((column for column in labels if column.ids is found[0].ids), None)
        ids = _joined(found) if found[0].title else _joined(found) + 1
        notes.append(f"{_sentence(found)} taken to say which track a point is in.")
    if ids is None:
        if blocks.any() and any(rows.titles.values()):
            notes.append("The table has several blocks of rows, whose points were read as one movie's.")
        return None, set()
    if groups := _group_tracks(rows, ids, [key for key in keys if key not in found], headed):
        ids = _split(ids, _joined(groups))
        where = " and ".join(quoted(key.title) if key.title else "block of rows" for key in groups)
        notes.append(f"The track numbers start again in each {where}, so the tracks were numbered afresh.")
    elif track is not None and not track.names.keys().isdisjoint(np.unique(track.ids).tolist()):
        notes.append("The tracks have names, and were numbered in the order of those names.")
    ids = ids if track is None else _apart_where_simultaneous(ids, track, rows, notes)
    return ids, {key.title for key in (*found, *groups)}


def _is_whole(cell: str) -> bool:
    number = NumberParser(".").number(cell)
    return number is not None and number >= 0 and number.is_integer()


def _titled(pattern: str, key: str) -> bool:
    return bool(re.fullmatch(pattern, key))


def _rank(key: str) -> int:
    if _titled(GROUP_TITLE, key):
        return 2
    return 0 if _titled(ORGANELLE_TITLE, key) else 1 if _titled(NUMBERED_TITLE, key) else 3


def _sentence(keys: Sequence[_Key]) -> str:
    text = " and ".join(f"the column {quoted(key.title)}" if key.title else "the blocks of rows" for key in keys)
    return f"T{text[1:]} {'was' if len(keys) == 1 and keys[0].title else 'were'}"


def _split(ids: Ints, by: Ints) -> Ints:
    """Numbered afresh, from 1, if that makes more tracks."""
    named = ids != NO_TRACK
    own, which = np.unique(ids[named], return_inverse=True)
    pairs, which = np.unique(np.unique(by[named], return_inverse=True)[1] * len(own) + which, return_inverse=True)
    if len(pairs) == len(own):
        return ids
    split = ids.copy()
    split[named] = which + 1
    return split


def _joined(keys: Sequence[_Key]) -> Ints:
    ids = keys[0].ids
    for key in keys[1:]:
        ids = _split(ids, key.ids)
    return ids


def _mostly_long(ids: Ints) -> bool:
    """Whether half of all rows are in tracks of several."""
    counts = np.unique(ids[ids != NO_TRACK], return_counts=True)[1]
    return bool(2 * counts[counts > 1].sum() >= len(ids))


def _apart_where_simultaneous(ids: Ints, track: Labels, rows: Rows, notes: list[str]) -> Ints:
    """“a” and “A” are two organelles if they are seen at the same time."""
    if not track.respelled:
        return ids
    before, after = rows.steps(ids)
    clash = (rows.when[before] == rows.when[after]) & (track.spelling[before] != track.spelling[after])
    apart: Flags = np.isin(ids, ids[after[clash]])
    merged = ~apart[after] & (track.spelling[before] != track.spelling[after])
    if merged.any():
        spellings = track.respelled[int(track.ids[after[merged][0]])]
        notes.append(f"Names that differ only in how they are typed, such as {listed(spellings)}, are one track.")
    return _split(ids, np.where(apart, track.spelling, 0))


def _blocks(rows: Rows, headings: Sequence[str]) -> tuple[Ints, bool]:
    """Each row's block, from 0, and whether the blocks have a series of titles.

    A remark or an empty row in the course of a track begins none.
    """
    starts = np.flatnonzero(rows.after_break & (np.diff(rows.place // PART, prepend=-1) == 0))
    if not len(starts):
        return np.zeros(len(rows), np.int64), False
    titles = {place: stem(text) for place, text in rows.titles.items() if text}
    shared = Counter(titles.values()) + Counter(set(map(stem, headings)))
    serial = [place for place, name in titles.items() if shared[name] > 1]
    is_serial, is_titled = (np.isin(starts, np.searchsorted(rows.place, p)) for p in (serial, list(rows.titles)))
    restarts = rows.when[starts] <= rows.when[starts - 1]
    inner = np.setdiff1d(np.arange(1, len(rows)), starts)
    usual = np.quantile(rows.distance(inner, inner - 1), 0.9) if len(inner) else np.inf
    jumps = rows.distance(starts, starts - 1) > APART * usual
    begins = np.zeros(len(rows), np.int64)
    begins[starts] = restarts | is_serial | (jumps & (is_titled | restarts.any()))
    several_times = (np.diff(rows.when) != 0)[begins[1:] == 0].any()
    return np.cumsum(begins), bool(is_serial.any() and several_times)


def _choices(keys: Sequence[_Key]) -> list[tuple[_Key, ...]]:
    marked = [key for key in keys if key.key != _UNMARKED]
    combined = [chosen for size in range(1, _MOST_COMBINED + 1) for chosen in combinations(marked, size)]
    return combined + [(key,) for key in keys if key.key == _UNMARKED]


def _name_tracks(rows: Rows, keys: Sequence[_Key]) -> tuple[_Key, ...]:
    """The fewest keys whose values recur, but not within a frame, and whose points go together."""
    for chosen in _choices(keys):
        ids = _joined(chosen)
        before, after = rows.steps(ids)
        repeats = int((rows.when[before] == rows.when[after]).sum())
        if not len(before) or repeats > SLIPS * len(rows) * (chosen[0].key != _UNMARKED):
            continue
        titled = len(chosen) == 1 and _titled(ORGANELLE_TITLE, chosen[0].key)
        if (titled and not repeats) or (_mostly_long(ids) and _go_together(rows, ids, chosen[0], before, after)):
            return chosen
    return ()


def _go_together(rows: Rows, ids: Ints, key: _Key, before: Ints, after: Ints) -> bool:
    """Listed one after another with the time starting again, or far apart for the length of their steps."""
    changes = 1 + np.flatnonzero(np.diff(ids))
    in_turn = len(changes) + 1 == len(np.unique(ids))
    simultaneous = len(np.unique(rows.when)) < len(rows)
    if in_turn and key.key != _UNMARKED and (simultaneous or key.title is None or _rank(key.key) < 2):
        return True
    if not len(changes) or not (in_turn or simultaneous):
        return False
    other = np.random.default_rng(0).permutation(len(ids))
    unlike = np.flatnonzero(ids != ids[other])
    one, other = (changes, changes - 1) if in_turn or not len(unlike) else (unlike, other[unlike])
    return bool(np.median(rows.distance(one, other)) > APART * np.median(rows.distance(before, after)))


def _group_tracks(rows: Rows, ids: Ints, keys: Sequence[_Key], headed: bool) -> tuple[_Key, ...]:
    """The keys within which the track numbers start again."""
    if not keys:
        return ()
    groups: list[_Key] = []
    for key in keys:
        if _titled(GROUP_TITLE, key.key) or (key.title is None and key.key != _UNMARKED and headed):
            split = _split(ids, key.ids)
            if split is not ids and _mostly_long(split):
                groups.append(key)
                ids = split
    repeats = len(rows.repeats(ids))
    for chosen in _choices([key for key in keys if key not in groups]) if repeats else ():
        split = _joined([_Key(ids, None), *chosen])
        # A column that parts many tracks to explain a few repeats describes points, not cells.
        needed = len(np.unique(split)) - len(np.unique(ids)) <= repeats
        if needed and len(rows.repeats(split)) <= SLIPS * repeats and _mostly_long(split):
            return (*groups, *chosen)
    return tuple(groups)
