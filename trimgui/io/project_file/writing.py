"""From a project to its file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trimgui.data.edits import Edit
from trimgui.data.project import Project, Source
from trimgui.data.result import Result, SpotSearch
from trimgui.data.settings import Range
from trimgui.data.spots import Spots
from trimgui.data.tracks import Tracks
from trimgui.data.version import VERSION
from trimgui.io.atomic import atomic_path
from trimgui.io.fields import optional_float
from trimgui.io.project_file import layout
from trimgui.io.project_file.archive import write_archive
from trimgui.io.project_file.paths import path_as_fields
from trimgui.io.settings_fields import settings_as_fields

Arrays = dict[str, NDArray[Any]]
Table = dict[str, Any]


def write_project(project: Project, path: Path) -> None:
    """Save all but the movie's pixels. An earlier file at `path` stays whole until the new one is."""
    arrays: Arrays = {}
    document = {
        "format": layout.FORMAT_NAME,
        "format_version": layout.FORMAT_VERSION,
        "written_by": VERSION,
        "source": _source(project.source, path),
        "settings": settings_as_fields(project.settings, project.calibration),
        "spots": _positions(project.spots, "spots", layout.SPOTS, arrays),
        "spot_search": None if project.spot_search is None else _search(project.spot_search),
        "reference": _positions(project.reference, "reference", layout.TRACKS, arrays),
        "edits": [_edit(edit) for edit in project.edits],
        "filter": {name: _range(getattr(project.filter, name)) for name in layout.FILTERS},
        "result": None if project.result is None else _result(project.result, arrays),
        "notes": list(project.notes),
    }
    with atomic_path(path) as temporary:
        write_archive(temporary, document, arrays)


def _source(source: Source, project_path: Path) -> Table:
    return {
        "movie": path_as_fields(source.movie_path, project_path),
        "table": path_as_fields(source.table_path, project_path),
        "reference": path_as_fields(source.reference_path, project_path),
        "example": source.example,
        "channel": source.options.channel,
        "position": source.options.position,
        "sheet": source.options.sheet,
        "columns": dict(sorted(source.options.columns.items())),
        "sheet_names": list(source.sheet_names),
    }


def _search(search: SpotSearch) -> Table:
    return {"radius_px": float(search.radius_px), "polarity": search.polarity, "threshold": float(search.threshold)}


def _edit(edit: Edit) -> Table:
    before, after = (
        [{"frame": int(frame), "x": float(x), "y": float(y)} for frame, x, y, _ in places]
        for places in (edit.before, edit.after)
    )
    return {"kind": edit.kind, "before": before, "after": after}


def _range(limits: Range) -> Table:
    return {"least": optional_float(limits[0]), "most": optional_float(limits[1])}


def _result(result: Result, arrays: Arrays) -> Table:
    model_names = sorted(result.model)
    arrays.update({f"result/model/{name}": np.array(result.model[name], "<f8") for name in model_names})
    learned, counts = result.parameters, result.cardinality
    return {
        "method": result.method,
        "spots": _positions(result.spots, "result/spots", layout.SPOTS, arrays),
        "tracks": _positions(result.tracks, "result/tracks", layout.TRACKS, arrays),
        "candidates": _columns(result.candidates, "result/candidates", layout.CANDIDATES, arrays),
        "cardinality": None if counts is None else _columns(counts, "result/cardinality", layout.CARDINALITY, arrays),
        "parameters": None if learned is None else {name: float(getattr(learned, name)) for name in layout.PARAMETERS},
        "model": model_names,
        "warnings": list(result.warnings),
        "notes": list(result.notes),
    }


def _positions(
    value: Spots | Tracks | None, folder: str, columns: Mapping[str, layout.Column], arrays: Arrays
) -> Table | None:
    return None if value is None else {"unit": value.unit, **_columns(value, folder, columns, arrays)}


def _column(value: object, name: str) -> Any:
    if name == "position_error" and isinstance(value, Spots):
        return None if value.error is None else value.error[:, 0]
    return getattr(value, name)


def _columns(value: object, folder: str, columns: Mapping[str, layout.Column], arrays: Arrays) -> Table:
    """Add the value's columns to `arrays`, and return their entry in the document."""
    stored = [name for name in columns if _column(value, name) is not None]
    for name in stored:
        arrays[f"{folder}/{name}"] = np.ascontiguousarray(_column(value, name), columns[name].dtype)
    return {"columns": stored}
