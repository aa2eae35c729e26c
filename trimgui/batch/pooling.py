"""The tables of a whole experiment: a row per movie, a row per condition and measure, and one for Prism."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any

from trimgui.batch.comparison import Comparison
from trimgui.batch.experiment import Experiment, MovieRow
from trimgui.batch.layout import COMPARISONS_FILE, CONDITIONS_FILE, FIGURE_FILES, MOVIES_FILE, PRISM_FILE
from trimgui.data.progress import Progress
from trimgui.data.questions import unused_name
from trimgui.io.writers import write_csv

_POOLING = "Comparing the conditions"
_NO_MEASUREMENTS = ("input", "trim_version", "tracked_by_trim", "ospa_against")
_FIRST_RELEASED = re.compile(
    r"(length|time)_unit|pixel_size_um|interval_s|tracks|tracks_left_out|points|runs|pauses|channel|edits"
    r"|((mid_)?run|pause|diffusion|position_error|msd_exponent|drift|mean_ospa)(_.*)?"
)
"""These columns keep their places, so any other measurement comes last."""


def write_pooled(folder: Path, experiment: Experiment, decimal_comma: bool, progress: Progress) -> None:
    progress(_POOLING, 0.0)
    tables = {
        MOVIES_FILE: movie_columns(experiment.rows),
        CONDITIONS_FILE: condition_columns(experiment.comparisons),
        COMPARISONS_FILE: difference_columns(experiment),
        PRISM_FILE: prism_columns(experiment.comparisons),
    }
    for name, columns in tables.items():
        write_csv(folder / name, columns, decimal_comma)
    progress(_POOLING, 0.2)
    from trimgui.batch.figure import save_comparison

    for done, name in enumerate(FIGURE_FILES, 1):
        progress(_POOLING, done / (len(FIGURE_FILES) + 1))
        save_comparison(folder / name, experiment.comparisons, experiment.differences, experiment.all_warnings)


def movie_columns(rows: Sequence[MovieRow]) -> dict[str, list[Any]]:
    """A measurement's name ends in its unit, so movies in pixels and in micrometres never share a column."""
    summaries = [row.answer.summary or {} for row in rows]
    nested = {key for summary in summaries for key, value in summary.items() if isinstance(value, dict | list)}
    measurements = [
        key
        for key in dict.fromkeys(key for summary in summaries for key in summary)
        if key not in (*nested, *_NO_MEASUREMENTS, "spot_search", "learned")
    ]
    columns: dict[str, list[Any]] = {key: [summary.get(key) for summary in summaries] for key in measurements}
    return {
        "movie": [row.input.path.name for row in rows],
        "condition": [row.input.condition for row in rows],
        "status": ["ok" if summary else "failed" for summary in summaries],
        "reason": [row.answer.reason for row in rows],
        **{key: values for key, values in columns.items() if _FIRST_RELEASED.fullmatch(key)},
        **{key: [" ".join(summary.get(key, ())) for summary in summaries] for key in ("warnings", "notes")},
        "results": [row.folder.as_posix() if row.answer.summary else "" for row in rows],
        "input": [str(row.input.path) for row in rows],
    } | columns


def condition_columns(comparisons: Sequence[Comparison]) -> dict[str, list[Any]]:
    pairs = [(comparison.key, group) for comparison in comparisons for group in comparison.groups]
    return {
        "measure": [key for key, _ in pairs],
        "condition": [group.condition for _, group in pairs],
        "movies": [len(group.values) for _, group in pairs],
        **{name: [getattr(group, name) for _, group in pairs] for name in ("mean", "sd", "low", "high")},
    }


def difference_columns(experiment: Experiment) -> dict[str, list[Any]]:
    differences = experiment.differences
    fields = {"ratio": "ratio", "ratio_low": "low", "ratio_high": "high", "p": "p", "p_adjusted": "p_adjusted"}
    return {
        "measure": [difference.key for difference in differences],
        "condition": [difference.condition for difference in differences],
        "control": [experiment.control] * len(differences),
        **{name: [getattr(difference, field) for difference in differences] for name, field in fields.items()},
        "warnings": [" ".join(experiment.warnings[difference.condition]) for difference in differences],
    }


def prism_columns(comparisons: Sequence[Comparison]) -> dict[str, list[Any]]:
    """A block of rows for each measure, with each condition's movies under its name."""
    conditions = [group.condition for group in comparisons[0].groups]
    columns: dict[str, list[Any]] = {name: [] for name in (unused_name("measure", conditions), *conditions)}
    for comparison in comparisons:
        for values in zip_longest(*(group.values.tolist() for group in comparison.groups)):
            for column, value in zip(columns.values(), (comparison.key, *values), strict=True):
                column.append(value)
    return columns
