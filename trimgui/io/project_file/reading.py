"""From a file to a project, checked so that what opens can be shown, edited and exported."""

import math
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import get_args

import numpy as np

from trimgui.data.arrays import is_among
from trimgui.data.clock import EVEN, Clock
from trimgui.data.edits import Edit, EditKind, Place
from trimgui.data.errors import TrimError
from trimgui.data.frame_faults import FrameFaults
from trimgui.data.parameters import Parameters
from trimgui.data.project import FoundChannel, Project, Source
from trimgui.data.questions import SecondTracks
from trimgui.data.result import Candidates, Cardinality, Origin, Result, SpotSearch
from trimgui.data.settings import Range, ReadOptions, TrackFilter
from trimgui.data.spots import Spots
from trimgui.data.tracks import NO_SPOT
from trimgui.io.fields import BadField, Fields
from trimgui.io.limits import MAX_FRAMES
from trimgui.io.project_file import layout
from trimgui.io.project_file.archive import Archive
from trimgui.io.project_file.format_1 import FirstTables, as_it_was_tracked
from trimgui.io.project_file.paths import find_path
from trimgui.io.project_file.tables import Tables, check_range
from trimgui.io.settings_fields import POLARITIES, settings_from_fields
from trimgui.io.unreadable import cannot_open

_ORIGINS: tuple[Origin, ...] = get_args(Origin)
_EDIT_KINDS: tuple[EditKind, ...] = get_args(EditKind)
_PAIRED = ("keep", "move", "skip", "fission", "fusion")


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
    first_format = document.whole_number("format_version") == 1
    tables: Tables = FirstTables(archive) if first_format else Tables(archive)
    settings, calibration = settings_from_fields(document.table("settings"))
    limits = document.table("filter")
    found = document.table("found_channel")
    project = Project(
        source=_source(document.table("source"), path),
        calibration=replace(calibration, clock=_clock(document, archive)),
        settings=settings,
        spots=tables.spots(document.table("spots"), "spots") if document.has("spots") else None,
        spot_search=_search(document.table("spot_search")) if document.has("spot_search") else None,
        edits=tuple(_edit(edit) for edit in document.tables("edits")),
        filter=TrackFilter(
            duration=_range(limits.table("duration")),
            displacement=_range(limits.table("displacement")),
            speed=_range(limits.table("speed")),
            checked_only=limits.flag("checked_only"),
        ),
        notes=document.texts("notes"),
        found_channel=FoundChannel(found.whole_number("number"), found.texts("warnings")) if found.names() else None,
        movie_digest=document.text("movie_digest") if document.has("movie_digest") else None,
        z_scale=document.optional_number("z_scale"),
        last_track_id=document.optional_whole_number("last_track_id") or 0,
    )
    if project.z_scale is not None and not 0 < project.z_scale < math.inf:
        raise document.wrong("z_scale", "a number above zero")
    clock = project.clock
    reference = document.table("reference")
    project = replace(
        project,
        reference=tables.tracks(reference, "reference", clock) if document.has("reference") else None,
        result=_result(document.table("result"), archive, tables, clock) if document.has("result") else None,
        second=_second(document.table("second"), tables, clock) if document.has("second") else None,
        signals=tables.spots(document.table("signals"), "signals") if document.has("signals") else None,
    )
    _check_frames(project)
    return as_it_was_tracked(project) if first_format else project


def _second(fields: Fields, tables: Tables, clock: Clock) -> SecondTracks:
    tracks = tables.tracks(fields.table("tracks"), "second", clock)
    z_scale = fields.optional_number("z_scale")
    if z_scale is not None and not 0 < z_scale < math.inf:
        raise fields.wrong("z_scale", "a number above zero")
    return SecondTracks(tracks, fields.text("name"), fields.optional_whole_number("channel"), z_scale)


def _clock(document: Fields, archive: Archive) -> Clock:
    if not document.has("clock"):
        return EVEN
    frames, stamps = archive.columns("clock", layout.CLOCK, document.table("clock")).values()
    if not (len(frames) > 1 and np.isfinite(stamps).all() and min(np.diff(frames).min(), np.diff(stamps).min()) > 0):
        raise BadField("its time stamps do not rise")
    if document.has("spot_search") and not 0 <= frames[-1] < MAX_FRAMES:
        raise BadField("its time stamps are no movie's")
    return Clock(tuple(frames.tolist()), tuple(stamps.tolist()))


def _check_frames(project: Project) -> None:
    sampled = project.axes.frames
    if sampled is not None and project.spots is not None and not is_among(project.spots.frame, sampled).all():
        raise BadField("spots lie in frames that have no time")


