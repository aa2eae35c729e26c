"""Names of tracks that were mistyped, or written only once."""

import re
from dataclasses import replace
from difflib import SequenceMatcher

import numpy as np

from trimgui.io.tables.labels import NO_TRACK, Labels, stem
from trimgui.io.tables.rows import APART, SLIPS, Rows

_ALIKE = 0.7


def filled_down(labels: Labels, rows: Rows) -> Labels:
    """A name that is written once, at the top of its rows, as merged cells leave it."""
    named = labels.ids != NO_TRACK
    if named.all() or not named[0]:
        return labels
    heads = np.flatnonzero(named)
    lengths = np.diff(heads, append=len(named))
    if 2 * (lengths > 1).sum() <= len(heads) or (np.diff(labels.ids[heads]) == 0)[lengths[:-1] == 1].any():
        return labels
    source = np.repeat(heads, lengths)
    return labels if labels is rows.track and len(rows.repeats(source)) > SLIPS * len(rows) else labels.take(source)


def without_slips(labels: Labels, rows: Rows) -> Labels:
    """Where a track goes on in the next row, in time and place, under its number and nearly its name, it is one."""
    if not labels.names:
        return labels
    ids = labels.ids
    later = 1 + np.flatnonzero(np.diff(rows.when) > 0)
    changes = ids[later] != ids[later - 1]
    if 2 * changes.sum() > len(later) + 2 and len(np.unique(rows.when)) < len(rows):  # not listed track by track
        return labels
    steps = rows.distance(later, later - 1)
    reach = APART * steps[~changes].max() if not changes.all() else np.inf
    numbers, counts = np.unique(ids, return_counts=True)
    count = dict(zip(numbers.tolist(), counts.tolist(), strict=True))
    right: dict[int, int] = {}
    respelled = dict(labels.respelled)
    for row in later[changes & (steps <= reach)].tolist():
        usual, rare = sorted((right.get(int(k), int(k)) for k in ids[row - 1 : row + 1]), key=lambda k: -count[k])
        names = [labels.names.get(number, str(number)) for number in (usual, rare)]
        if usual != rare and NO_TRACK not in (usual, rare) and _alike(*names):
            right = {wrong: usual if number == rare else number for wrong, number in right.items()} | {rare: usual}
            respelled[usual] = [*respelled.get(usual, names[:1]), names[1]]
    mended = np.array([right.get(number, number) for number in count], np.int64)
    return replace(labels, ids=mended[np.searchsorted(numbers, ids)], respelled=respelled)


def _alike(usual: str, rare: str) -> bool:
    digits = [[int(number[:15]) for number in re.findall(r"\d+", name)] for name in (usual, rare)]
    one = stem(usual)
    other = stem(rare)
    if digits[0] != digits[1] or not digits[0] or one == other or not one:
        return False
    return one.startswith(other) or other.startswith(one) or SequenceMatcher(None, one, other).ratio() > _ALIKE
