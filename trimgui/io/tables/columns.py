"""A column's title, taken apart into a key and a unit."""

import csv
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from trimgui.io.tables.programs import USUAL_NAMES
from trimgui.io.tables.units import is_unit

_BRACKETED = re.compile(r"(.*?)[\[(]([^\[\]()]*)[\])][\s\"]*")
_SUFFIXED = re.compile(r"(.+?)(?:[ _]in)?[ _/.,-]+([^ _/.,-]+)[.\s]*")
_POSITION = {axis: re.compile("|".join(USUAL_NAMES[axis])) for axis in "xy"}
_LONGEST_TITLE = 200


@dataclass(frozen=True)
class Column:
    """`title` is unique in its table, so that the user can name the column."""

    index: int
    title: str
    key: str
    unit: str = ""


def as_text(cell: object) -> str:
    """A cell as a spreadsheet shows it, on one line."""
    return f"{cell:.15g}" if isinstance(cell, float) else " ".join(str(cell).split())


def key_and_unit(title: str) -> tuple[str, str]:
    name, unit = unicodedata.normalize("NFKC", title[:_LONGEST_TITLE]), ""
    if match := _BRACKETED.fullmatch(name):
        name, unit = match[1], match[2].strip()
    elif (match := _SUFFIXED.fullmatch(name)) and is_unit(match[2]) and match[2].lower() != "index":
        name, unit = match[1], match[2]
    return re.sub(r"[\W_]", "", name.lower().replace("%area", "areafraction")), unit  # ImageJ has both areas


def names_a_position(row: Sequence[Any]) -> bool:
    """Whether the row has titles for both x and y."""
    titles = {unicodedata.normalize("NFKC", cell[:_LONGEST_TITLE]).lower() for cell in row if isinstance(cell, str)}
    candidates = {axis: [title for title in titles if axis in title] for axis in "xy"}
    return all(candidates.values()) and all(
        any(_POSITION[axis].fullmatch(key_and_unit(title)[0]) for title in candidates[axis]) for axis in "xy"
    )


def unwrapped(row: Sequence[Any]) -> Sequence[Any]:
    """Titles that a spreadsheet saved as one cell, taken apart again; any other row as it is."""
    if row and isinstance(row[0], str) and not any(row[1:]) and len(row[0]) < csv.field_size_limit():
        for separator in ",;\t":
            titles = next(csv.reader([row[0].replace("\n", " ").replace("\r", " ")], delimiter=separator), [])
            if len(titles) > 2 and all(len(title.split()) < 4 for title in titles) and names_a_position(titles):
                return titles
    return row


def make_columns(titles: Sequence[str], units: Sequence[str]) -> tuple[Column, ...]:
    columns: dict[str, Column] = {}
    for index, (title, unit) in enumerate(zip(titles, units, strict=True)):
        key, own_unit = key_and_unit(title)
        title = title or f"column {index + 1}"
        while title in columns:
            title = f"{title} (column {index + 1})"
        columns[title] = Column(index, title, key, own_unit or unit)
    return tuple(columns.values())
