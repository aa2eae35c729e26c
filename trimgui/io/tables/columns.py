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
_IN_BRACKETS = re.compile(r"[\[(]([^\[\]()]*)[\])]")
_AXIS = re.compile(r"(?<![^\W\d_])[xyzXYZ](?![^\W\d_])|(?<=[a-z])[XYZ](?![a-z])|^[xyz](?=[A-Z]\b)")
_LONGEST_TITLE = 200


@dataclass(frozen=True)
class Column:
    """`title` is unique in its table, so that the user can name the column; `written` is as in the file."""

    index: int
    title: str
    key: str
    unit: str = ""
    written: str = ""


def as_text(cell: object) -> str:
    """A cell as a spreadsheet shows it, on one line."""
    return f"{cell:.15g}" if isinstance(cell, float) else " ".join(str(cell).split())


def key_and_unit(title: str) -> tuple[str, str]:
    name = unicodedata.normalize("NFKC", title[:_LONGEST_TITLE])
    unit = ""
    if match := _BRACKETED.fullmatch(name):
        name = match[1]
        unit = match[2].strip()
    elif (match := _SUFFIXED.fullmatch(name)) and is_unit(match[2]) and match[2].lower() != "index":
        name = match[1]
        unit = match[2]
    return re.sub(r"[\W_]", "", name.lower().replace("%area", "areafraction")), unit  # ImageJ has both areas


def without_unit(title: str) -> tuple[str, str]:
    """The rest of a title, and its unit, wherever that stands."""
    title = unicodedata.normalize("NFKC", title[:_LONGEST_TITLE])
    if bracket := next((match for match in _IN_BRACKETS.finditer(title) if is_unit(match[1])), None):
        return f"{title[: bracket.start()]} {title[bracket.end() :]}", bracket[1]
    match = _SUFFIXED.fullmatch(title)
    return (match[1], match[2]) if match and is_unit(match[2]) and not match[2].isupper() else (title, "")


def axis_and_name(title: str) -> tuple[str, str] | None:
    """“x” and “Mito 2”, of “Mito 2 X (µm)”."""
    rest = without_unit(title)[0]
    if len(axes := _AXIS.findall(rest)) != 1:
        return None
    return axes[0].lower(), " ".join(re.findall(r"[^\W_]+", _AXIS.sub(" ", rest)))


def names_a_position(row: Sequence[Any]) -> bool:
    """Whether the row has titles for both x and y, or for those of several organelles."""
    titles = {unicodedata.normalize("NFKC", cell[:_LONGEST_TITLE]) for cell in row if isinstance(cell, str)}
    candidates = {axis: [title for title in titles if axis in title.lower()] for axis in "xy"}
    if not all(candidates.values()):
        return False
    if all(any(_POSITION[axis].fullmatch(key_and_unit(title)[0]) for title in candidates[axis]) for axis in "xy"):
        return True
    named = set(filter(None, map(axis_and_name, candidates["x"] + candidates["y"])))
    return sum(axis == "x" and ("y", name) in named for axis, name in named) > 1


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
    for index, (written, unit) in enumerate(zip(titles, units, strict=True)):
        key, own_unit = key_and_unit(written)
        title = written or f"column {index + 1}"
        while title in columns:
            title = f"{title} (column {index + 1})"
        columns[title] = Column(index, title, key, own_unit or unit, written)
    return tuple(columns.values())
