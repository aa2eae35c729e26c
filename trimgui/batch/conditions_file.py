"""The list of a batch's movies and their conditions, as a CSV that the user may change."""

import csv
import io
import os
from collections.abc import Sequence
from pathlib import Path

from trimgui.batch.inputs import BatchInput
from trimgui.data.errors import TrimError
from trimgui.io.tables.sources.text import TextFile
from trimgui.io.tables.wording import Unreadable
from trimgui.io.unreadable import read_small_file
from trimgui.io.writers.plain_csv import as_text

_MOST_BYTES = 20_000_000
_TITLES = ("input", "condition")


def conditions_text(found: Sequence[BatchInput]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [_TITLES, *((item.path, as_text(item.condition)) for item in found)]
    )
    return text.getvalue()


def read_conditions(path: Path, found: Sequence[BatchInput]) -> dict[Path, str]:
    """The condition that the file gives each movie it lists. A relative path is seen from the file."""
    data = read_small_file(path, _MOST_BYTES, "list of conditions")
    known = {_key(i.path): i.path for i in found}
    try:
        lines = list(TextFile(io.BytesIO(data), lambda *_: None).lines())
        rows = list(csv.DictReader(lines, delimiter=max(",;\t", key=lines[0].count), restval=""))
    except (Unreadable, csv.Error):
        rows = []
    if not rows or not set(_TITLES) <= set(rows[0]):
        raise TrimError(f"{path.name} has no rows under input and condition; start from what --list prints.")
    conditions = {}
    for row in (row for row in rows if row["input"].strip()):
        if (movie := known.get(_key(path.parent / row["input"].strip()))) is None:
            raise TrimError(
                f"{path.name} lists {row['input']}, which is not in this batch; correct or remove that row."
            )
        name = row["condition"].strip()
        conditions[movie] = name[1:] if name and as_text(name[1:]) == name else name
    return conditions


def _key(path: Path) -> str:
    return os.path.normcase(os.path.realpath(path))
