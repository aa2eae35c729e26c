"""A session that Fiji's "Load a TrackMate file" opens, with every element that TrackMate's TmXmlReader asks for."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trimgui.data.arrays import Floats, Ints, group_bounds
from trimgui.data.calibration import Units
from trimgui.data.errors import TrimError
from trimgui.data.progress import Progress
from trimgui.data.version import VERSION
from trimgui.io.atomic import atomic_path
from trimgui.io.writers.graph import Graph

SESSION_SUFFIX = ".trackmate.xml"
_TRACKMATE_VERSION = "7.0.0"
_LARGEST_INTEGER = 2**31 - 1
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_FEATURES: dict[str, dict[str, tuple[str, str | None]]] = {  # each feature's name and dimension; None is a whole number
    "Spot": {
        "QUALITY": ("Quality", "QUALITY"),
        **{f"POSITION_{axis}": (axis, "POSITION") for axis in "XYZ"},
        "POSITION_T": ("T", "TIME"),
        "FRAME": ("Frame", None),
        "RADIUS": ("Radius", "LENGTH"),
        "VISIBILITY": ("Visibility", None),
        "TRIM_TRACK_ID": ("Track in TRIM", None),
        "TOTAL_INTENSITY": ("Signal above background", "INTENSITY"),
    },
    "Edge": {
        "SPOT_SOURCE_ID": ("Source spot ID", None),
        "SPOT_TARGET_ID": ("Target spot ID", None),
        "LINK_COST": ("Edge cost", "NONE"),
        "LINK_PROBABILITY": ("Link probability", "NONE"),
        "EDGE_TIME": ("Edge time", "TIME"),
        "DISPLACEMENT": ("Displacement", "LENGTH"),
        "SPEED": ("Speed", "VELOCITY"),
    },
    "Track": {
        "TRACK_ID": ("Track ID", None),
        "TRACK_INDEX": ("Track index", None),
        "NUMBER_SPOTS": ("Number of spots in track", None),
    },
}

Columns = Mapping[str, NDArray[Any]]


@dataclass(frozen=True)
class SessionImage:
    """The hyperstack that the session opens. `voxel` is its width and depth in the session's unit."""

    path: Path
    frames: int
    slices: int
    height: int
    width: int
    voxel: tuple[float, float]


