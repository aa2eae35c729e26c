"""The questions as named fields, for the settings file and the project."""

import json
import math
from collections.abc import Mapping
from typing import Any

from trimgui.data.questions import Landmark, NamedRegion, Questions, Route, plain_name
from trimgui.data.region import Outline, Region
from trimgui.io.fields import Fields, is_number, optional_float

_HELP: dict[str, tuple[Any, str]] = {
    "contact_um": (1.0, "centres this close are in contact; in pixels where their size is unknown"),
    "path_width_um": (3.0, "tracks within half of this from a path are on it"),
    "control": ("wild type", "the condition that a batch compares the others with"),
}
_MARKS = ("regions", "landmarks", "paths")


def questions_as_fields(questions: Questions) -> dict[str, Any]:
    return {
        "contact_um": optional_float(questions.contact),
        "path_width_um": optional_float(questions.path_width),
        "control": questions.control,
        "regions": [{"name": r.name, "outlines": list(map(_listed, r.region.outlines))} for r in questions.regions],
        "landmarks": [{"name": mark.name, "lines": list(map(_listed, mark.lines))} for mark in questions.landmarks],
        "paths": [
            {"name": path.name, "corners": _listed(path.corners), "width": optional_float(path.width)}
            for path in questions.paths
        ],
    }


def questions_from_fields(fields: Fields) -> Questions:
    regions, landmarks, paths = (_named(fields, kind) for kind in _MARKS)
    return Questions(
        regions=tuple(NamedRegion(name, Region(_lines(mark, "outlines", 3))) for name, mark in regions.items()),
        landmarks=tuple(Landmark(name, _lines(mark, "lines", 1)) for name, mark in landmarks.items()),
        paths=tuple(
            Route(name, _corners(mark.items("corners"), mark, "corners", 2), _length(mark, "width"))
            for name, mark in paths.items()
        ),
        path_width=_length(fields, "path_width_um"),
        contact=_length(fields, "contact_um"),
        control=fields.text("control") if fields.has("control") else None,
    )


def question_lines(fields: Mapping[str, Any]) -> list[str]:
    """The fields as TOML, which spells these values as JSON does. What is not set is a comment with an example."""
    lines = ["", "[questions]"]
    for key, (example, explanation) in _HELP.items():
        line = f"{key} = {json.dumps(example if fields[key] is None else fields[key], ensure_ascii=False)}"
        lines.append(f"{'# ' * (fields[key] is None)}{line}  # {explanation}")
    for kind in _MARKS:
        for mark in fields[kind]:
            lines += ["", f"[[questions.{kind}]]"]
            lines += [
                f"{k} = {json.dumps(value, ensure_ascii=False)}" for k, value in mark.items() if value is not None
            ]
    return lines


def _listed(line: Outline) -> list[list[float]]:
    return [[float(x), float(y)] for x, y in line]


def _named(fields: Fields, kind: str) -> dict[str, Fields]:
    marks = {plain_name(mark.text("name")): mark for mark in fields.tables(kind)}
    if "" in marks or len(marks) < len(fields.items(kind)):
        raise fields.wrong(kind, "named, each differently")
    return marks


def _length(fields: Fields, key: str) -> float | None:
    value = fields.optional_number(key)
    if value is not None and not 0 < value < math.inf:
        raise fields.wrong(key, "a number above zero")
    return value


def _lines(fields: Fields, key: str, least: int) -> tuple[Outline, ...]:
    if not fields.items(key):
        raise fields.wrong(key, "a list that holds at least one list of [x, y] corners")
    return tuple(_corners(line, fields, key, least) for line in fields.items(key))


def _corners(line: object, fields: Fields, key: str, least: int) -> Outline:
    if isinstance(line, list) and all(map(_is_corner, line)):
        corners = tuple((float(x), float(y)) for x, y in line)
        if len(set(corners)) >= least:
            return corners
    raise fields.wrong(key, f"made of {least} or more different [x, y] corners")


def _is_corner(value: object) -> bool:
    return isinstance(value, list) and len(value) == 2 and all(is_number(v) and abs(v) < 1e12 for v in value)
