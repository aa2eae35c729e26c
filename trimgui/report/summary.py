"""summary.json: the movie-wide numbers, and all that is needed to get them again."""

import json
import math
from dataclasses import asdict
from pathlib import Path
from typing import Any

from trimgui.analysis.steps import lengths
from trimgui.data.parameters import QUANTITIES
from trimgui.data.project import Project
from trimgui.data.settings import METHODS
from trimgui.data.version import VERSION
from trimgui.io.atomic import atomic_path
from trimgui.report.asked.values import answer_summary, motion_values, track_counts
from trimgui.report.content import Analysis

ALWAYS_PRESENT = ("diffusion_um2_s", "run_share", "run_speed_um_s")
_SEARCH = ("radius_px", "polarity", "threshold", "objects")


def summary_of(analysis: Analysis) -> dict[str, Any]:
    """Plain JSON values; what is unknown is None."""
    project = analysis.project
    units = analysis.units
    summary: dict[str, Any] = {
        "trim_version": VERSION,
        "input": project.source.name,
        "length_unit": units.length,
        "time_unit": units.time,
        "pixel_size_um": project.calibration.pixel_size_um,
        "interval_s": project.calibration.interval_s,
        "tracks": len(analysis.tracks.ids),
        "tracks_left_out": analysis.left_out,
        **track_counts(analysis),
        **dict.fromkeys(ALWAYS_PRESENT),
        **motion_values(analysis),
    }
    comparison = analysis.comparison
    summary |= {
        f"drift_{units.length}": float(lengths(analysis.drift.offset).max()) * units.length_scale,
        f"mean_ospa_{units.length}": float(comparison.curve.total.mean()) if comparison else None,
        "ospa_against": comparison.against if comparison else None,
        "accelerations": _accelerations(analysis),
        "settings": asdict(project.settings),
        "filter": filter_ranges(project),
        **_tracking(project),
        "dimensions": analysis.tracks.dimensions,
        "z_step_um": project.calibration.z_step_um,
        **answer_summary(analysis),
    }
    return {key: _as_json(value) for key, value in summary.items()}


def write_summary(path: Path, summary: dict[str, Any]) -> None:
    with atomic_path(path) as temporary:
        temporary.write_text(json.dumps(summary, indent=2, allow_nan=False) + "\n", encoding="utf-8", newline="\n")


def is_tracked_by_trim(project: Project) -> bool:
    return project.result is not None and project.result.method in METHODS


def filter_ranges(project: Project) -> dict[str, list[float | None]]:
    """The filter's least and most values, in the shown units."""
    units = project.units
    limits = project.filter
    return {
        key: [None if limit is None else limit * scale for limit in pair]
        for key, pair, scale in (
            (f"duration_{units.time}", limits.duration, units.time_scale),
            (f"displacement_{units.length}", limits.displacement, units.length_scale),
            (f"speed_{units.length}_{units.time}", limits.speed, units.speed_scale),
        )
    }


def _accelerations(analysis: Analysis) -> dict[str, Any]:
    unit = f"{analysis.units.length}_{analysis.units.time}2"
    return {"count": len(analysis.motion.accelerations)} | {
        axis: {
            f"mean_{unit}": normality.mean,
            f"sd_{unit}": normality.sd,
            "ks_statistic": normality.distance,
            "ks_p": normality.ks_p,
            "lilliefors_p": normality.lilliefors_p,
        }
        for axis, normality in zip("xyz", analysis.motion.normality, strict=False)
    }


def _tracking(project: Project) -> dict[str, Any]:
    result = project.result
    units = project.units
    search = project.spot_search
    learned = None
    if result and result.parameters:
        values = asdict(result.parameters)
        learned = {q.key(units.length, units.time): values[q.name] * q.scale(units) for q in QUANTITIES}
        for q in QUANTITIES:
            if (in_z := values.get(f"{q.name}_z")) is not None:
                learned[q.key(units.length, units.time).replace(q.name, f"{q.name}_z")] = in_z * q.scale(units)
    return {
        "tracked_by_trim": is_tracked_by_trim(project),
        "channel": project.channel,
        "spot_search": search and {name: getattr(search, name) for name in _SEARCH},
        "learned": learned,
        "edits": len(project.edits),
        "notes": project.notes + (result.notes if result else ()),
        "warnings": result.warnings if result else (),
    }


def _as_json(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _as_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_json(item) for item in value]
    if isinstance(value, float):
        return float(f"{value:.10g}") if math.isfinite(value) else None
    return value
