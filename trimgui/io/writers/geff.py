"""GEFF 1, the graph exchange format that napari and other trackers read, as a Zarr of version 2."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trimgui.data.calibration import Units
from trimgui.data.errors import TrimError
from trimgui.data.features import LENGTH_POWER
from trimgui.data.progress import Progress
from trimgui.data.version import VERSION
from trimgui.io.atomic import atomic_folder
from trimgui.io.writers.graph import Graph
from trimgui.io.zarr_stores import holds_only_a_graph

_FEATURES = ("intensity", "radius", "length", "width", "area", "angle")
_CHUNK_ROWS = 2**18

Properties = dict[str, NDArray[Any]]


def check_geff_destination(path: Path) -> None:
    if path.exists() and not holds_only_a_graph(path):
        raise TrimError(f"{path.name} exists and holds something other than GEFF tracks; choose another name.")


def write_geff(path: Path, graph: Graph, units: Units, progress: Progress) -> None:
    import zarr

    check_geff_destination(path)
    links = graph.links
    ids = {"nodes": np.arange(len(graph.nodes)), "edges": np.column_stack([links.source, links.target])}
    properties = {"nodes": _node_properties(graph, units), "edges": {"probability": links.probability}}
    described = _metadata(properties["nodes"], properties["edges"], units)
    with atomic_folder(path) as temporary:
        root = zarr.open_group(temporary, mode="w", zarr_format=2, attributes={"geff": described})

        def store(name: str, values: NDArray[Any]) -> None:
            progress("Writing the tracks", 0.5 * name.startswith("edges"))
            chunks = (min(max(len(values), 1), _CHUNK_ROWS), *values.shape[1:])
            root.create_array(name, data=values, chunks=chunks, config={"write_empty_chunks": True})

        for group, columns in properties.items():
            store(f"{group}/ids", ids[group].astype(np.uint64))
            for name, values in columns.items():
                missing = values < 0 if name == "track_id" else np.isnan(values)
                store(f"{group}/props/{name}/values", np.where(missing, 0, values))
                if missing.any():
                    store(f"{group}/props/{name}/missing", missing)


def _node_properties(graph: Graph, units: Units) -> Properties:
    """A tracklet, unlike TRIM's track, ends at every fission and fusion."""
    nodes = graph.nodes.scaled(units.length_scale, units.length)
    source = graph.links.source
    target = graph.links.target
    plain = (np.bincount(source)[source] == 1) & (np.bincount(target)[target] == 1)
    return {
        "t": nodes.frame,
        **{axis: nodes.measured[:, k] for k, axis in reversed(list(enumerate("xyz"[: nodes.dimensions])))},
        **({"time_s": units.time_of(nodes.frame)} if units.time == "s" else {}),
        "track_id": nodes.track_id,
        "tracklet_id": 1 + graph.components(graph.links.take(plain)),
        "lineage_id": 1 + graph.components(),
        **{name: nodes.features[name] for name in _FEATURES if np.isfinite(nodes.feature(name)).any()},
    }


def _metadata(nodes: Properties, edges: Properties, units: Units) -> dict[str, Any]:
    length = "micrometer" if units.length == "um" else "pixel"
    unit_of = {name: length + "^2" * (power == 2) for name, power in LENGTH_POWER.items()}
    unit_of |= dict.fromkeys("xyz", length) | {"t": "frame", "time_s": "second", "angle": "degree"}
    axes: list[dict[str, Any]] = []
    for name in (name for name in "tzyx" if name in nodes):
        extent = {"min": float(nodes[name].min()), "max": float(nodes[name].max())} if len(nodes[name]) else {}
        axes.append({"name": name, "type": "time" if name == "t" else "space", "unit": unit_of[name], **extent})
    if units.time == "s":
        axes[0] |= {"scale": float(units.time_scale), "scaled_unit": "second"}

    def listed(columns: Properties) -> dict[str, Any]:
        return {
            name: {"identifier": name, "dtype": v.dtype.name, "unit": unit_of.get(name)} for name, v in columns.items()
        }

    shown = {"display_horizontal": "x", "display_vertical": "y", "display_time": "t"}
    return {
        "geff_version": "1.0",
        "directed": True,
        "axes": axes,
        "node_props_metadata": listed(nodes),
        "edge_props_metadata": listed(edges),
        "sphere": "radius" if "radius" in nodes and np.isfinite(nodes["radius"]).all() else None,
        "track_node_props": {"tracklet": "tracklet_id", "lineage": "lineage_id"},
        "display_hints": shown | ({"display_depth": "z"} if "z" in nodes else {}),
        "extra": {"trim_version": VERSION},
    }
