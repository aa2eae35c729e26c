"""The tables of a whole experiment: a row per movie, and a row per condition and measure."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from trimgui.batch.comparison import Comparison, compare
from trimgui.batch.inputs import BatchInput
from trimgui.batch.job import Answer
from trimgui.batch.layout import CONDITIONS_FILE, FIGURE_FILES, MOVIES_FILE
from trimgui.data.progress import Progress
from trimgui.io.writers import write_csv

_POOLING = "Comparing the conditions"
_NO_MEASUREMENTS = ("input", "trim_version", "tracked_by_trim", "ospa_against")


@dataclass(frozen=True)
class MovieRow:
    """`folder` is relative to the batch's."""

    input: BatchInput
    folder: Path
    answer: Answer


def write_pooled(folder: Path, rows: Sequence[MovieRow], decimal_comma: bool, progress: Progress) -> None:
    progress(_POOLING, 0.0)
    write_csv(folder / MOVIES_FILE, movie_columns(rows), decimal_comma)
    comparisons = compare([(row.input.condition, row.answer.summary or {}) for row in rows])
    write_csv(folder / CONDITIONS_FILE, condition_columns(comparisons), decimal_comma)
    progress(_POOLING, 0.2)
    from trimgui.batch.figure import save_comparison

    for done, name in enumerate(FIGURE_FILES, 1):
        progress(_POOLING, done / (len(FIGURE_FILES) + 1))
        save_comparison(folder / name, comparisons)


def movie_columns(rows: Sequence[MovieRow]) -> dict[str, list[Any]]:
    """A measurement's name ends in its unit, so movies in pixels and in micrometres never share a column."""
    summaries = [row.answer.summary or {} for row in rows]
    nested = {key for summary in summaries for key, value in summary.items() if isinstance(value, dict | list)}
    measurements = [
        key
        for key in dict.fromkeys(key for summary in summaries for key in summary)
        if key not in (*nested, *_NO_MEASUREMENTS, "spot_search", "learned")
    ]
    return {
        "movie": [row.input.path.name for row in rows],
        "condition": [row.input.condition for row in rows],
        "status": ["ok" if summary else "failed" for summary in summaries],
        "reason": [row.answer.reason for row in rows],
        **{key: [summary.get(key) for summary in summaries] for key in measurements},
        **{key: [" ".join(summary.get(key, ())) for summary in summaries] for key in ("warnings", "notes")},
        "results": [row.folder.as_posix() if row.answer.summary else "" for row in rows],
        "input": [str(row.input.path) for row in rows],
    }


def condition_columns(comparisons: Sequence[Comparison]) -> dict[str, list[Any]]:
    pairs = [(comparison.key, group) for comparison in comparisons for group in comparison.groups]
    return {
        "measure": [key for key, _ in pairs],
        "condition": [group.condition for _, group in pairs],
        "movies": [len(group.values) for _, group in pairs],
        **{name: [getattr(group, name) for _, group in pairs] for name in ("mean", "sd", "low", "high")},
    }
