"""The doubtful links, those that matter most first. One key settles a link and moves on."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtWidgets import QCheckBox

from trimgui.data.result import Candidates
from trimgui.data.wording import counted
from trimgui.editing import can_correct
from trimgui.gui.commands.corrections import Corrections
from trimgui.gui.panels.doubt import MOST_RIVALS, Doubt, Link, lay_out_doubt
from trimgui.gui.panels.review_list import ReviewList
from trimgui.gui.state.session import Session
from trimgui.gui.widgets.array_table import Column
from trimgui.gui.widgets.basics import ClampedLabel, Placeholder, button, column, panel, row
from trimgui.gui.words import percent, tooltip
from trimgui.linking import DOUBTFUL_BELOW

EXPLANATION = (
    f"A link is doubtful when TRIM is less than {DOUBTFUL_BELOW:.0%} sure of it. Those that would change the "
    "measurements most come first. The wrong links to expect are summed from the probabilities of all links."
)


class DoubtfulLinks(ReviewList):
    def __init__(self, session: Session, corrections: Corrections) -> None:
        super().__init__(session, "Doubtful links")
        self._corrections = corrections
        self.doubt: Doubt | None = None
        self.links = Candidates.empty()
        self.summary = ClampedLabel(2)
        self.explanation = ClampedLabel(2, "quiet")
        self.one_track = QCheckBox("Selected tracks only")
        self.unskip = button("", corrections.unskip_links, "link", "List the skipped links again.")
        self.keep = self._key_button("Keep (K)", "K", partial(self._settle, corrections.keep_link), "It is right.")
        self.cut = self._key_button("Cut (X)", "X", partial(self._settle, corrections.cut_link), "Two organelles.")
        tip = "Leave it as it is, and out of this list. N and P only move through the list."
        self.skip = self._key_button("Skip (S)", "S", partial(self._settle, corrections.skip_link), tip)
        self.rivals = [self._key_button("", str(n + 1), partial(self._pick_rival, n), "") for n in range(MOST_RIVALS)]
        buttons = (row(self.keep, self.cut, self.skip, spacing=4), row(*self.rivals, spacing=4))
        content = column(self.table, self._pictures, self.explanation, *buttons, spacing=3)
        content.setStretch(0, 2)
        content.setStretch(1, 3)
        self._placeholder = Placeholder(panel(content))
        options = row(self.one_track, None, self.unskip, spacing=0)
        self._heading = panel(column(self.summary, options, spacing=0))
        self.setLayout(column(self._heading, self._placeholder, spacing=2, margin=5, stretch=self._placeholder))
        self.one_track.clicked.connect(self._fill)
        session.scene_changed.connect(self._fill)
        session.view.selection_changed.connect(self._follow_selection)
        session.document.opened.connect(lambda: self.one_track.setChecked(False))

    def show_entry(self, position: int, *, lead: bool) -> None:
        session = self._session
        scene = self._session.scene
        links = self.links
        link = Link(int(links.source[position]), int(links.target[position]), float(links.probability[position]))
        self.doubt = None
        self._runner.start(lambda progress: lay_out_doubt(scene, link, progress), self._show_doubt)
        if lead:
            if not self.one_track.isChecked():
                session.view.select(int(scene.track_of(links.target)[position]))
            session.go_to_place(int(scene.spots.frame[link.target]), scene.spots.position[link.target])

    def _follow_selection(self) -> None:
        if self.one_track.isChecked():
            self._position = 0
            self._fill()

    def _fill(self) -> None:
        scene = self._session.scene
        links = scene.review.links
        review = scene.review
        if self.one_track.isChecked():
            own = np.isin(scene.track_of(links.target), self._session.view.selection)
            links = Candidates(links.source[own], links.target[own], links.probability[own])
        self.links = links
        self.doubt = None
        self.table.show_columns(
            [
                Column("Probability", "How sure TRIM is that this link is right.", links.probability, percent),
                Column("Track", "The track that holds the link.", scene.track_of(links.target)),
                Column("Frame", "The frame at which the link arrives.", scene.spots.frame[links.target]),
            ]
        )
        result = scene.project.result
        self._heading.setVisible(result is not None and bool(result.model) and review.link_count > 0)
        left = f"{len(review.links.source):,} of {counted(review.link_count, 'link')} left to review."
        wrong = f"{review.expected_wrong:,.1f}"
        self.summary.show_text(f"{left}\nWrong links to expect: {wrong}", EXPLANATION)
        self.unskip.setText(f"{review.skipped:,} skipped")
        self.unskip.setVisible(review.skipped > 0)
        self._placeholder.say("" if len(links.source) else self._why_empty())
        self._go_on()

    def _why_empty(self) -> str:
        scene = self._session.scene
        result = scene.project.result
        if result is not None and not can_correct(scene.project):
            return "Only the whole-movie method rates its links and takes corrections; choose it under Advanced."
        if result is None or result.method != "whole-movie":
            return "After tracking, the links that TRIM is least sure of are listed here for you to check."
        if self.one_track.isChecked():
            return "The selection has no doubtful links." if self._session.view.selection else "Select a track."
        return "No doubtful links are left to check." if len(scene.tracks) else "There are no links."

    def _show_doubt(self, doubt: Doubt) -> None:
        self.doubt = doubt
        self.show_pictures(doubt.before, doubt.after)
        self.explanation.show_text(doubt.summary, "\n".join(doubt.explanations))
        for index, widget in enumerate(self.rivals):
            exists = index < len(doubt.rivals)
            widget.setEnabled(exists)
            widget.setText(f"Rival {index + 1}" + (f": {percent(doubt.rivals[index].probability)}" if exists else ""))
            widget.setToolTip(tooltip(f"{doubt.explanations[index]} Key: {index + 1}") if exists else "")

    def _settle(self, act: Callable[[int, int], object], link: Link | None = None) -> None:
        if self.doubt is not None:
            link = link or self.doubt.link
            self._reviewing = True
            act(link.source, link.target)

    def _pick_rival(self, index: int) -> None:
        if self.doubt is not None and index < len(self.doubt.rivals):
            self._settle(partial(self._corrections.keep_link, text="pick rival link"), self.doubt.rivals[index])
