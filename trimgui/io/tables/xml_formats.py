"""The XML of TrackMate (tracks and sessions), Icy and the ISBI 2012 challenge."""

from array import array
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from trimgui.data.wording import counted
from trimgui.io.tables.branches import rows_of, unbranch
from trimgui.io.tables.labels import NO_TRACK
from trimgui.io.tables.numerals import NumberParser
from trimgui.io.tables.points import Points, read_points
from trimgui.io.tables.programs import ICY, TRACKMATE, TRIM, Program
from trimgui.io.tables.sources.grid import Grid, Row
from trimgui.io.tables.sources.text import TextFile
from trimgui.io.tables.sources.xml_stream import Element, elements
from trimgui.io.tables.wording import Unreadable, damaged

_TRACKS = replace(TRACKMATE, name="TrackMate tracks")
_OWN_TRACKS = Program(TRIM.name)
_SESSION = replace(TRACKMATE, name="TrackMate session", names={**TRACKMATE.names, "spot": ("id",)})
_ISBI = Program("ISBI 2012 tracks", unit="px")
_ICY = replace(ICY, names={"virtual": ("virtual",)})


def read_xml(text: TextFile) -> Points:
    stream = elements(text)
    opening = list(islice(stream, 5))
    root, attributes = opening[0]
    names = {name for name, _ in opening}
    rest = chain(opening[1:], stream)
    own = attributes.get("from", "").startswith("TRIM ")
    if root == "trackmate":
        return _Session(own).read(rest)
    if root == "tracks":
        points = _read(_detection_rows(rest, own), _OWN_TRACKS if own else _TRACKS)
        _calibrate(points, *(attributes.get(key, "") for key in ("spaceUnits", "timeUnits", "frameInterval")))
        return points
    if "trackcontestisbi2012" in names:
        return _read(_detection_rows(rest), _ISBI)
    if names & {"trackgroup", "trackfile"}:
        return _read(_detection_rows(rest), _ICY)
    raise Unreadable("is XML, but not the tracks of TrackMate, Icy or the ISBI challenge; export the tracks again.")


def _read(rows: Iterator[Row], program: Program) -> Points:
    return read_points(Grid(rows, program=program, row_name="point", first_number=0), {})


def _calibrate(points: Points, length_unit: str, time_unit: str, interval: str) -> None:
    points.units |= {"x": length_unit, "y": length_unit, "time": time_unit}
    points.interval = NumberParser(".").number(interval) if interval else None


def _detection_rows(stream: Iterator[Element], has_ids: bool = False) -> Iterator[Row]:
    """All three formats list `detection` tags, whose `t` is the frame, within each `particle` or `track`."""
    yield "track", "frame", "x", "y", "z", "virtual"
    count = 0
    track = ""
    for name, attributes in stream:
        get = attributes.get
        if name == "detection":
            yield track, get("t", ""), get("x", ""), get("y", ""), get("z", ""), "1" if get("type") == "2" else "0"
        elif name in ("particle", "track"):
            track = get("id", "") if has_ids else str(count)
            count += 1


class _Session:
    """A session lists every spot, then the links of every track, then the tracks that pass the user's filters."""

    def __init__(self, own: bool) -> None:
        self._own = own
        self._links = array("d")
        self._shown: list[float] | None = None
        self._settings: dict[str, str] = {}

    def read(self, stream: Iterator[Element]) -> Points:
        try:
            points = _read(self._rows(stream), replace(_SESSION, default_second=not self._own))
        except (KeyError, ValueError) as error:
            raise damaged("a track or a link lacks its number") from error
        _calibrate(points, *(self._settings.get(key, "") for key in ("spatialunits", "timeunits", "timeinterval")))
        if self._own:  # Its spots have their own times.
            points.interval = None
        self._link(points)
        return points

    def _rows(self, stream: Iterator[Element]) -> Iterator[Row]:
        keys = ("ID", "POSITION_X", "POSITION_Y", "POSITION_Z", "POSITION_T", "RADIUS", "VISIBILITY")
        yield *keys, "FRAME", "TOTAL_INTENSITY"
        frame = ""
        track = float(NO_TRACK)
        for name, attributes in stream:
            get = attributes.get
            if name == "spot":
                intensity = get("TOTAL_INTENSITY") or get("TOTAL_INTENSITY_CH1", "")
                yield *(get(key, "") for key in keys), get("FRAME", frame), intensity
            elif name == "edge":
                self._links.extend((track, float(attributes["SPOT_SOURCE_ID"]), float(attributes["SPOT_TARGET_ID"])))
            elif name == "spotsinframe":
                frame = get("frame", "")
            elif name == "track":
                track = _track_id(attributes)
            elif name == "filteredtracks":
                self._shown = []
            elif name == "trackid" and self._shown is not None:
                self._shown.append(_track_id(attributes))
            elif name in ("model", "imagedata"):
                self._settings = attributes | self._settings

    def _link(self, points: Points) -> None:
        links = np.array(self._links).reshape(-1, 3)
        if self._shown is not None:
            shown = np.isin(links[:, 0], self._shown)
            if hidden := len(np.unique(links[~shown, 0])):
                tracks = counted(hidden, "track", "tracks")
                points.notes.append(f"The spots of {tracks} that TrackMate's filters hide were read without links.")
            links = links[shown]
        ends = [rows_of(points.values["spot"], links[:, column]) for column in (1, 2)]
        points.values["track"] = np.full(len(points.values["spot"]), float(NO_TRACK))
        for rows in ends:
            points.values["track"][rows[rows >= 0]] = links[rows >= 0, 0]
        unbranch(points, *ends)


def _track_id(attributes: dict[str, str]) -> float:
    number = float(attributes["TRACK_ID"])
    if not 0 <= number < 2**31:
        raise ValueError(number)
    return number
