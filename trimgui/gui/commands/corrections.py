"""The user's edits. Each is solved off the main thread, and becomes one step to undo."""

from collections.abc import Callable

from trimgui import editing
from trimgui.data.errors import TrimError
from trimgui.data.progress import Progress
from trimgui.data.project import Project
from trimgui.gui.state.history import Outcome
from trimgui.gui.state.scene import can_edit
from trimgui.gui.state.session import Session
from trimgui.gui.state.view import Tool


class Corrections:
    """Spots are rows of the scene's spots."""

    def __init__(self, session: Session) -> None:
        self._session = session

    def keep_link(self, source: int, target: int, text: str = "keep link") -> None:
        self._edit(text, lambda project: editing.keep_link(project, source, target))

    def cut_link(self, source: int, target: int) -> None:
        self._edit("cut link", lambda project: editing.cut_link(project, source, target))

    def join_tracks(self, first: int, second: int) -> None:
        self._session.view.set_tool(Tool.SELECT)
        self._edit(f"join tracks {first} and {second}", lambda project: editing.join_tracks(project, first, second))

    def delete_selected_track(self) -> None:
        if (track_id := self._session.view.selected) is not None:
            self._edit(f"delete track {track_id}", lambda project: editing.delete_track(project, track_id))

    def add_spot(self, frame: int, x: float, y: float) -> None:
        if self._is_in_movie(x, y):
            self._edit("add spot", lambda project: editing.add_spot(project, frame, x, y))

    def move_spot(self, spot: int, x: float, y: float) -> None:
        if self._is_in_movie(x, y):
            self._edit("move spot", lambda project: editing.move_spot(project, spot, x, y))

    def remove_spot(self, spot: int) -> None:
        self._edit("remove spot", lambda project: editing.remove_spot(project, spot))

    def _is_in_movie(self, x: float, y: float) -> bool:
        left, top, right, bottom = self._session.scene.box
        if self._session.project.movie is None or (left <= x <= right and top <= y <= bottom):
            return True
        self._session.complain(TrimError("That place lies outside the movie; put the spot on the image."))
        return False

    def _edit(self, text: str, edit: Callable[[Project], Project]) -> None:
        session, project = self._session, self._session.project
        if not can_edit(project):
            return
        if not session.settled:
            session.reported.emit("TRIM is still busy with the last step; try again in a moment.")
            return

        def work(progress: Progress) -> Project:
            progress("Solving again round the edit", 0)
            return edit(project)

        def done(edited: Project) -> None:
            session.document.record(text, Outcome.of(edited, session.document.tracked_with))
            session.reported.emit(f"Done: {text}.")

        session.tasks.start(work, done)