def _source(fields: Fields, project_path: Path) -> Source:
    columns = fields.table("columns")
    return Source(
        movie_path=find_path(fields.table("movie"), project_path),
        table_path=find_path(fields.table("table"), project_path),
        reference_path=find_path(fields.table("reference"), project_path),
        masks_path=find_path(fields.table("masks"), project_path),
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
    frames = fields.items("frames")
    if not all(type(frame) is int and 0 <= frame < MAX_FRAMES for frame in frames) or frames != sorted(set(frames)):
        raise fields.wrong("frames", "a rising list of frames")
    return SpotSearch(
        radius_px=fields.number("radius_px"),
        polarity=fields.choice("polarity", POLARITIES),
        threshold=fields.number("threshold"),
        objects=fields.text("objects") if fields.has("objects") else "spots",
        frames=tuple(frames) or None,
        notes=fields.texts("notes"),
        warnings=fields.texts("warnings"),
    )


def _range(fields: Fields) -> Range:
    return fields.optional_number("least"), fields.optional_number("most")


def _edit(fields: Fields) -> Edit:
    kind = fields.choice("kind", _EDIT_KINDS)
    before, after = (tuple(_place(place) for place in fields.tables(side)) for side in ("before", "after"))
    if (not before and kind in _PAIRED) or (not after and kind in (*_PAIRED, "add", "trace")):
        raise BadField("an edit names no place")
    return Edit(kind, before, after)


def _place(fields: Fields) -> Place:
    place = Place(fields.whole_number("frame"), fields.number("x"), fields.number("y"), fields.optional_number("z"))
    if not (place.frame.bit_length() < 64 and all(map(math.isfinite, place.position))):
        raise BadField("an edit names an impossible place")
    return place


def _faults(fields: Fields, spots: Spots) -> FrameFaults:
    def frames(key: str, listed: list[object]) -> tuple[int, ...]:
        numbers = [frame for frame in listed if type(frame) is int and abs(frame) < 2**62]
        if len(numbers) < len(listed) or numbers != sorted(set(numbers)):
            raise fields.wrong(key, "a list of ascending frames")
        return tuple(numbers)

    jumps = fields.tables("jumps")
    faults = FrameFaults(
        blank=frames("blank", fields.items("blank")),
        blurred=frames("blurred", fields.items("blurred")),
        jump_frames=frames("jumps", [jump.whole_number("frame") for jump in jumps]),
        jumps=tuple(tuple(map(jump.number, "xyz"[: spots.dimensions])) for jump in jumps),
    )
    if not np.isfinite(faults.jumps).all() or np.isin(faults.unusable, spots.frame).any():
        raise BadField("its frames' faults do not fit its spots")
    return faults


def _result(fields: Fields, archive: Archive, tables: Tables, clock: Clock) -> Result:
    spots = tables.spots(fields.table("spots"), "result/spots")
    tracks = tables.tracks(fields.table("tracks"), "result/tracks", clock)
    links = tables.links(fields.table("links"), "result/links", tracks)
    if len(tracks) and tracks.dimensions != spots.dimensions:
        raise BadField("its tracks and spots differ in their number of axes")
    candidates = Candidates(**archive.columns("result/candidates", layout.CANDIDATES, fields.table("candidates")))
    check_range(tracks.spot, NO_SPOT, len(spots) - 1, "result/tracks/spot")
    check_range(np.concatenate([candidates.source, candidates.target]), 0, len(spots) - 1, "result/candidates")
    check_range(np.concatenate([links.source, links.target]), 0, len(spots) - 1, "result/links")
    cardinality = None
    parameters = None
    if fields.has("cardinality"):
        counts = fields.table("cardinality")
        cardinality = Cardinality(**archive.columns("result/cardinality", layout.CARDINALITY, counts))
    if fields.has("parameters"):
        learned = fields.table("parameters")
        names = (*layout.PARAMETERS, *filter(learned.has, layout.DEPTH_PARAMETERS))
        parameters = Parameters(**{name: learned.number(name) for name in names})
    return Result(
        method=fields.choice("method", _ORIGINS),
        spots=spots,
        tracks=tracks,
        candidates=candidates,
        links=links,
        cardinality=cardinality,
        parameters=parameters,
        model={name: archive.array(f"result/model/{name}", layout.FLOATS).tolist() for name in fields.texts("model")},
        of_first_release=fields.flag("of_first_release"),
        faults=_faults(fields.table("faults"), spots),
        warnings=fields.texts("warnings"),
        notes=fields.texts("notes"),
    )
