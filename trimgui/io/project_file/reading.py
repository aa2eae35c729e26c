"""From a file to a project, checked so that what opens can be shown, edited and exported."""

import math
import zipfile
from pathlib import Path
from typing import get_args

import numpy as np

from trimgui.data.arrays import Ints
from trimgui.data.calibration import LengthUnit
from trimgui.data.edits import Edit, EditKind, Place
from trimgui.data.errors import TrimError
from trimgui.data.links import Links
from trimgui.data.parameters import Parameters
from trimgui.data.project import Project, Source
from trimgui.data.result import Candidates, Cardinality, Result, SpotSearch
from trimgui.data.settings import METHODS, Range, ReadOptions, TrackFilter
from trimgui.data.spots import Spots
from trimgui.data.tracks import NO_SPOT, NO_STATE, RUN, Tracks
from trimgui.io.fields import BadField, Fields
from trimgui.io.project_file import layout
from trimgui.io.project_file.archive import Archive
from trimgui.io.project_file.paths import find_path
from trimgui.io.settings_fields import POLARITIES, settings_from_fields
from trimgui.io.unreadable import cannot_open

_UNITS: tuple[LengthUnit, ...] = get_args(LengthUnit)
_EDIT_KINDS: tuple[EditKind, ...] = get_args(EditKind)


def read_project(path: Path) -> Project:
    """The project without its movie. The source's paths lead to where the files now are."""
    try:
        file = path.open("rb")
    except OSError as error:
        raise cannot_open(path, error) from error
    try:
        with file, zipfile.ZipFile(file) as opened:
            archive = Archive(opened, path.stat().st_size)
            document = archive.document()
            _check_version(document, path)
            return _project(document, archive, path)
    except (TrimError, MemoryError):
        raise
    except Exception as error:  # On bytes that make no sense, zipfile and numpy raise anything at all.
        cause = f" ({error})" if isinstance(error, BadField) else ""
        raise TrimError(
            f"{path.name} is damaged or is not a TRIM project{cause}; open an earlier copy, or track the movie again."
        ) from error


def _check_version(document: Fields, path: Path) -> None:
    document.choice("format", (layout.FORMAT_NAME,))
    version = document.whole_number("format_version")
    if version > layout.FORMAT_VERSION:
        raise TrimError(f"{path.name} was saved by a newer version of TRIM (format {version}); update TRIM to open it.")
    if version < 1:
        raise document.wrong("format_version", "1 or more")


def _project(document: Fields, archive: Archive, path: Path) -> Project:
    settings, calibration = settings_from_fields(document.table("settings"))
    limits = document.table("filter")
    return Project(
        source=_source(document.table("source"), path),
        calibration=calibration,
        settings=settings,
        spots=_spots(document.table("spots"), archive, "spots") if document.has("spots") else None,
        spot_search=_search(document.table("spot_search")) if document.has("spot_search") else None,
        reference=_tracks(document.table("reference"), archive, "reference") if document.has("reference") else None,
        edits=tuple(_edit(edit) for edit in document.tables("edits")),
        filter=TrackFilter(**{name: _range(limits.table(name)) for name in layout.FILTERS}),
        result=_result(document.table("result"), archive) if document.has("result") else None,
        notes=document.texts("notes"),
    )


def _source(fields: Fields, project_path: Path) -> Source:
    columns = fields.table("columns")
    return Source(
        movie_path=find_path(fields.table("movie"), project_path),
        table_path=find_path(fields.table("table"), project_path),
        reference_path=find_path(fields.table("reference"), project_path),
        example=fields.text("example") if fields.has("example") else None,
        options=ReadOptions(
            channel=fields.optional_whole_number("channel"),
            position=fields.optional_whole_number("position"),
            sheet=fields.optional_whole_number("sheet"),
            columns={role: columns.text(role) for role in columns.names()},
        ),
        sheet_names=fields.texts("sheet_names"),
    )


def _search(fields: Fields) -> SpotSearch:
    return SpotSearch(fields.number("radius_px"), fields.choice("polarity", POLARITIES), fields.number("threshold"))


def _range(fields: Fields) -> Range:
    return fields.optional_number("least"), fields.optional_number("most")


def _edit(fields: Fields) -> Edit:
    kind = fields.choice("kind", _EDIT_KINDS)
    before, after = (tuple(_place(place) for place in fields.tables(side)) for side in ("before", "after"))
    if (not before and kind in ("keep", "move")) or (not after and kind in ("keep", "move", "add")):
        raise BadField("an edit names no place")
    return Edit(kind, before, after)


def _place(fields: Fields) -> Place:
    place = Place(fields.whole_number("frame"), fields.number("x"), fields.number("y"))
    if not (place.frame.bit_length() < 64 and math.isfinite(place.x) and math.isfinite(place.y)):
        raise BadField("an edit names an impossible place")
    return place


def _spots(fields: Fields, archive: Archive, folder: str) -> Spots:
    columns = archive.columns(folder, layout.SPOTS, fields)
    frame, position, error = columns.pop("frame"), columns.pop("xy"), columns.pop("position_error", None)
    error = None if error is None else np.column_stack([error, error])
    spots = Spots(frame, position, fields.choice("unit", _UNITS), columns, error)
    if not np.isfinite(spots.xy).all():
        raise BadField(f"{folder} holds a position that is no number")
    return spots


def _tracks(fields: Fields, archive: Archive, folder: str) -> Tracks:
    columns = archive.columns(folder, layout.TRACKS, fields)
    features = {name: columns.pop(name) for name in ("intensity", "radius")}
    tracks = Tracks(position=columns.pop("xy"), features=features, unit=fields.choice("unit", _UNITS), **columns)
    next_track, next_frame = np.diff(tracks.track_id), np.diff(tracks.frame)
    if ((next_track < 0) | ((next_track == 0) & (next_frame < 0))).any():
        raise BadField(f"{folder} is not sorted by track and frame")
    if not np.isfinite(tracks.xy).all():
        raise BadField(f"{folder} holds a position that is no number")
    _check_range(tracks.state, NO_STATE, RUN, f"{folder}/state")
    return tracks


def _result(fields: Fields, archive: Archive) -> Result:
    spots = _spots(fields.table("spots"), archive, "result/spots")
    tracks = _tracks(fields.table("tracks"), archive, "result/tracks")
    candidates = Candidates(**archive.columns("result/candidates", layout.CANDIDATES, fields.table("candidates")))
    _check_range(tracks.spot, NO_SPOT, len(spots) - 1, "result/tracks/spot")
    _check_range(np.concatenate([candidates.source, candidates.target]), 0, len(spots) - 1, "result/candidates")
    cardinality, parameters = None, None
    if fields.has("cardinality"):
        counts = fields.table("cardinality")
        cardinality = Cardinality(**archive.columns("result/cardinality", layout.CARDINALITY, counts))
    if fields.has("parameters"):
        parameters = Parameters(**{name: fields.table("parameters").number(name) for name in layout.PARAMETERS})
    return Result(
        method=fields.choice("method", METHODS),
        spots=spots,
        tracks=tracks,
        candidates=candidates,
        links=Links.steps_of(tracks),
        cardinality=cardinality,
        parameters=parameters,
        model={name: archive.array(f"result/model/{name}", layout.FLOATS).tolist() for name in fields.texts("model")},
        warnings=fields.texts("warnings"),
        notes=fields.texts("notes"),
    )


def _check_range(values: Ints, least: int, most: int, name: str) -> None:
    if ((values < least) | (values > most)).any():
        raise BadField(f"{name} holds a value out of range")
