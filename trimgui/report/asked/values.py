"""The measures and answers as plain values: for summary.json, and as the rows of regions.csv and paths.csv."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from trimgui.questions.activity import doubtful_share
from trimgui.questions.lines import corner_distances
from trimgui.questions.regions import area_of
from trimgui.report.asked.measures import answer_measures
from trimgui.report.content import Analysis
from trimgui.report.measures import EVENT_NAMES, Measure, movie_measures

Row = dict[str, Any]


def answer_summary(analysis: Analysis) -> Row:
    summary = _answers(analysis)
    together = analysis.answers.comovement
    if together is not None:
        unit = analysis.units.length
        scale = analysis.units.length_scale
        summary[f"comoving_reach_{unit}"] = together.reach * scale
        offsets = zip("xyz", together.offset.tolist(), strict=False)
        summary |= {f"channel_offset_{axis}_{unit}": offset * scale for axis, offset in offsets}
    parts = {"regions": region_rows(analysis), "paths": path_rows(analysis)}
    return summary | {name: rows for name, rows in parts.items() if rows}


def region_rows(analysis: Analysis) -> list[Row]:
    units = analysis.units
    regions = analysis.project.settings.questions.regions
    return [
        {"region": name, f"region_area_{units.length}2": area_of(named.region) * units.length_scale**2}
        | {"tracks": len(part.tracks.ids)}
        | track_counts(part)
        | motion_values(part)
        | _answers(part)
        for named, (name, part) in zip(regions, analysis.regions.items(), strict=False)
    ]


def path_rows(analysis: Analysis) -> list[Row]:
    answers = analysis.answers
    units = analysis.units
    traffic = analysis.answers.traffic
    if traffic is None:
        return []
    return [
        {
            "path": path.name,
            f"path_length_{units.length}": float(corner_distances(path.corners)[-1]) * units.length_scale,
            f"path_width_{units.length}": (path.width or np.nan) * units.length_scale,
            "tracks_on_paths": len(np.unique(traffic.steps.track[traffic.path == number])),
            "reversals": int(traffic.reverses[traffic.path == number].sum()),
            **_with_intervals(answer_measures(analysis, estimates).values()),
        }
        for number, (path, estimates) in enumerate(zip(answers.paths, answers.by_path, strict=True))
    ]


def track_counts(analysis: Analysis) -> Row:
    running = analysis.motion.episodes.running
    return {"points": int(analysis.tracks.seen.sum()), "runs": int(running.sum()), "pauses": int((~running).sum())}


def motion_values(analysis: Analysis) -> Row:
    """The movie-wide measures with their intervals, and the numbers of events where those were looked for."""
    motion = analysis.motion
    counts = {f"{EVENT_NAMES[kind]}s": int((motion.events.kind == kind).sum()) for kind in motion.event_rates}
    return _with_intervals(movie_measures(analysis).values()) | counts


def _answers(analysis: Analysis) -> Row:
    measures = _with_intervals(answer_measures(analysis).values())
    return {"doubtful_share": doubtful_share(analysis.tracks)} | measures | analysis.answers.counts


def _with_intervals(measures: Iterable[Measure]) -> Row:
    row: Row = {}
    for measure in measures:
        value = measure.estimate
        row |= {measure.key: value.value, f"{measure.key}_low": value.low, f"{measure.key}_high": value.high}
    return row
