"""From a file's columns to spots and tracks in TRIM's units."""

from dataclasses import dataclass, replace

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints
from trimgui.data.branches import PARTNER_COLUMN, PROBABILITY_COLUMN
from trimgui.data.calibration import Calibration, LengthUnit
from trimgui.data.progress import Progress
from trimgui.data.spots import Spots
from trimgui.data.table import PointTable
from trimgui.data.tracks import GAP, NO_SPOT, NO_STATE, Tracks
from trimgui.data.wording import counted
from trimgui.io.tables.branches import with_file_branches
from trimgui.io.tables.depth import find_depth
from trimgui.io.tables.points import Points
from trimgui.io.tables.programs import PLAIN, TRIM, Program
from trimgui.io.tables.timing import find_timing
from trimgui.io.tables.track_ids import find_track_ids
from trimgui.io.tables.units import is_pixels, micrometres_in
from trimgui.io.tables.wording import STAGE, NoPositions, Unreadable, quoted


@dataclass(frozen=True, eq=False)
class FileTable(PointTable):
    """A table with what was assumed in reading it, which a movie beside it can settle.

    `scale_notes` are those of the notes that hold only while the table stands alone.
    """

    program: Program = PLAIN
    unit_known: bool = True
    frames_counted: bool = False
    scale_notes: tuple[str, ...] = ()


def check_not_empty(points: Points) -> None:
    if not len(points.values["x"]) and points.program.name != TRIM.name:  # TRIM may have found no tracks
        raise NoPositions("holds no points with a position and a frame; choose a file that does.")


def assemble(points: Points, progress: Progress) -> FileTable:
    check_not_empty(points)
    unit, unit_known, unit_notes = _length_unit(points)
    timing = find_timing(points, unit == "px")
    progress(STAGE, 1.0)
    track_id = find_track_ids(points, timing.frame)
    depth = find_depth(points)
    axes = "xyz" if depth.used else "xy"
    spots = Spots(timing.frame, _vectors(points, axes), unit, _features(points))
    progress(STAGE, 1.0)
    tracks = None if track_id is None else Tracks.from_spots(spots, track_id, timing.clock)
    if points.program.name == TRIM.name and not len(spots):
        tracks = Tracks.empty(unit, len(axes))
    if points.program is TRIM:
        progress(STAGE, 1.0)
        spots, tracks = _with_estimates(points, spots, tracks, timing.interval_s)
    if tracks is not None and points.branches is not None:
        tracks = with_file_branches(tracks, *points.branches)
    scale_notes = (*unit_notes, *timing.interval_notes)
    return FileTable(
        spots,
        tracks,
        Calibration(interval_s=timing.interval_s, clock=timing.clock),
        points.program.name,
        first_frame=0 if timing.counted else points.program.first_frame,
        notes=(*scale_notes, *timing.frame_notes, *points.notes, *depth.notes, *_remarks(points)),
        z_in_slices=depth.used and unit == "px",
        program=points.program,
        unit_known=unit_known,
        frames_counted=timing.counted,
        scale_notes=scale_notes,
    )


def _length_unit(points: Points) -> tuple[LengthUnit, bool, tuple[str, ...]]:
    """The unit to store, whether it is certain, and a note if it is not plain."""
    x_unit = points.units["x"] or points.units["y"]
    y_unit = points.units["y"] or points.units["x"]
    points.units |= {"x": x_unit, "y": y_unit}
    factor = micrometres_in(x_unit)
    if (factor is None) != (micrometres_in(y_unit) is None):
        raise Unreadable(f"gives x in {quoted(x_unit)} and y in {quoted(y_unit)}; export both in one unit.")
    if factor is not None:
        return "um", True, () if factor == 1 else (f"Positions were converted from {x_unit} to µm.",)
    if is_pixels(x_unit) or (not x_unit and points.program.unit == "px"):
        return "px", True, ()
    if x_unit:
        return "px", False, (f"The unit {quoted(x_unit)} is no microscope's, so positions are taken as pixels.",)
    advice = "; if the image was calibrated in µm, give a pixel size of 1" if points.program.unit == "image" else ""
    return "px", False, (f"The file states no unit, so positions are taken as pixels{advice}.",)


