"""The Answers tab: what was asked, its measures, and lists of the tracks and the contacts."""

from pathlib import Path

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHeaderView, QTabWidget, QWidget

from trimgui.gui.dialogs.asking import ask, ask_for_folder
from trimgui.gui.questions.answer_lists import contact_list, track_list
from trimgui.gui.questions.answering import Answering
from trimgui.gui.questions.commands import Asking
from trimgui.gui.questions.marks_list import MarksList
from trimgui.gui.questions.measures_table import MeasuresTable
from trimgui.gui.state.session import Session
from trimgui.gui.widgets.array_table import ArrayTable
from trimgui.gui.widgets.basics import Placeholder, button, column, label, panel, row
from trimgui.pipeline.reporting import write_report
from trimgui.questions.activity import doubtful_share
from trimgui.report.content import Analysis

NOTABLE_DOUBT = 0.05
_NOTES = (
    "Beside a value, or when you point at it: its 95% interval.",
    "Click a track to see it.",
    "Click a contact to see it.",
)


class AnswersTab(QWidget):
    movie_wanted = Signal()

    def __init__(self, session: Session, asking: Asking, answering: Answering) -> None:
        super().__init__()
        self._session = session
        self._asking = asking
        self._answering = answering
        self._shown: Analysis | None = None
        self.marks = MarksList(session, asking)
        self.table = MeasuresTable()
        self.tracks = ArrayTable("Each track", sortable=True)
        self.contacts = ArrayTable("Contacts", sortable=True)
        self.tracks.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        self.pages = QTabWidget(documentMode=True)
        self.warning = label(wrap=True)
        for name, page in (("Measures", self.table), ("Each track", self.tracks), ("Contacts", self.contacts)):
            self.pages.addTab(page, name)
        self._warning_box = panel(column(self.warning, margin=4), "warning")
        self._placeholder = Placeholder(panel(column(self.pages, self._warning_box, stretch=self.pages)))
        tip = "A folder with these answers as tables, all figures and a PDF report."
        self.save = button("Save report…", self._ask_where, "primary", tip)
        note = label(_NOTES[0], "quiet", wrap=True)
        ending = row(self.save, note, stretch=note)
        self.setLayout(column(self.marks, self._placeholder, ending, margin=8, stretch=self._placeholder))
        self.pages.currentChanged.connect(lambda page: note.setText(_NOTES[page]))
        self.tracks.picked.connect(self._go_to_track)
        self.contacts.picked.connect(self._go_to_contact)
        answering.serve(self)
        answering.changed.connect(self._show)
        session.document.opened.connect(self._forget)

    def showEvent(self, event: QShowEvent) -> None:
        self._show()

    def _forget(self) -> None:
        self._shown = None

    def _show(self) -> None:
        """After a change the old numbers stay, greyed, so that the tab does not flash."""
        analysis = self._answering.analysis
        problem = self._answering.problem
        self.pages.setEnabled(analysis is not None)
        self.save.setEnabled(analysis is not None)
        if analysis is not None and analysis is not self._shown and self.isVisible():
            self._shown = analysis
            self.table.show_analysis(analysis)
            self._show_lists(analysis)
            self._warn(analysis)
        self._placeholder.say(problem or ("" if self._shown else "Measuring…"))

    def _show_lists(self, analysis: Analysis) -> None:
        header = self.tracks.horizontalHeader()
        columns = track_list(analysis)
        if header.sortIndicatorSection() >= len(columns):
            header.setSortIndicator(0, header.sortIndicatorOrder())
        self.tracks.show_columns(columns)
        self.tracks.resizeColumnsToContents()
        self.pages.setTabVisible(self.pages.indexOf(self.contacts), analysis.answers.contacts is not None)
        if analysis.answers.contacts is not None:
            self.contacts.show_columns(contact_list(analysis))

    def _warn(self, analysis: Analysis) -> None:
        answers = analysis.answers
        share = doubtful_share(analysis.tracks)
        self.warning.setText(f"{share:.0%} of the links are doubtful, and wrong ones add reversals and partners.")
        self._warning_box.setVisible(share > NOTABLE_DOUBT and (answers.traffic, answers.contacts) != (None, None))

    def _go_to_track(self, item: int) -> None:
        assert self._shown is not None
        session = self._session
        track_id = int(self._shown.tracks.ids[item])
        session.view.pick(track_id)
        if len(track := session.scene.track(track_id)):
            session.go_to_place(int(track.frame[0]), track.position[0])
        self.movie_wanted.emit()

    def _go_to_contact(self, item: int) -> None:
        contacts = self._shown.answers.contacts if self._shown else None
        assert contacts is not None
        session = self._session
        pair = contacts.track[item]
        session.view.select_all(contacts.ids[pair[~contacts.in_second[pair]]].tolist())
        session.go_to_place(int(contacts.first_frame[item]), np.append(contacts.position[item], 0))
        self.movie_wanted.emit()

    def _ask_where(self) -> None:
        session = self._session
        project = self._session.project
        suggestion = self._asking.saving.suggest("_report")

        def write(folder: Path) -> None:
            session.writing.start(
                lambda progress: write_report(project, folder, progress=progress),
                lambda _: session.say("outcome", "success", f"Saved the report in {folder}."),
            )

        def chosen(parent: Path) -> None:
            folder = parent if parent.name == suggestion.name else parent / suggestion.name
            if folder.exists():
                ask(self.window(), f"{folder.name} already exists.", "Replace it?", ("Replace", lambda: write(folder)))
            else:
                write(folder)

        ask_for_folder(self.window(), "Where to put the report's folder", suggestion.parent, chosen)
