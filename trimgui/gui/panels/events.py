"""Fissions and fusions, the least sure first, each with a picture before and after."""

import numpy as np

from trimgui.data.links import FISSION, FUSION, Links
from trimgui.data.wording import counted
from trimgui.editing import can_correct
from trimgui.gui.canvas.painting import outline_lines
from trimgui.gui.commands.actions import Actions
from trimgui.gui.commands.corrections import Corrections
from trimgui.gui.panels.doubt import LINK_COLOUR, RIVAL_COLOUR
from trimgui.gui.panels.review_list import ReviewList
from trimgui.gui.state.scene import DrawnScene, nearest_index
from trimgui.gui.state.session import Session
from trimgui.gui.state.view import Tool
from trimgui.gui.widgets.array_table import Column
from trimgui.gui.widgets.basics import ElidedLabel, Placeholder, column, panel, row, small_button
from trimgui.gui.widgets.closeup import Closeup, Mark, develop, half_side_for
from trimgui.gui.words import percent

NAMES = {FISSION: "Fission", FUSION: "Fusion"}
# In the very frames of an event the two parts still touch, so the pictures are taken this many further out.
FRAMES_AWAY = 2


class Events(ReviewList):
    def __init__(self, session: Session, corrections: Corrections, actions: Actions) -> None:
        super().__init__(session, "Fissions and fusions")
        self._corrections = corrections
        self.shown: Links | None = None
        self.summary = ElidedLabel()
        self.add = small_button(actions.tools[Tool.EVENT])
        self.keep = self._key_button("Keep (K)", "K", self._keep, "This event is right.")
        self.remove = self._key_button("Remove (X)", "X", self._remove, "They only touch or cross.")
        content = column(self.table, self._pictures, row(self.keep, self.remove, spacing=4), spacing=3)
        content.setStretch(0, 2)
        content.setStretch(1, 3)
        self._placeholder = Placeholder(panel(content))
        heading = row(self.summary, self.add, stretch=self.summary)
        self.setLayout(column(heading, self._placeholder, spacing=3, margin=5, stretch=self._placeholder))
        session.scene_changed.connect(self._fill)

    def show_entry(self, position: int, *, lead: bool) -> None:
        session = self._session
        scene = self._session.scene
        event = scene.events.take(np.array([position]))
        self.shown = None

        def show(pictures: list[Closeup]) -> None:
            self.shown = event
            self.show_pictures(*pictures)

        self._runner.start(lambda progress: develop(scene, event_closeups(scene, event), progress), show)
        if lead:
            session.view.select_all(scene.track_of(np.append(event.source, event.target)).tolist())
            session.go_to_place(int(scene.spots.frame[event.target[0]]), scene.spots.position[event.target[0]])

    def _fill(self) -> None:
        scene = self._session.scene
        events = scene.events
        self.shown = None
        first = scene.track_of(events.source)
        second = scene.track_of(events.target)
        tip = "From the track that divides to the new one, or from the one that ends to the one that takes it up."
        self.table.show_columns(
            [
                Column("Event", "One organelle divides, or two fuse.", events.kind, NAMES.__getitem__),
                Column("Frame", "The first frame after it.", scene.spots.frame[events.target]),
                Column("Tracks", tip, np.arange(len(events)), lambda at: f"{first[at]} → {second[at]}"),
                Column("Sure", "The probability that it happened.", events.probability, percent),
            ]
        )
        self.summary.show_text(", ".join(counted(int((events.kind == k).sum()), n.lower()) for k, n in NAMES.items()))
        for widget in (self.keep, self.remove):
            widget.setEnabled(can_correct(scene.project))
        self._placeholder.say("" if len(events) else "Fissions and fusions are listed here once Track has found any.")
        self._go_on()

    def _keep(self) -> None:
        if (event := self.shown) is not None:
            self._reviewing = True
            self._corrections.keep_event(int(event.source[0]), int(event.target[0]), int(event.kind[0]))

    def _remove(self) -> None:
        if (event := self.shown) is not None:
            self._reviewing = True
            self._corrections.remove_event(int(event.source[0]), int(event.target[0]))


def event_closeups(scene: DrawnScene, event: Links) -> list[Closeup]:
    """Both show the same square, with each of the two tracks that is there by then."""
    spots = scene.spots
    ends = np.append(event.source, event.target)
    tracks = [scene.track(int(number)) for number in scene.track_of(ends)]
    sides = []
    points = [spots.xy[ends]]
    for side, (word, away) in enumerate((("Before", -FRAMES_AWAY), ("After", FRAMES_AWAY))):
        seen = tracks[side].frame[tracks[side].seen]
        frame = int(seen[nearest_index(seen, spots.frame[ends[side]] + away)])
        marks = []
        lines = []
        for track, colour in zip(tracks, (LINK_COLOUR, RIVAL_COLOUR), strict=True):
            now = track.take(track.frame == frame)
            points.append(now.xy)
            outlined = False
            if spots.outlines is not None:
                outlines = spots.outlines.take(now.spot[now.seen])
                lines.append((outline_lines(outlines), colour))
                points.append(outlines.corners)
                outlined = len(outlines.corners) > 0
            marks += [Mark(xy, colour, str(track.track_id[0]), not now.seen[0], outlined) for xy in now.xy[:1]]
        sides.append((frame, f"{word}: frame {frame}", marks, lines))
    low = np.concatenate(points).min(axis=0)
    high = np.concatenate(points).max(axis=0)
    half_side = half_side_for(scene, 0.75 * float((high - low).max()))
    return [Closeup(frame, (low + high) / 2, half_side, text, marks, lines) for frame, text, marks, lines in sides]
