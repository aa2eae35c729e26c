"""GEFF: a graph in a Zarr folder, whose nodes are points and whose edges are links."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trimgui.data.arrays import Floats, Ints
from trimgui.data.errors import TrimError
from trimgui.data.wording import counted
from trimgui.io.limits import MAX_COORDINATE, MAX_POINTS
from trimgui.io.tables.branches import rows_of, unbranch
from trimgui.io.tables.labels import NO_TRACK
from trimgui.io.tables.points import Points
from trimgui.io.tables.programs import Program
from trimgui.io.tables.units import seconds_in
from trimgui.io.tables.wording import Unreadable, damaged, past_limit, quoted
from trimgui.io.zarr_stores import absent_chunks, attributes, graph_in, inside, open_array

_GEFF = Program("GEFF tracks")
_MOST_EDGES = 4 * MAX_POINTS


def read_geff(store: Path) -> Points:
    try:
        group = graph_in(store)
        if group is None:
            raise Unreadable("is a Zarr folder without GEFF tracks; choose another.")
        return _points(_Graph(group, store.name), attributes(group)["geff"])
    except (Unreadable, TrimError, PermissionError):
        raise
    except Exception as error:  # On bytes that make no sense the libraries raise anything at all.
        raise damaged("its nodes or edges cannot be read") from error


class _Graph:
    def __init__(self, group: Path, name: str) -> None:
        self._group = group
        self._name = name
        self.ids = self._read("nodes/ids")

    def has(self, name: str) -> bool:
        return inside(self._group, f"nodes/props/{name}/values").is_dir()

    def column(self, name: str, all_stored: bool = False) -> Floats:
        """NaN where a node has no value. Zarr leaves out a chunk of zeros, which no x or y is unless it was lost."""
        values = self._read(f"nodes/props/{name}/values", all_stored).astype(float)
        if inside(self._group, f"nodes/props/{name}/missing").is_dir():
            values[self._read(f"nodes/props/{name}/missing").astype(bool)] = np.nan
        if values.shape != self.ids.shape or (np.abs(values) > MAX_COORDINATE).any():
            raise damaged(f"its values of {quoted(name)} do not fit its nodes")
        return values

    def edges(self) -> tuple[Ints, Ints]:
        """The rows at both ends."""
        ends = self._read("edges/ids", True).reshape(-1, 2).astype(self.ids.dtype)
        source, target = (rows_of(self.ids, end) for end in ends.T)
        if len(np.unique(self.ids)) < len(self.ids) or (source < 0).any() or (target < 0).any():
            raise damaged("its edges do not fit its nodes")
        return source, target

    def _read(self, name: str, all_stored: bool = False) -> NDArray[Any]:
        folder = inside(self._group, name)
        array = open_array(folder, self._name)
        if array.size > 2 * _MOST_EDGES or (name.startswith("nodes") and array.size > MAX_POINTS):
            raise past_limit(MAX_POINTS, "points")
        if all_stored and min(array.chunks[0], array.shape[0]) > 1 and absent_chunks(folder, array)[0]:
            raise damaged(f"a part of {name} is missing")
        return np.asarray(array[...])


def _points(graph: _Graph, described: dict[str, Any]) -> Points:
    axes = _axes(described)
    values = {}
    units = {}
    for role, axis in axes.items():
        values[role] = graph.column(axis["name"], role in "xy")
        units[role] = axis.get("unit") or ""
        if axis.get("scale") and role != "time":
            values[role] = values[role] * axis["scale"] + (axis.get("offset") or 0)
            units[role] = axis.get("scaled_unit") or units[role]
    if not np.isfinite([values[role] for role in ("x", "y", "time")]).all():
        raise damaged("some of its nodes have no position or time")
    for role, name in (("radius", described.get("sphere") or "radius"), ("intensity", "intensity")):
        if graph.has(name):
            values[role] = graph.column(name)
            units[role] = axes["x"].get("unit") or ""
    points = Points(_GEFF, values, {role: axis["name"] for role, axis in axes.items()}, units)
    is_own = "trim_version" in (described.get("extra") or {})
    _time(points, axes["time"], graph.column("time_s") if is_own and graph.has("time_s") else None)
    source, target = graph.edges()
    if is_own:
        values["track"] = np.nan_to_num(graph.column("track_id"), nan=NO_TRACK)
        between = values["track"][source] != values["track"][target]
        points.branches = (source[between], target[between]) if between.any() else None
    elif len(source):
        _link(points, source, target)
    return points


def _axes(described: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """By their names or, as the format orders them, with x last."""
    listed = described.get("axes") or []
    time = [axis for axis in listed if axis.get("type") == "time" or axis["name"].lower() in ("t", "time", "frame")]
    space = [axis for axis in listed if axis not in time and axis.get("type") in ("space", None)]
    if not time or len(space) not in (2, 3):
        raise Unreadable("does not name one axis of time and two or three of space; export it again with its axes.")
    named = {axis["name"].lower()[-1:]: axis for axis in space}
    by_order = dict(zip("xyz", reversed(space), strict=False))
    return (named if named.keys() == by_order.keys() else by_order) | {"time": time[0]}


def _time(points: Points, axis: dict[str, Any], seconds: Floats | None) -> None:
    values = points.values
    if seconds_in(points.units["time"]) or (values["time"] != np.rint(values["time"])).any():
        if axis.get("scale"):
            values["time"] = values["time"] * axis["scale"]
            points.units["time"] = axis.get("scaled_unit") or points.units["time"]
        return
    values["frame"] = values.pop("time")
    if seconds is not None:
        values["time"] = seconds
        points.units["time"] = "s"
    elif axis.get("scale"):
        points.interval = float(axis["scale"])
        points.units["time"] = axis.get("scaled_unit") or ""


def _link(points: Points, source: Ints, target: Ints) -> None:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    count = len(points.values["x"])
    time = points.values["frame" if "frame" in points.values else "time"]
    if within := int((time[source] == time[target]).sum()):
        points.notes.append(f"{counted(within, 'edge', 'edges')} within one frame did not count as links.")
    _, track = connected_components(coo_array((np.ones(len(source)), (source, target)), (count, count)), directed=False)
    linked = np.bincount(track)[track] > 1
    points.values["track"] = np.full(count, float(NO_TRACK))
    points.values["track"][linked] = 1 + np.unique(track[linked], return_inverse=True)[1]
    unbranch(points, source, target)
