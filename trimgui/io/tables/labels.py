"""A track column as whole-number ids, whatever its cells hold."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from trimgui.data.arrays import Floats
from trimgui.io.limits import MAX_FRAME_NUMBER
from trimgui.io.tables.numerals import NumberParser

NO_TRACK = -1


class LabelParser:
    """Keeps whole numbers from 0 up, takes -1 and empty cells as no track, and numbers any other name."""

    def __init__(self, mark: str) -> None:
        self._numbers = NumberParser(mark)
        self.names: dict[str, int] = {}

    def parse(self, cells: Sequence[Any]) -> Floats:
        """Ids, with a name's place in `names` coded below `NO_TRACK` until `finish` knows which ids are free."""
        values, texts = self._numbers.parse(cells)
        named = ~np.isnan(values) & ((values != np.rint(values)) | (values < NO_TRACK) | (values > MAX_FRAME_NUMBER))
        named[texts] = True
        for place in np.flatnonzero(named).tolist():
            name = str(cells[place]).strip()
            values[place] = NO_TRACK - 1 - self.names.setdefault(name, len(self.names))
        return np.where(np.isnan(values), NO_TRACK, values)

    def finish(self, values: Floats) -> Floats:
        """Number the names in their natural order, after the highest id."""
        ids = np.empty(len(self.names))
        in_order = [self.names[name] for name in sorted(self.names, key=_natural)]
        ids[in_order] = values.max(initial=0) + 1 + np.arange(len(ids))
        named = values < NO_TRACK
        values[named] = ids[(NO_TRACK - 1 - values[named]).astype(int)]
        return values


def _natural(name: str) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(24), name)
