"""Clicking a few wanted objects, from which the search for spots takes its settings."""

import math
from dataclasses import replace

from trimgui.data.edits import Place
from trimgui.data.errors import TrimError
from trimgui.data.progress import Progress
from trimgui.data.project import Project
from trimgui.data.settings import SpotSettings
from trimgui.data.wording import counted
from trimgui.detection import learn_from_examples
from trimgui.gui.canvas.picking import Pointer
from trimgui.gui.state.session import Session
from trimgui.gui.state.signal import Signal
from trimgui.pipeline.opening import with_channel


class Examples:
    def __init__(self, session: Session) -> None:
        self.changed: Signal[[]] = Signal()
        self._session = session
        self._pending: tuple[Place, ...] = ()
        session.tasks.busy_changed.connect(self._forget_pending)

    @property
    def places(self) -> tuple[Place, ...]:
        """With those that are still being learned from."""
        return self._pending or self._session.project.settings.spots.examples

    def click(self, pointer: Pointer) -> None:
        """A click on an example drops it. One that comes while the last is being learned from is added to that."""
        session = self._session
        places = self.places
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

    def _forget_pending(self, busy: bool) -> None:
        if self._pending and not busy:
            self._pending = ()
            self.changed.emit()

    def _learn(self, places: tuple[Place, ...]) -> None:
        session = self._session
        project = self._session.project
        movie = self._session.movie
        if not places or movie is None:
            session.tasks.cancel()
            self.clear()
            return
        self._pending = places
        self.changed.emit()

        def work(progress: Progress) -> tuple[Project, Project]:
            channel, spots = learn_from_examples(movie, places, progress, project.volume_scale)
            learned = replace(
                project,
                settings=replace(
                    project.settings,
                    spots=spots,
                    channel=channel if len(movie.channel_names) > 1 else None,
                ),
            )
            return learned, with_channel(learned, channel)

        def done(outcome: tuple[Project, Project]) -> None:
            learned, in_channel = outcome
            # Tracks keep their channel until the next run.
            session.document.record("click an example", project, learned if project.result else in_channel)
            session.look_through(in_channel.movie)
            session.reported.emit(f"Learned from {counted(len(places), 'example')}; the preview shows what is found.")

        session.tasks.start(work, done)
