"""From a project to its file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trimgui.data.clock import Clock
from trimgui.data.edits import Edit
from trimgui.data.frame_faults import FrameFaults
from trimgui.data.project import Project, Source
from trimgui.data.questions import SecondTracks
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
    found = project.found_channel
    document = {
        "format": layout.FORMAT_NAME,
        "format_version": layout.FORMAT_VERSION,
        "written_by": VERSION,
        "source": _source(project.source, path),
        "settings": settings_as_fields(project.settings, project.calibration),
        "clock": _clock(project.calibration.clock, arrays),
        "spots": None if project.spots is None else _spots(project.spots, "spots", arrays),
        "spot_search": None if project.spot_search is None else _search(project.spot_search),
        "found_channel": found and {"number": int(found.number), "warnings": list(found.warnings)},
        "movie_digest": project.movie_digest,
        "z_scale": optional_float(project.z_scale),
        "reference": None if project.reference is None else _tracks(project.reference, "reference", arrays),
        "edits": [_edit(edit) for edit in project.edits],
        "last_track_id": int(project.last_track_id),
        "filter": {name: _range(getattr(project.filter, name)) for name in layout.FILTERS}
        | {"checked_only": bool(project.filter.checked_only)},
        "result": None if project.result is None else _result(project.result, arrays),
        "notes": list(project.notes),
        "second": None if project.second is None else _second(project.second, arrays),
        "signals": None if project.signals is None else _spots(project.signals, "signals", arrays),
    }
    with atomic_path(path) as temporary:
        write_archive(temporary, document, arrays)


def _source(source: Source, project_path: Path) -> Table:
    return {
        "movie": path_as_fields(source.movie_path, project_path),
        "table": path_as_fields(source.table_path, project_path),
        "reference": path_as_fields(source.reference_path, project_path),
        "masks": path_as_fields(source.masks_path, project_path),
        "example": source.example,
        "channel": source.options.channel,
        "position": source.options.position,
        "sheet": source.options.sheet,
        "columns": dict(sorted(source.options.columns.items())),
        "sheet_names": list(source.sheet_names),
    }


def _second(second: SecondTracks, arrays: Arrays) -> Table:
    return {
        "name": second.name,
        "channel": second.channel,
        "z_scale": optional_float(second.z_scale),
        "tracks": _tracks(second.tracks, "second", arrays),
    }


def _clock(clock: Clock, arrays: Arrays) -> Table | None:
    return None if clock.is_even else _columns(clock, "clock", layout.CLOCK, arrays)


def _search(search: SpotSearch) -> Table:
    return {
        "radius_px": float(search.radius_px),
        "polarity": search.polarity,
        "threshold": float(search.threshold),
        "objects": search.objects,
        "frames": None if search.frames is None else list(map(int, search.frames)),
        "notes": list(search.notes),
        "warnings": list(search.warnings),
    }


def _edit(edit: Edit) -> Table:
    before, after = (
        [{"frame": int(place.frame), **dict(zip("xyz", map(float, place.position), strict=False))} for place in places]
        for places in (edit.before, edit.after)
    )
    return {"kind": edit.kind, "before": before, "after": after}


def _range(limits: Range) -> Table:
    return {"least": optional_float(limits[0]), "most": optional_float(limits[1])}


def _result(result: Result, arrays: Arrays) -> Table:
    model_names = sorted(result.model)
    arrays.update({f"result/model/{name}": np.array(result.model[name], "<f8") for name in model_names})
    names = layout.PARAMETERS + layout.DEPTH_PARAMETERS
    learned = result.parameters
    counts = result.cardinality
    return {
        "method": result.method,
        "spots": _spots(result.spots, "result/spots", arrays),
        "tracks": _tracks(result.tracks, "result/tracks", arrays),
        "links": _columns(result.links, "result/links", layout.LINKS, arrays),
        "candidates": _columns(result.candidates, "result/candidates", layout.CANDIDATES, arrays),
        "cardinality": None if counts is None else _columns(counts, "result/cardinality", layout.CARDINALITY, arrays),
        "parameters": None if learned is None else {name: optional_float(getattr(learned, name)) for name in names},
        "model": model_names,
        "warnings": list(result.warnings),
        "notes": list(result.notes),
        "faults": _faults(result.faults),
        "of_first_release": bool(result.of_first_release),
    }


def _faults(faults: FrameFaults) -> Table:
    jumps = zip(faults.jump_frames, faults.jumps, strict=True)
    return {
        "blank": list(faults.blank),
        "blurred": list(faults.blurred),
        "jumps": [{"frame": frame, **dict(zip("xyz", jump, strict=False))} for frame, jump in jumps],
    }


def _spots(spots: Spots, folder: str, arrays: Arrays) -> Table:
    if spots.outlines is not None:
        arrays[f"{folder}/outlines/corners"] = np.ascontiguousarray(spots.outlines.corners, layout.PAIRS.dtype)
        arrays[f"{folder}/outlines/bounds"] = np.ascontiguousarray(spots.outlines.bounds, layout.INTEGERS.dtype)
    return _rows(spots, folder, layout.SPOTS, arrays) | {"outlines": spots.outlines is not None}


def _tracks(tracks: Tracks, folder: str, arrays: Arrays) -> Table:
    return _rows(tracks, folder, layout.TRACKS, arrays)


def _rows(value: Spots | Tracks, folder: str, columns: Mapping[str, layout.Column], arrays: Arrays) -> Table:
    """Features are stored by number, since their names are free."""
    for number, values in enumerate(value.features.values()):
        arrays[f"{folder}/features/{number}"] = np.ascontiguousarray(values, layout.FLOATS.dtype)
    return {"unit": value.unit, **_columns(value, folder, columns, arrays), "features": list(value.features)}


def _columns(value: object, folder: str, columns: Mapping[str, layout.Column], arrays: Arrays) -> Table:
    """Add the value's columns to `arrays`, and return their entry in the document."""
    stored = [name for name in columns if getattr(value, name) is not None]
    for name in stored:
        arrays[f"{folder}/{name}"] = np.ascontiguousarray(getattr(value, name), columns[name].dtype)
    return {"columns": stored}
