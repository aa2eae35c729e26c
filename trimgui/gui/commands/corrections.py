"""The user's edits. Each is worked out off the main thread, and becomes one step to undo."""

from collections.abc import Callable

import numpy as np

from trimgui import editing
from trimgui.data.arrays import Floats
from trimgui.data.errors import TrimError
from trimgui.data.progress import Progress
from trimgui.data.project import Project
from trimgui.data.settings import Polarity
from trimgui.data.wording import counted
from trimgui.editing.marks import checked_ids
from trimgui.editing.snapping import depth_at
from trimgui.gui.state.session import Session
from trimgui.gui.state.view import Tool


class Corrections:
    """Spots are rows of the scene's spots."""

    def __init__(self, session: Session) -> None:
        self._session = session

    def keep_link(self, source: int, target: int, text: str = "keep link") -> None:
        self.edit(text, lambda project: editing.keep_link(project, source, target))

    def cut_link(self, source: int, target: int) -> None:
        self.edit("cut link", lambda project: editing.cut_link(project, source, target))

    def skip_link(self, source: int, target: int) -> None:
        self.edit("skip link", lambda project: editing.skip_link(project, source, target))

    def unskip_links(self) -> None:
        self.edit("list the skipped links again", editing.unskip_links)

    def join_tracks(self, first: int, second: int) -> None:
        self._session.view.set_tool(Tool.SELECT)
        self.edit(f"join tracks {first} and {second}", lambda project: editing.join_tracks(project, first, second))

    def join_selected_tracks(self) -> None:
        self.join_tracks(*self._session.view.selection)

    def delete_selected_tracks(self) -> None:
        if ids := self._session.view.selection:
            self.edit(f"delete {_named(ids)}", lambda project: editing.delete_track(project, *ids))

    def check_selected_tracks(self) -> None:
        """Where all of them are checked already, the mark comes off."""
        if ids := self._session.view.selection:
            checked = not selection_is_checked(self._session)
            text = f"{'check' if checked else 'uncheck'} {_named(ids)}"
            self.edit(text, lambda project: editing.check_tracks(project, *ids, checked=checked))

    def add_event(self, first: int, second: int, frame: int) -> None:
        def show(edited: Project) -> None:
            self._session.go_to(edited.edits[-1].after[0].frame)

        self._session.view.set_tool(Tool.SELECT)
        text = f"add an event of tracks {first} and {second}"
        self.edit(text, lambda project: editing.add_event(project, first, second, frame), show)

    def keep_event(self, source: int, target: int, kind: int) -> None:
        self.edit("keep event", lambda project: editing.keep_event(project, source, target, kind))

    def remove_event(self, source: int, target: int) -> None:
        self.edit("remove event", lambda project: editing.remove_event(project, source, target))

    def add_spot(self, frame: int, xy: Floats) -> None:
        number = self._session.view.display.slice
        if self.is_in_movie(xy):
            x, y = xy.tolist()
            self.edit("add spot", lambda p: editing.add_spot(p, frame, x, y, depth_of(p, frame, xy, number)))

    def move_spot(self, spot: int, position: Floats) -> None:
        """With only x and y, it keeps its depth."""
        if self.is_in_movie(position[:2]):
            self.edit("move spot", lambda project: editing.move_spot(project, spot, *position.tolist()))

    def remove_spot(self, spot: int) -> None:
        self.edit("remove spot", lambda project: editing.remove_spot(project, spot))

    def is_in_movie(self, xy: Floats) -> bool:
        left, top, right, bottom = self._session.scene.box
        if self._session.project.movie is None or (left <= xy[0] <= right and top <= xy[1] <= bottom):
            return True
        self._session.complain(TrimError("That place lies outside the movie; click on the image."))
        return False

    def edit(
        self, text: str, edit: Callable[[Project], Project], then: Callable[[Project], object] | None = None
    ) -> None:
        session = self._session
        project = self._session.project
        if not session.settled:
            session.reported.emit("TRIM is still busy with the last step; try again in a moment.")
            return

        def work(progress: Progress) -> tuple[Project, editing.Changes]:
            progress("Correcting", 0)
            edited = edit(project)
            return edited, editing.changes_between(project, edited)

        def done(outcome: tuple[Project, editing.Changes]) -> None:
            edited, changes = outcome
            session.document.record(text, project, edited)
            session.show_changes(changes)
            session.reported.emit(f"Done: {text}. {_described(changes)}")
            if then is not None:
                then(edited)

        session.tasks.start(work, done)


def selection_is_checked(session: Session) -> bool:
    selection = session.view.selection
    return bool(selection) and set(selection) <= set(checked_ids(session.scene.tracks).tolist())


def polarity_of(project: Project) -> Polarity | None:
    return project.spot_search.polarity if project.spot_search else project.settings.spots.polarity


def depth_of(project: Project, frame: int, xy: Floats, slice_number: int | None) -> float | None:
    """The z of what was clicked in a stack. With None, a spot in 3D takes the depth of its nearest neighbour."""
    spacing = project.axes.z_scale
    if project.movie is None or spacing is None:
        return None
    return spacing * depth_at(project.movie.read(frame), np.asarray(xy), polarity_of(project), slice_number)


def _named(ids: tuple[int, ...]) -> str:
    return f"track {ids[0]}" if len(ids) == 1 else counted(len(ids), "track")


def _described(changes: editing.Changes) -> str:
    if not len(changes):
        return "No other link changed."
    return f"{counted(len(changes), 'other link')} changed, shown in pink."
