"""Undo and redo, by swapping the outcome of tracking. Calibration, settings and filters stay as they are."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from trimgui.data.edits import Edit
from trimgui.data.project import Project
from trimgui.data.result import Result, SpotSearch
from trimgui.data.settings import Settings
from trimgui.data.spots import Spots

MEMORY_BUDGET_BYTES = 400 * 2**20


@dataclass(frozen=True, eq=False)
class Outcome:
    """The part of a project that Track and edits change, and the settings with which Track made it."""

    edits: tuple[Edit, ...]
    spots: Spots | None
    spot_search: SpotSearch | None
    result: Result | None
    tracked_with: Settings

    @classmethod
    def of(cls, project: Project, tracked_with: Settings) -> "Outcome":
        return cls(project.edits, project.spots, project.spot_search, project.result, tracked_with)

    def put_into(self, project: Project) -> Project:
        return replace(project, edits=self.edits, spots=self.spots, spot_search=self.spot_search, result=self.result)

    @property
    def size_bytes(self) -> int:
        if self.result is None:
            return 0
        spots, links = self.result.spots, self.result.candidates
        arrays = [*self.result.tracks.columns().values(), *self.result.tracks.features.values()]
        arrays += [spots.frame, spots.position, *spots.features.values()]
        return sum(array.nbytes for array in [*arrays, links.source, links.target, links.probability])

    def released(self) -> "Outcome":
        """Without what Track can make again from the edits."""
        found = self.spot_search is not None
        return replace(self, result=None, spot_search=None, spots=None if found else self.spots)


class _Step(QUndoCommand):
    def __init__(self, text: str, before: Outcome, after: Outcome, show: Callable[[Outcome], None]) -> None:
        super().__init__(text)
        self.before, self.after, self._show = before, after, show

    def undo(self) -> None:
        self._show(self.before)

    def redo(self) -> None:
        self._show(self.after)


class History(QUndoStack):
    """Every step can be undone. Past the memory budget old steps keep their edits alone, and are tracked again."""

    moved = Signal()
    """Like `indexChanged`, which Qt also emits from the stack's destructor, when nobody may ask it anything."""

    def __init__(self, show: Callable[[Outcome], None], parent: QObject) -> None:
        super().__init__(parent)
        self._show = show
        self.budget_bytes = MEMORY_BUDGET_BYTES
        self.indexChanged.connect(self.moved)

    def record(self, text: str, before: Outcome, after: Outcome) -> None:
        self.push(_Step(text, before, after, self._show))
        held = 0
        for index in reversed(range(self.count() - 1)):
            step = self.command(index)
            assert isinstance(step, _Step)
            # A step's `after` shares its arrays with the next one's `before`, so each result is counted once.
            held += step.after.size_bytes
            if held > self.budget_bytes or step.after.result is None:
                step.before, step.after = step.before.released(), step.after.released()