def write_session(
    path: Path, graph: Graph, units: Units, radius: Floats, image: SessionImage | None, progress: Progress
) -> None:
    """`radius` is each node's, in its stored unit. Tracks that fissions or fusions join are one track in TrackMate."""
    nodes = graph.nodes
    if len(nodes) and (nodes.frame.min() < 0 or max(nodes.frame.max(), nodes.track_id.max()) > _LARGEST_INTEGER):
        raise TrimError(f"TrackMate takes frames and tracks from 0 to {_LARGEST_INTEGER:,}; export a CSV instead.")
    position = np.pad(nodes.measured, [(0, 0), (0, 3 - nodes.dimensions)]) * units.length_scale + 0.0
    time = units.time_of(nodes.frame)
    radius = radius * units.length_scale
    space_unit = "micron" if units.length == "um" else "pixel"
    time_unit = "sec" if units.time == "s" else "frame"
    with atomic_path(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        file.write('<?xml version="1.0" encoding="UTF-8"?>\n')
        file.write(f'<TrackMate version="{_TRACKMATE_VERSION}" from="TRIM {VERSION}">\n')
        file.write(f"<Log>Exported from TRIM {VERSION}.</Log>\n")
        file.write(f'<Model spatialunits="{space_unit}" timeunits="{time_unit}">\n')
        file.writelines(_declarations())
        file.writelines(_spots(graph, position, time, radius, units.length_scale, progress))
        file.writelines(_tracks(graph, position, time, progress))
        file.write("</Model>\n")
        file.write(_settings(image, units.time_scale, float(np.median(radius)) if len(radius) else 1.0))
        file.write('<GUIState state="ConfigureViews" />\n<DisplaySettings />\n</TrackMate>\n')


def _declarations() -> Iterator[str]:
    yield "<FeatureDeclarations>\n"
    for owner, features in _FEATURES.items():
        yield f"<{owner}Features>\n"
        for key, (name, dimension) in features.items():
            kind = f'dimension="{dimension or "NONE"}" isint="{"false" if dimension else "true"}"'
            yield f'  <Feature feature="{key}" name="{name}" shortname="{name}" {kind} />\n'
        yield f"</{owner}Features>\n"
    yield "</FeatureDeclarations>\n"


def _attributes(columns: Columns, rows: Ints) -> Iterator[str]:
    """For each row. A value that is unknown is left out, since Java does not read Python's "nan"."""
    for values in zip(*(column[rows].tolist() for column in columns.values()), strict=True):
        yield " ".join(f'{key}="{v:.15g}"' for key, v in zip(columns, values, strict=True) if abs(v) < np.inf)


def _groups(keys: Ints) -> list[Ints]:
    order = np.argsort(keys, kind="stable")
    return np.split(order, group_bounds(keys[order])[1:-1]) if len(keys) else []


def _spots(
    graph: Graph, position: Floats, time: Floats, radius: Floats, scale: float, progress: Progress
) -> Iterator[str]:
    nodes = graph.nodes
    columns: Columns = {
        "ID": np.arange(len(nodes)),
        "QUALITY": np.nan_to_num(nodes.feature("confidence"), nan=1.0),
        **{f"POSITION_{axis}": values for axis, values in zip("XYZ", position.T, strict=True)},
        "POSITION_T": time,
        "FRAME": nodes.frame,
        "RADIUS": radius,
        "VISIBILITY": np.ones(len(nodes)),
        "TRIM_TRACK_ID": np.where(nodes.track_id >= 0, nodes.track_id, np.nan),
        "TOTAL_INTENSITY": nodes.intensity,
    }
    yield f'<AllSpots nspots="{len(nodes)}">\n'
    for done, rows in enumerate(frames := _groups(nodes.frame)):
        progress("Writing the tracks", 0.5 * done / len(frames))
        yield f'<SpotsInFrame frame="{nodes.frame[rows[0]]}">\n'
        for row, attributes in zip(rows, _attributes(columns, rows), strict=True):
            if graph.outlines is not None and nodes.dimensions == 2 and len(corners := graph.outlines[row]) > 2:
                text = " ".join(f"{value:.6g}" for value in (corners * scale).ravel())
                yield f'  <Spot name="ID{row}" {attributes} ROI_N_POINTS="{len(corners)}">{text}</Spot>\n'
            else:
                yield f'  <Spot name="ID{row}" {attributes} />\n'
        yield "</SpotsInFrame>\n"
    yield "</AllSpots>\n"


def _tracks(graph: Graph, position: Floats, time: Floats, progress: Progress) -> Iterator[str]:
    source = graph.links.source
    target = graph.links.target
    probability = graph.links.probability
    distance = np.linalg.norm(position[target] - position[source], axis=1)
    columns: Columns = {
        "SPOT_SOURCE_ID": source,
        "SPOT_TARGET_ID": target,
        "LINK_COST": 1 - np.nan_to_num(probability, nan=1.0),
        "LINK_PROBABILITY": probability,
        "EDGE_TIME": (time[source] + time[target]) / 2,
        "DISPLACEMENT": distance,
        "SPEED": distance / (time[target] - time[source]),
    }
    component = graph.components()
    ids = dict[int, None]()
    spare = int(graph.nodes.track_id.max(initial=0)) + 1
    counts = np.bincount(component)
    yield "<AllTracks>\n"
    for index, rows in enumerate(tracks := _groups(component[source])):
        progress("Writing the tracks", 0.5 + 0.5 * index / len(tracks))
        number = int(graph.nodes.track_id[np.r_[source[rows], target[rows]]].min())
        number = spare + index if number in ids else number
        ids[number] = None
        spots = counts[component[source[rows[0]]]]
        yield f'<Track name="Track_{number}" TRACK_ID="{number}" TRACK_INDEX="{index}" NUMBER_SPOTS="{spots}">\n'
        yield from (f"  <Edge {attributes} />\n" for attributes in _attributes(columns, rows))
        yield "</Track>\n"
    yield "</AllTracks>\n<FilteredTracks>\n"
    yield from (f'  <TrackID TRACK_ID="{number}" />\n' for number in ids)
    yield "</FilteredTracks>\n"


def _settings(image: SessionImage | None, interval: float, radius: float) -> str:
    """TrackMate draws on a blank image where there is no file. It adds the analyzers by itself."""
    name, folder = (image.path.name, str(image.path.parent)) if image else ("", "")
    image = image or SessionImage(Path(), 1, 1, 1, 1, (1.0, 1.0))
    sizes = {"x": image.width, "y": image.height, "z": image.slices, "t": image.frames}
    wide, deep = image.voxel
    return f"""<Settings>
  <ImageData filename={_quoted(name)} folder={_quoted(folder)} width="{image.width}" height="{image.height}" \
nslices="{image.slices}" nframes="{image.frames}" pixelwidth="{wide}" pixelheight="{wide}" voxeldepth="{deep}" \
timeinterval="{float(interval)}" />
  <BasicSettings {" ".join(f'{axis}start="0" {axis}end="{size - 1}"' for axis, size in sizes.items())} />
  <DetectorSettings DETECTOR_NAME="MANUAL_DETECTOR" RADIUS="{radius}" />
  <InitialSpotFilter feature="QUALITY" value="0.0" isabove="true" />
  <SpotFilterCollection />
  <TrackerSettings TRACKER_NAME="MANUAL_TRACKER" />
  <TrackFilterCollection />
  <AnalyzerCollection><SpotAnalyzers /><EdgeAnalyzers /><TrackAnalyzers /></AnalyzerCollection>
</Settings>
"""


def _quoted(text: str) -> str:
    from xml.sax.saxutils import quoteattr  # It brings urllib and ssl, which every command would wait for.

    return quoteattr(_NOT_IN_XML.sub("?", text))
