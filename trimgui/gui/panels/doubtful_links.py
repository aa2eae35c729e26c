"""The doubtful links, worst first. One key settles a link and moves on."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QPushButton, QWidget

from trimgui.gui.commands.corrections import Corrections
from trimgui.gui.panels.doubt import MOST_RIVALS, Doubt, Link, lay_out_doubt
from trimgui.gui.state.scene import can_edit
from trimgui.gui.state.session import Session
from trimgui.gui.widgets.array_table import ArrayTable, Column
from trimgui.gui.widgets.basics import Placeholder, button, column, panel, row
from trimgui.gui.widgets.closeup import CloseupView
from trimgui.gui.words import percent, tooltip


class DoubtfulLinks(QWidget):
    """Its keys work only while it can be seen, so that none settles a link unseen."""

    def __init__(self, session: Session, corrections: Corrections) -> None:
        super().__init__()
        self._session, self._corrections, self._runner = session, corrections, session.new_runner()
        self.doubt: Doubt | None = None
        self._position = 0
        self._reviewing = False
        self.table = ArrayTable("Doubtful links", sortable=False)
        self.table.setMinimumHeight(3 * self.fontMetrics().height() + 24)
        self.before, self.after = CloseupView(90), CloseupView(90)
        self.keep = self._key_button("Keep (K)", "K", self._keep, "This link is right.")
        self.cut = self._key_button("Cut (X)", "X", self._cut, "These are two different organelles.")
        self.skip = self._key_button("Next (N)", "N", lambda: self._review(self._position + 1), "Decide later.")
        self.rivals = [self._key_button("", str(n + 1), partial(self._pick_rival, n), "") for n in range(MOST_RIVALS)]
        QShortcut(QKeySequence("P"), self).activated.connect(lambda: self._review(self._position - 1))
        buttons = (row(self.keep, self.cut, self.skip, spacing=4), row(*self.rivals, spacing=4))
        content = column(self.table, row(self.before, self.after, spacing=4), *buttons, spacing=4, margin=6)
        content.setStretch(0, 2)
        content.setStretch(1, 3)
        self._placeholder = Placeholder(panel(content))
        self.setLayout(self._placeholder)
        self.table.picked.connect(self._review)
        for view in (self.before, self.after):
            view.clicked.connect(session.go_to)
        session.document.opened.connect(self._start_over)
        session.scene_changed.connect(self._fill)
        session.view.frame_changed.connect(self._show_pictures)

    def _key_button(self, text: str, key: str, act: Callable[[], object], tip: str) -> QPushButton:
        widget = button(text, act, tip=tip)
        widget.setMinimumWidth(60)
        QShortcut(QKeySequence(key), widget, autoRepeat=False).activated.connect(widget.click)
        return widget

    def _start_over(self) -> None:
        self._position, self._reviewing = 0, False

    def _fill(self) -> None:
        scene = self._session.scene
        links, tracks = scene.doubtful, scene.tracks
        rows = scene.row_of_spot[links.target]
        self.table.show_columns(
            [
                Column("Probability", "How sure TRIM is that this link is right.", links.probability, percent),
                Column("Track", "The track that holds the link.", tracks.track_id[rows]),
                Column("Frame", "The frame at which the link arrives.", tracks.frame[rows]),
            ]
        )
        self._placeholder.say("" if len(rows) else self._why_empty())
        # A settled link has left the list, so its position now holds the next one.
        reviewing, self._reviewing = self._reviewing, False
        (self._review if reviewing else self._show_link)(self._position)

    def _why_empty(self) -> str:
        project = self._session.scene.project
        if project.result is None:
            return "After tracking, the links that TRIM is least sure of are listed here for you to check."
        if not can_edit(project):
            return "Only the whole-movie method rates its links and takes corrections; choose it under Advanced."
        return "No doubtful links are left to check." if len(self._session.scene.tracks) else "There are no links."

    def _show_link(self, position: int) -> Link | None:
        scene, links = self._session.scene, self._session.scene.doubtful
        self.doubt = None
        self._runner.cancel()
        if not len(links.source):
            return None
        self._position = at = int(np.clip(position, 0, len(links.source) - 1))
        link = Link(int(links.source[at]), int(links.target[at]), float(links.probability[at]))
        self.table.show_item(at)
        self._runner.start(lambda progress: lay_out_doubt(scene, link, progress), self._show_doubt)
        return link

    def _review(self, position: int) -> None:
        """Show a link here, and lead the movie to it."""
        session, scene = self._session, self._session.scene
        if (link := self._show_link(position)) is not None:
            session.view.select(int(scene.tracks.track_id[scene.row_of_spot[link.target]]))
            session.go_to(int(scene.spots.frame[link.target]))
            session.view.place_wanted.emit(*scene.spots.xy[link.target].tolist())

    def _show_doubt(self, doubt: Doubt) -> None:
        self.doubt = doubt
        self._show_pictures()
        for index, widget in enumerate(self.rivals):
            exists = index < len(doubt.rivals)
            widget.setEnabled(exists)
            widget.setText(f"Rival {index + 1}" + (f": {percent(doubt.rivals[index].probability)}" if exists else ""))
            widget.setToolTip(tooltip(f"{doubt.explanations[index]} Key: {index + 1}") if exists else "")

    def _show_pictures(self) -> None:
        if self.doubt is not None:
            self.before.show_closeup(self.doubt.before, self._session.view.frame)
            self.after.show_closeup(self.doubt.after, self._session.view.frame)

    def _settle(self, act: Callable[[int, int], object], link: Link) -> None:
        self._reviewing = True
        act(link.source, link.target)

    def _keep(self) -> None:
        if self.doubt is not None:
            self._settle(self._corrections.keep_link, self.doubt.link)

    def _cut(self) -> None:
        if self.doubt is not None:
            self._settle(self._corrections.cut_link, self.doubt.link)

    def _pick_rival(self, index: int) -> None:
        if self.doubt is not None and index < len(self.doubt.rivals):
            self._settle(partial(self._corrections.keep_link, text="pick rival link"), self.doubt.rivals[index])
