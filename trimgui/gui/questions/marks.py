"""Adding, changing and removing what is asked. Every change is a step that can be undone."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from trimgui.data.errors import TrimError
from trimgui.data.project import Project
from trimgui.data.questions import Landmark, NamedRegion, Questions, Route, plain_name, unused_name
from trimgui.data.region import Outline, Region
from trimgui.gui.state.session import Session
from trimgui.gui.state.signal import Signal
from trimgui.io.polygons import union
from trimgui.pipeline.marking import with_questions
from trimgui.questions.paths import path_of_track, with_widths

Kind = Literal["regions", "landmarks", "paths"]
Mark = NamedRegion | Landmark | Route
NOUNS: dict[Kind, str] = {"regions": "region", "landmarks": "landmark", "paths": "line"}
_UNION_CELLS = 2000


def marks_of(questions: Questions, kind: Kind) -> tuple[Mark, ...]:
    marks: tuple[Mark, ...] = getattr(questions, kind)
    return marks


def is_asked(project: Project) -> bool:
    return replace(project.settings.questions, control=None) != Questions() or project.second_tracks is not None


class Marks:
    """`added` carries the kind of the marks that were just drawn or loaded."""

    def __init__(self, session: Session) -> None:
        self.added: Signal[[Kind]] = Signal()
        self._session = session

    def add_region(self, outline: Outline) -> None:
        self.add("regions", [NamedRegion(self._next_name("regions"), Region((outline,)))])

    def add_landmark(self, corners: Outline) -> None:
        """One corner is a point, two are a line, and more an outline."""
        line = corners + corners[:1] if len(corners) > 2 else corners
        self.add("landmarks", [Landmark(self._next_name("landmarks"), (line,))])

    def add_line(self, corners: Outline) -> None:
        self.add("paths", [Route(self._next_name("paths"), corners)])

    def add_line_from_track(self) -> None:
        project = self._session.project
        track_id = self._session.view.selected
        track = project.faults.shifted_tracks(self._session.scene.track(track_id), -1)
        asked = replace(project.settings.questions, paths=(Route("", ()),))
        try:
            corners = path_of_track(track, with_widths(asked, project.units, project.unit == "px")[0].width or 0)
        except TrimError as error:
            self._session.complain(error)
        else:
            self.add("paths", [Route(f"Line of track {track_id}", corners)])

    def add(self, kind: Kind, new: Sequence[Mark]) -> None:
        marks = list(self._marks(kind))
        for mark in new:
            marks.append(replace(mark, name=unused_name(mark.name, (other.name for other in marks))))
        if self._put(f"add {'a ' + NOUNS[kind] if len(new) == 1 else NOUNS[kind] + 's'}", kind, marks):
            self.added.emit(kind)

    def rename(self, kind: Kind, number: int, name: str) -> None:
        marks = list(self._marks(kind))
        others = (mark.name for mark in marks if mark is not marks[number])
        marks[number] = replace(marks[number], name=unused_name(plain_name(name) or marks[number].name, others))
        self.ask(f"rename a {NOUNS[kind]}", **{kind: tuple(marks)})

    def remove(self, kind: Kind, number: int) -> None:
        marks = self._marks(kind)
        self._put(f"remove a {NOUNS[kind]}", kind, marks[:number] + marks[number + 1 :])

    def clear_regions(self) -> None:
        self._put("clear the regions", "regions", ())

    def reverse(self, number: int) -> None:
        paths = list(self._session.project.settings.questions.paths)
        paths[number] = replace(paths[number], corners=paths[number].corners[::-1])
        self.ask("reverse a line", paths=tuple(paths))

    def set_length(self, name: Literal["contact", "path_width"], value: float | None) -> None:
        words = {"contact": "contact distance", "path_width": "width of the lines"}[name]
        if value is not None and value <= 0:
            raise TrimError(f"The {words} cannot be {value:g}; give a length above zero.")
        self.ask(f"set the {words}", **{name: value})

    def ask(self, text: str, **fields: Any) -> None:
        project = self._session.project
        self._session.document.record(text, project, with_questions(project, **fields))

    def _marks(self, kind: Kind) -> tuple[Mark, ...]:
        """A region from a project or settings file that had no names yet becomes the first of them."""
        settings = self._session.project.settings
        if kind == "regions" and settings.region is not None and not settings.questions.regions:
            return (NamedRegion("Region 1", settings.region),)
        return marks_of(settings.questions, kind)

    def _next_name(self, kind: Kind) -> str:
        taken = {mark.name for mark in self._marks(kind)}
        names = (f"{NOUNS[kind].capitalize()} {number}" for number in range(len(taken) + 1, 2 * len(taken) + 2))
        return next(name for name in names if name not in taken)

    def _put(self, text: str, kind: Kind, marks: Sequence[Mark]) -> bool:
        """Tracking keeps inside the regions."""
        start = self._session.project
        end = with_questions(start, **{kind: tuple(marks)})
        try:
            region = _covered(end) if kind == "regions" else start.settings.region
        except TrimError as error:
            self._session.complain(error)
            return False
        self._session.document.record(text, start, replace(end, settings=replace(end.settings, region=region)))
        return True


def _covered(project: Project) -> Region | None:
    """Regions that overlap are joined on a grid of whole numbers, which for micrometres is made finer."""
    regions = [named.region for named in project.settings.questions.regions]
    if len(regions) < 2:
        return next(iter(regions), None)
    corners = np.concatenate([outline for region in regions for outline in region.outlines])
    scale = 1.0 if project.unit == "px" else _UNION_CELLS / float(np.ptp(corners, axis=0).max())
    return _scaled(union([_scaled(region, scale) for region in regions]), 1 / scale)


def _scaled(region: Region, factor: float) -> Region:
    return Region(tuple(tuple((x * factor, y * factor) for x, y in outline) for outline in region.outlines))
