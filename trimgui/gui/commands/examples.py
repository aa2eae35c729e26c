"""Clicking a few wanted objects, from which the search for spots takes its settings."""

import math
from dataclasses import replace

from trimgui.data.edits import Place
from trimgui.data.errors import TrimError
from trimgui.data.settings import SpotSettings
from trimgui.gui.canvas.picking import Pointer
from trimgui.gui.state.session import Session


class Examples:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._pending: tuple[Place, ...] = ()

    def click(self, pointer: Pointer) -> None:
        """A click on an example drops it. One that comes while the last is being learned from is added to that."""
        session = self._session
        places = self._pending if session.tasks.busy else session.project.settings.spots.examples
        xy = pointer.xy.round(2).tolist()
        others = tuple(at for at in places if at.frame != pointer.frame or math.dist((at.x, at.y), xy) > pointer.reach)
        left, top, right, bottom = session.scene.box
        if others != places:
            self._learn(others)
        elif left <= xy[0] <= right and top <= xy[1] <= bottom:
            self._learn((*places, Place(pointer.frame, *xy)))
        else:
            session.complain(TrimError("That place lies outside the movie; click an object on the image."))

    def clear(self) -> None:
        project = self._session.project
        cleared = replace(project, settings=replace(project.settings, spots=SpotSettings(), channel=None))
        self._session.document.record("clear the examples", project, cleared)

    def _learn(self, places: tuple[Place, ...]) -> None:
        session, movie = self._session, self._session.movie
        if not places or movie is None:
            session.tasks.cancel()
            self.clear()
            return
        self._pending = places
