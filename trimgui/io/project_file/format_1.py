"""Projects of format 1: two dimensions, even frames, four fixed features and no graph of links."""

from dataclasses import replace
from typing import Any

import numpy as np

from trimgui.data.links import Links
from trimgui.data.project import Project
from trimgui.data.tracks import Tracks
from trimgui.io.fields import Fields
from trimgui.io.project_file.layout import FLOATS, INTEGERS, PAIRS
from trimgui.io.project_file.tables import Tables

_OPTIONAL = FLOATS._replace(optional=True)
_SPOT_FEATURES = ("intensity", "radius", "confidence")
_SPOTS = {"frame": INTEGERS, "xy": PAIRS, **dict.fromkeys((*_SPOT_FEATURES, "position_error"), _OPTIONAL)}
_TRACKS = {
    **dict.fromkeys(("track_id", "frame", "state", "spot"), INTEGERS),
    **dict.fromkeys(("xy", "measured", "velocity"), PAIRS),
    **dict.fromkeys(("link_probability", "intensity", "radius"), FLOATS),
}
_PROJECTED = "Z slices of each time point are projected"
"""Format 1 says that its movie was a stack only in a note."""


class FirstTables(Tables):
    def links(self, fields: Fields, folder: str, tracks: Tracks) -> Links:
        return Links.steps_of(tracks)

    def _spot_columns(self, fields: Fields, folder: str) -> dict[str, Any]:
        columns = self._archive.columns(folder, _SPOTS, fields)
        error = columns.get("position_error")
        return {
            "frame": columns["frame"],
            "position": columns["xy"],
            "features": {name: columns[name] for name in _SPOT_FEATURES if name in columns},
            "error": None if error is None else np.column_stack([error, error]),
        }

    def _track_columns(self, fields: Fields, folder: str) -> dict[str, Any]:
        columns = self._archive.columns(folder, _TRACKS, fields)
        position = columns.pop("xy")
        features = {name: columns.pop(name) for name in ("intensity", "radius")}
        return columns | {"position": position, "features": features}


def as_it_was_tracked(project: Project) -> Project:
    """A stack stays projected, and no track's number is given again."""
    projected = any(_PROJECTED in note for note in project.notes)
    last_id = int(project.result.tracks.track_id.max(initial=0)) if project.result else 0
    result = project.result and replace(project.result, of_first_release=True)
    return replace(
        project, result=result, settings=replace(project.settings, project_z=projected), last_track_id=last_id
    )
