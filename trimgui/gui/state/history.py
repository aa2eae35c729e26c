"""Undo and redo. A step holds only the parts of the project that it changed, so later choices stay as they are."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from trimgui.data.calibration import Calibration
from trimgui.data.project import Project
from trimgui.data.result import Result
from trimgui.data.settings import Settings
from trimgui.pipeline.calibrating import with_calibration

MEMORY_BUDGET_BYTES = 400 * 2**20
# Undo leaves the highest track number as it is, so that a number is never given twice.
_NOT_AS_A_WHOLE = ("source", "settings", "last_track_id")


@dataclass(frozen=True, eq=False)
class Side:
    """How the parts that a step changed stand on one side of it, under the `calibration` of that time.

    `tracked_with` is set where the step is a run of Track. A `released` side has given up its tracks to save memory.
    """

    fields: Mapping[str, Any]
    source: Mapping[str, Any]
    settings: Mapping[str, Any]
    calibration: Calibration
    tracked_with: Settings | None = None
    released: bool = False

    @classmethod
    def of(cls, project: Project, other: Project, tracked_with: Settings | None = None) -> "Side":
        """The parts in which `project` differs from `other`."""
        return cls(
            {name: value for name, value in _differing(project, other).items() if name not in _NOT_AS_A_WHOLE},
            _differing(project.source, other.source),
            _differing(project.settings, other.settings),
            project.calibration,
            tracked_with,
        )

    def put_into(self, project: Project) -> Project:
        """Stored depths and velocities follow the calibration, which the user may have corrected since."""
        wanted = self.fields.get("calibration", project.calibration)
        source = replace(project.source, **self.source) if self.source else project.source
        settings = replace(project.settings, **self.settings)
        if project.calibration == self.calibration:
            return replace(project, source=source, settings=settings, **self.fields)
        then = with_calibration(project, self.calibration)
        return with_calibration(replace(then, source=source, settings=settings, **self.fields), wanted)

    @property
    def size_bytes(self) -> int:
        result: Result | None = self.fields.get("result")
        return 0 if result is None else sum(map(_array_bytes, (result.tracks, result.spots, result.candidates)))

    def without_result(self) -> "Side":
        """Without what Track can make again from the edits. It cannot make imported tracks, or those by hand."""
        result: Result | None = self.fields.get("result")
        if result is None or result.parameters is None:
            return self
        found = dict.fromkeys(("spots", "spot_search")) if self.fields.get("spot_search") else {}
        return replace(self, fields={**self.fields, **found, "result": None}, released=True)


@dataclass(frozen=True, eq=False)
class Step:
    text: str
    before: Side
    after: Side


class History:
    """Every step can be undone. Past the memory budget old steps keep their edits alone, and are tracked again."""

    def __init__(self) -> None:
        self.done: list[Step] = []
        self.undone: list[Step] = []
        self.budget_bytes = MEMORY_BUDGET_BYTES

    def clear(self) -> None:
        self.done = []
        self.undone = []

    def record(self, step: Step) -> None:
        held = 0
        for index, earlier in reversed(list(enumerate(self.done))):
            # A step's `after` shares its arrays with the next one's `before`, so each result is counted once.
            held += earlier.after.size_bytes
            if held > self.budget_bytes or earlier.after.released:
                self.done[index] = Step(earlier.text, earlier.before.without_result(), earlier.after.without_result())
        self.done = [*self.done, step]
        self.undone = []

    def undo(self) -> Step:
        self.undone.append(self.done.pop())
        return self.undone[-1]

    def redo(self) -> Step:
        self.done.append(self.undone.pop())
        return self.done[-1]


def _differing(ours: Any, theirs: Any) -> dict[str, Any]:
    """Values that hold arrays compare by identity."""
    values = {field.name: getattr(ours, field.name) for field in fields(ours)}
    return {name: value for name, value in values.items() if value != getattr(theirs, name)}


def _array_bytes(value: object) -> int:
    parts = [*vars(value).values(), *vars(value).get("features", {}).values()]
    return sum(part.nbytes for part in parts if isinstance(part, np.ndarray))
