"""Tables with a set of columns for each organelle, unfolded into a row for each point."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from operator import itemgetter

import numpy as np

from trimgui.io.limits import MAX_COORDINATE
from trimgui.io.tables.columns import Column, as_text, axis_and_name, names_a_position, without_unit
from trimgui.io.tables.header import Body, fitted
from trimgui.io.tables.labels import stem
from trimgui.io.tables.numerals import NumberParser
from trimgui.io.tables.programs import USUAL_NAMES, Program
from trimgui.io.tables.sources.grid import Row
from trimgui.io.tables.units import is_unit, same_unit

Pair = tuple[str, Column, Column]
"""What the titles say besides the axis, and the columns of x and y."""

_MEASURES = re.compile(
    r"\b(start|end|first|last|min|max|raw|smooth\w*|corrected|mean|sd|std|delta|δ|velocity|speed|displacement|step"
    r"|shift|drift|offset|error|sigma|size|box|bbox|feret|stage|origin)\b"
)
"""Words for something else about one organelle."""
_ROUNDING = 0.051
_EACH = "{} of each organelle"


def position_pairs(columns: Sequence[Column]) -> list[Pair]:
    """From left to right. Where titles repeat, the nth x goes with the nth y."""
    found: dict[str, dict[str, list[Column]]] = {}
    for column in columns:
        if named := axis_and_name(column.written):
            found.setdefault(named[1].casefold(), {"x": [], "y": [], "z": []})[named[0]].append(column)
    pairs = [(name, x, y) for name, axes in found.items() for x, y in zip(axes["x"], axes["y"], strict=False)]
    return sorted(pairs, key=lambda pair: pair[1].index)


def unfolded(body: Body, program: Program, chosen: Mapping[str, str]) -> Body:
    """The body as it is, unless it has such sets and the user did not choose one of them."""
    if body.misaligned or any(chosen.get(axis, _EACH.format(axis)) != _EACH.format(axis) for axis in "xy"):
        return body
    pairs = _series(body, program)
    pairs = pairs[:-1] if _last_is_the_mean(body, pairs) else pairs
    if len(pairs) < 2:
        return body
    sets = {"x": [x for _, x, _ in pairs], "y": [y for _, _, y in pairs]} | _other_sets(body, pairs)
    columns = []
    for index, (key, members) in enumerate(sets.items()):
        units = [unit for member in members if is_unit(unit := without_unit(member.written)[1] or member.unit)]
        if not all(same_unit(unit, units[0]) for unit in units) and _is_essential(key):
            return body
        title = _EACH.format(key) if key in ("x", "y") else members[0].title
        columns.append(Column(index, title, key, units[0] if units else "", members[0].written))
    takers = [itemgetter(*(member.index for member in members)) for members in zip(*sets.values(), strict=True)]

    def rows() -> Iterator[Row]:
        for number, row in enumerate(body.rows, body.first_number):
            whole = fitted(row, len(body.columns), pairs[0][1], f"row {number}")
            yield from (take(whole) for take in takers)

    used = {member for members in sets.values() for member in members}
    left_out = tuple(column.title for column in body.columns if column not in used and column.written)
    sample: list[Row] = [take(row) for row in body.sample[:30] for take in takers[:30]]
    return replace(
        body, columns=tuple(columns), rows=rows(), sample=sample, parts=_names(body, pairs), left_out=left_out
    )


def _is_essential(key: str) -> bool:
    return any(re.fullmatch(name, key) for role in ("x", "y", "z", "time") for name in USUAL_NAMES[role])


def _series(body: Body, program: Program) -> list[Pair]:
    """The pairs that are organelles. “x raw” beside “x smooth”, or a box's corners beside its centre, are not."""
    pairs = [pair for pair in position_pairs(body.columns) if "/" not in pair[1].unit and not _MEASURES.search(pair[0])]
    series: dict[str, list[Pair]] = {}
    for pair in pairs:
        series.setdefault("" if len(pair[0]) == 1 else stem(pair[0]), []).append(pair)
    longest = max(series.values(), key=len, default=[])
    names = [name for name, _, _ in longest]
    tracks = sum(any(re.fullmatch(name, c.key) for name in USUAL_NAMES["track"]) for c in body.columns)
    if len(longest) > 1 and len(set(names)) == 1:  # unless it is one position, in pixels and in µm
        return longest if tracks != 1 and all(same_unit(x.unit, longest[0][1].unit) for _, x, _ in longest) else []
    numbered_copies = all(re.search(r"\.\d+$", x.written) for _, x, _ in longest[1:])  # as pandas titles them
    if (tracks == 1 and not numbered_copies) or not program.open_ended:
        return []
    known = [pair for pair in pairs if names_a_position([pair[1].written, pair[2].written])]
    if len(longest) > 1:
        beside_a_centre = any(pair not in longest for pair in known) or (names[0] == "" and names[1] in ("0", "1"))
        return [] if beside_a_centre and not numbered_copies else longest
    return [] if known else pairs


def _last_is_the_mean(body: Body, pairs: Sequence[Pair]) -> bool:
    if len(pairs) < 3:
        return False
    cells = [[body.cells(x) for _, x, _ in pairs], [body.cells(y) for _, _, y in pairs]]
    values = np.array([[list(map(NumberParser(".").number, column)) for column in axis] for axis in cells], float)
    values[~(np.abs(values) <= MAX_COORDINATE)] = np.nan
    misses = values[:, -1] - values[:, :-1].mean(axis=1)
    misses = np.abs(misses[np.isfinite(misses)])
    return len(misses) > 2 and bool(misses.max() < _ROUNDING)


def _other_sets(body: Body, pairs: Sequence[Pair]) -> dict[str, list[Column]]:
    """For each other kind of column, each pair's own if all have one, or else the nearest to its left."""
    taken = {column.index for _, *columns in pairs for column in columns}
    words = {word for name, _, _ in pairs for word in re.findall(r"[^\W\d_]+", name)}
    kinds: dict[str, list[Column]] = {}
    for column in body.columns:
        if column.index not in taken:
            own = re.findall(r"[^\W\d_]+", without_unit(column.written)[0].casefold())
            kinds.setdefault("".join([word for word in own if word not in words] or own), []).append(column)
    return {
        key: members
        if len(members) == len(pairs)
        else [next((c for c in reversed(members) if c.index < x.index), members[0]) for _, x, _ in pairs]
        for key, members in kinds.items()
        if key not in ("x", "y") and (key != "z" or len(members) == len(pairs))
    }


def _names(body: Body, pairs: Sequence[Pair]) -> tuple[str, ...]:
    """From a row above the titles that has one for each, or else the titles of x."""
    for row in reversed(body.above):
        texts = [text for cell in row if (text := as_text(cell))]
        cells = [as_text(row[x.index]) if x.index < len(row) else "" for _, x, _ in pairs]
        for names in (cells, texts):
            if len(set(names) - {""}) == len(names) == len(pairs):
                return tuple(names)
    return tuple(x.title for _, x, _ in pairs)
