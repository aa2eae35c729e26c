"""A column that names tracks, or groups of them, as whole-number ids, whatever its cells hold."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from trimgui.data.arrays import Flags, Ints
from trimgui.io.limits import MAX_FRAME_NUMBER
from trimgui.io.tables.columns import Column, as_text
from trimgui.io.tables.numerals import NumberParser

NO_TRACK = -1

_WORD_OR_NUMBER = re.compile(r"\d+|[^\d\s_\-–.,:#]+")
_LATIN_ACCENT = re.compile("(?<=[a-z])[\u0300-\u036f]+")
_NUMBER_SIGNS = ("no", "nr", "n°")


@dataclass(frozen=True, eq=False)
class Labels:
    """Each row's id. Rows whose names are typed alike but for case, spaces and the like differ in `spelling` alone.

    `names` has one spelling for each id that is a name, and `respelled` the others.
    """

    column: Column
    ids: Ints
    spelling: Ints
    names: dict[int, str]
    respelled: dict[int, list[str]]

    def take(self, rows: Flags | Ints) -> "Labels":
        return replace(self, ids=self.ids[rows], spelling=self.spelling[rows])


class LabelParser:
    """Keeps whole numbers from 0 up, takes -1 and empty cells as no track, and numbers any other name."""

    def __init__(self, column: Column, mark: str) -> None:
        self.column = column
        self._numbers = NumberParser(mark)
        self._names: dict[str, int] = {}

    def parse(self, cells: Sequence[Any]) -> Ints:
        """Ids, with a name's place in a list coded below `NO_TRACK` until `finish` knows which ids are free."""
        distinct = list(dict.fromkeys(cells))
        values, texts = self._numbers.parse(distinct)
        named = ~np.isnan(values) & ((values != np.rint(values)) | (values < NO_TRACK) | (values > MAX_FRAME_NUMBER))
        named[texts] = True
        for place in np.flatnonzero(named).tolist():
            values[place] = NO_TRACK - 1 - self._names.setdefault(as_text(distinct[place]), len(self._names))
        codes = dict(zip(distinct, np.nan_to_num(values, nan=NO_TRACK).astype(np.int64).tolist(), strict=True))
        return np.fromiter(map(codes.__getitem__, cells), np.int64, len(cells))

    def finish(self, codes: Ints) -> Labels:
        """Number the names in their natural order, after the highest id. “#3” and “track 3” among numbers are 3."""
        spellings: dict[str, list[str]] = {}
        for name in self._names:
            spellings.setdefault(_plain(name), []).append(name)
        ids = np.empty(len(self._names), np.int64)
        names = {}
        respelled = {}
        numbers = set(np.unique(codes[codes > NO_TRACK]).tolist()) if spellings else set()
        free = int(codes.max(initial=0)) + 1
        for plain in sorted(spellings):
            match = re.fullmatch(rf"(?:track|{re.escape(self.column.key)})? ?0*(\d{{1,15}}) ", plain)
            if match and int(match[1]) in numbers:
                number = int(match[1])
                respelled[number] = [str(number), *spellings[plain]]
            else:
                number = free
                free = free + 1
                names[number] = spellings[plain][0]
                if len(spellings[plain]) > 1:
                    respelled[number] = spellings[plain]
            ids[[self._names[name] for name in spellings[plain]]] = number
        named = codes < NO_TRACK
        numbered = codes.copy() if spellings else codes
        numbered[named] = ids[NO_TRACK - 1 - codes[named]]
        return Labels(self.column, numbered, codes, names, respelled)


def stem(name: str) -> str:
    """What the names of a series share: “mito” of “Mito 2” and “mito_B”."""
    words = [word for word in _words(name) if not word.isdecimal()]
    return "".join(words[:-1] if len(words) > 1 and len(words[-1]) == 1 else words)


def _words(name: str) -> list[str]:
    words = _WORD_OR_NUMBER.findall(_LATIN_ACCENT.sub("", unicodedata.normalize("NFKD", name).casefold()))
    return [word for word in words if word not in _NUMBER_SIGNS] or words


def _plain(name: str) -> str:
    """The same for every way of typing a name, and such that names sort by their numbers."""
    sign = "-" * name.startswith("-")
    return sign + "".join(f" {word.lstrip('0').zfill(24)} " if word.isdecimal() else word for word in _words(name))
