"""All that a batch has found out, for its files and for the window."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from trimgui.batch.comparison import Comparison, compare
from trimgui.batch.confounds import confounds
from trimgui.batch.differences import Difference, find_differences
from trimgui.batch.inputs import BatchInput
from trimgui.batch.job import Answer


@dataclass(frozen=True)
class MovieRow:
    """`folder` is relative to the batch's."""

    input: BatchInput
    folder: Path
    answer: Answer


@dataclass(frozen=True, eq=False)
class Experiment:
    """The control is the first group of each comparison. `warnings` are by condition."""

    rows: Sequence[MovieRow]
    control: str
    comparisons: Sequence[Comparison]
    differences: Sequence[Difference]
    warnings: dict[str, list[str]]

    @classmethod
    def of(cls, rows: Sequence[MovieRow], control: str) -> "Experiment":
        movies = [(row.input.condition, row.answer.summary or {}) for row in rows]
        comparisons = compare(movies, control)
        return cls(rows, control, comparisons, find_differences(comparisons, control), confounds(movies, control))

    @property
    def all_warnings(self) -> list[str]:
        return [warning for warnings in self.warnings.values() for warning in warnings]
