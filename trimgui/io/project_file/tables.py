"""A project's spots, tracks and links, read from its arrays and checked."""

from typing import Any, get_args

import numpy as np

from trimgui.data.arrays import Floats, Ints
from trimgui.data.calibration import LengthUnit
from trimgui.data.clock import Clock
from trimgui.data.links import FUSION, STEP, Links
from trimgui.data.outlines import Outlines
from trimgui.data.spots import Spots
from trimgui.data.tracks import GAP, NO_STATE, Tracks
from trimgui.io.fields import BadField, Fields
from trimgui.io.project_file import layout
from trimgui.io.project_file.archive import Archive

_UNITS: tuple[LengthUnit, ...] = get_args(LengthUnit)


class Tables:
    """Reads today's format. An earlier one overrides where its arrays differ."""

    def __init__(self, archive: Archive) -> None:
        self._archive = archive

    def spots(self, fields: Fields, folder: str) -> Spots:
        spots = Spots(unit=fields.choice("unit", _UNITS), **self._spot_columns(fields, folder))
        _check_positions(spots.position, folder)
        return spots

    def tracks(self, fields: Fields, folder: str, clock: Clock) -> Tracks:
        tracks = Tracks(unit=fields.choice("unit", _UNITS), clock=clock, **self._track_columns(fields, folder))
        next_track = np.diff(tracks.track_id)
        next_frame = np.diff(tracks.frame)
        if ((next_track < 0) | ((next_track == 0) & (next_frame < 0))).any():
            raise BadField(f"{folder} is not sorted by track and frame")
        _check_positions(tracks.position, folder)
        check_range(tracks.state, NO_STATE, GAP, f"{folder}/state")
        return tracks

    def links(self, fields: Fields, folder: str, tracks: Tracks) -> Links:
        links = Links(**self._archive.columns(folder, layout.LINKS, fields))
        check_range(links.kind, STEP, FUSION, f"{folder}/kind")
        return links

    def _spot_columns(self, fields: Fields, folder: str) -> dict[str, Any]:
        columns = self._archive.columns(folder, layout.SPOTS, fields)
        count = len(columns["frame"])
        outlines = self._outlines(f"{folder}/outlines", count) if fields.flag("outlines") else None
        return columns | {"features": self._features(fields, folder, count), "outlines": outlines}

    def _track_columns(self, fields: Fields, folder: str) -> dict[str, Any]:
        columns = self._archive.columns(folder, layout.TRACKS, fields)
        return columns | {"features": self._features(fields, folder, len(columns["frame"]))}

    def _features(self, fields: Fields, folder: str, count: int) -> dict[str, Floats]:
        features = {
            name: self._archive.array(f"{folder}/features/{number}", layout.FLOATS)
            for number, name in enumerate(fields.texts("features"))
        }
        if any(len(values) != count for values in features.values()):
            raise BadField(f"the columns of {folder} differ in length")
        return features

    def _outlines(self, folder: str, count: int) -> Outlines:
        corners = self._archive.array(f"{folder}/corners", layout.PAIRS)
        bounds = self._archive.array(f"{folder}/bounds", layout.INTEGERS)
        if len(bounds) != count + 1 or bounds[0] != 0 or bounds[-1] != len(corners) or (np.diff(bounds) < 0).any():
            raise BadField(f"{folder} do not fit their spots")
        _check_positions(corners, folder)
        return Outlines(corners, bounds)


def check_range(values: Ints, least: int, most: int, name: str) -> None:
    if ((values < least) | (values > most)).any():
        raise BadField(f"{name} holds a value out of range")


def _check_positions(positions: Floats, folder: str) -> None:
    if not np.isfinite(positions).all():
        raise BadField(f"{folder} holds a position that is no number")
