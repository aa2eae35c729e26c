"""Tracking by hand: click the organelle, and the next frame comes."""

import numpy as np

from trimgui import editing
from trimgui.data.edits import Place
from trimgui.data.project import Project
from trimgui.editing.places import SpotEditor, place_of
from trimgui.editing.snapping import snap
from trimgui.gui.canvas.picking import Pointer
from trimgui.gui.commands.corrections import Corrections, depth_of, polarity_of
from trimgui.gui.state.loader import plane_of
from trimgui.gui.state.session import Session
from trimgui.gui.state.view import Tool

# However far the view is zoomed in, a click may miss an organelle's centre by this many of the movie's pixels.
LEAST_REACH_PX = 4.0


class ByHand:
    def __init__(self, session: Session, corrections: Corrections) -> None:
        self._session = session
        self._corrections = corrections
        self._edits_before = 0
        session.view.tool_changed.connect(self._start_afresh)
        session.document.stepped.connect(self._follow_undo)

    @property
    def last_place(self) -> Place | None:
        """The end of the track under way. It is read from the edits, so that undo takes a click back."""
        edits = self._session.project.edits[self._edits_before :]
        return edits[-1].after[0] if edits and edits[-1].kind == "trace" else None

    def click(self, pointer: Pointer) -> None:
        last = self.last_place
        movie = self._session.movie
        spot = None if pointer.modified else pointer.spot()

        def work(project: Project) -> Project:
            xy = pointer.xy
            number = pointer.display.slice
            if spot is not None:
                place = place_of(pointer.scene.spots, spot)
            else:
                if movie is not None and not pointer.modified:
                    image = plane_of(movie, pointer.frame, number)
                    xy = snap(image, xy, max(pointer.reach, LEAST_REACH_PX), polarity_of(project))
                place = Place(pointer.frame, float(xy[0]), float(xy[1]), depth_of(project, pointer.frame, xy, number))
            return editing.trace(project, place, None if last is None else _spot_at(project, last))

        if self._corrections.is_in_movie(pointer.xy):
            self._corrections.edit("add a point by hand", work, self._go_on)

    def end_track(self) -> None:
        """Back to the frame in which it began, for the next organelle."""
        first = [edit for edit in self._session.project.edits[self._edits_before :] if edit.kind == "trace"][:1]
        self._start_afresh()
        if first:
            self._session.go_to(first[0].after[0].frame)

    def _go_on(self, edited: Project) -> None:
        assert edited.result is not None
        tracks = edited.result.tracks
        place = edited.edits[-1].after[0]
        self._session.view.select(int(tracks.track_id[tracks.spot == _spot_at(edited, place)][0]))
        if not self._go_past(place):
            self.end_track()
            self._session.reported.emit("That was the last frame, so the track has ended; click the next organelle.")

    def _go_past(self, place: Place) -> bool:
        """To the next frame that is tracked, if there is one."""
        frames = self._session.scene.frames
        axes = self._session.project.axes
        later = frames[np.searchsorted(frames, place.frame, "right") :]
        frame = next((int(frame) for frame in later if axes.is_sampled(int(frame))), None)
        if frame is not None:
            self._session.go_to(frame)
        return frame is not None

    def _start_afresh(self) -> None:
        self._edits_before = len(self._session.project.edits)
        if self._session.view.tool is Tool.TRACE:
            self._session.view.select(None)

    def _follow_undo(self, _text: str) -> None:
        edits = self._session.project.edits
        if len(edits) < self._edits_before:
            # Undo has reached into the track before, which is under way again.
            starts = [index for index, edit in enumerate(edits) if edit.kind == "trace" and not edit.before]
            self._edits_before = starts[-1] if starts else len(edits)
        if self._session.view.tool is Tool.TRACE and (place := self.last_place) is not None:
            self._go_past(place)


def _spot_at(project: Project, place: Place) -> int | None:
    return None if project.result is None else SpotEditor(project.result.spots).find(place)