def _lengths(points: Points, role: str) -> Floats:
    """In µm if the positions are in a real unit. Dividing by 1000 is exact where multiplying by 0.001 is not."""
    of_positions = micrometres_in(points.units["x"])
    unit = points.units[role]
    factor = micrometres_in(unit) or (None if is_pixels(unit) else of_positions)
    if (factor is None) != (of_positions is None):
        return np.full(len(points.values[role]), np.nan)
    factor = factor or 1.0
    return points.values[role] * factor if factor >= 1 else points.values[role] / round(1 / factor)


def _vectors(points: Points, axes: str, prefix: str = "") -> Floats:
    return np.column_stack([_lengths(points, prefix + axis) for axis in axes])


def _features(points: Points) -> dict[str, Floats]:
    values = points.values
    features = {
        "intensity": _intensity(points),
        "radius": _radius(points),
        **{name: values.get(name) for name in ("length", "width")},
        "area": values.get("outline_area"),
        "angle": values.get("angle"),
    }
    return {name: column for name, column in features.items() if column is not None}


def _intensity(points: Points) -> Floats | None:
    return _positive(points.values["intensity"]) if "intensity" in points.values else None


def _radius(points: Points) -> Floats | None:
    """√2 σ of a Gaussian spot, which is also its radius of gyration; for an outlined object, that of an equal disc."""
    values = points.values
    if "radius" in values:
        return _positive(_lengths(points, "radius"))
    if "sigma" in values:
        return _positive(np.sqrt(2) * _lengths(points, "sigma"))
    for role, share in (("second_moment", 1.0), ("area", 1 / np.pi)):
        if role in values and not micrometres_in(points.units["x"]):
            return _positive(np.sqrt(np.maximum(values[role], 0) * share))
    return None


def _positive(values: Floats) -> Floats | None:
    usable = np.isfinite(values) & (values > 0)
    return np.where(usable, values, np.nan) if usable.any() else None


def _with_estimates(
    points: Points, rows: Spots, tracks: Tracks | None, interval_s: float | None
) -> tuple[Spots, Tracks | None]:
    """In TRIM's own CSV a row is an estimate, and only its measured position is a spot."""
    values = points.values
    axes = "xyz"[: rows.dimensions]
    if not {f"measured_{axis}" for axis in axes} <= values.keys():
        return rows, tracks
    measured = _vectors(points, axes, "measured_")
    seen = ~np.isnan(measured.sum(axis=1))
    measured[~seen] = np.nan
    spots = replace(rows, position=measured).take(seen)
    if tracks is None:
        return spots, None
    order: Ints = tracks.spot
    names = (*PARTNER_COLUMN.values(), *PROBABILITY_COLUMN.values(), "checked")
    of_tracks = {name: values[name][order] for name in names if name in values}
    spot = np.where(seen, np.cumsum(seen) - 1, NO_SPOT)[order]
    tracks = replace(tracks, measured=measured[order], spot=spot, features={**tracks.features, **of_tracks})
    if {f"v{axis}" for axis in axes} <= values.keys():
        per_frame = interval_s if points.units["vx"].lower() == "s" else 1.0
        velocity = np.column_stack([values[f"v{axis}"] for axis in axes])[order] * (per_frame or np.nan)
        tracks = replace(tracks, velocity=np.where(np.isfinite(velocity), velocity, tracks.velocity))
    if "state" in values:
        speedless = np.isnan(values["vx"][order]) if "vx" in values else np.zeros(len(order), bool)
        tracks = replace(tracks, state=_with_gaps(tracks, values["state"][order].astype(np.int64), speedless))
    if "link_probability" in values:
        tracks = replace(tracks, link_probability=values["link_probability"][order])
    return spots, tracks


def _with_gaps(tracks: Tracks, state: Ints, speedless: Flags) -> Ints:
    """A long gap has no state in a track that has states elsewhere, and no velocity in the rows that bridge it."""
    stated = np.repeat(np.maximum.reduceat(state, tracks.bounds[:-1]) != NO_STATE, np.diff(tracks.bounds))
    bridging = speedless & ~tracks.seen
    return np.where((state == NO_STATE) & (stated | bridging | np.roll(bridging, 1)), GAP, state)


def _remarks(points: Points) -> list[str]:
    values = points.values
    notes = []
    if "virtual" in values and (count := int((values["virtual"] == 1).sum())):
        notes.append(
            f"{counted(count, 'point that Icy interpolated is', 'points that Icy interpolated are')} included."
        )
    if "visibility" in values and (count := int((values["visibility"] == 0).sum())):
        notes.append(f"{counted(count, 'spot', 'spots')} that TrackMate's filters hide counted as points too.")
    return notes
