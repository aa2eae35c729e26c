"""The Answers tab: every measure for the whole movie, each region and each line, and the list of contacts."""

from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHeaderView, QSplitter, QTableWidget, QTableWidgetItem, QWidget

from trimgui.gui.dialogs.asking import ask, ask_for_folder
from trimgui.gui.questions.answering import Answering
from trimgui.gui.questions.commands import Asking
from trimgui.gui.questions.marks_list import MarksList
from trimgui.gui.state.session import Session
from trimgui.gui.widgets.array_table import ArrayTable, Column
from trimgui.gui.widgets.basics import Placeholder, button, column, label, named, panel, row
from trimgui.gui.words import short, tooltip
from trimgui.pipeline.reporting import write_report
from trimgui.report.asked.measures import ACTIVITY, Count, answer_counts, answer_measures
from trimgui.report.content import Analysis
from trimgui.report.measures import Measure, movie_measures, time_label

MOST_COLUMNS = 200
LIST_WIDTH_IN_DIGITS = 21

Cells = dict[str, Measure | Count]


class AnswersTab(QWidget):
    movie_wanted = Signal()

    def __init__(self, session: Session, asking: Asking, answering: Answering) -> None:
        super().__init__()
        self._session, self._asking, self._answering = session, asking, answering
        self._shown: Analysis | None = None
        self.marks, self.table = MarksList(session, asking), named(QTableWidget(), "Answers")
        self.marks.setFixedWidth(LIST_WIDTH_IN_DIGITS * self.fontMetrics().horizontalAdvance("0"))
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.setAlternatingRowColors(True)
        self.table.setShowGrid(False)
        self.table.setTabKeyNavigation(False)
        self.table.setHorizontalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)
        self.table.horizontalHeader().setStretchLastSection(True)
        self.table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.contacts = ArrayTable("Contacts", sortable=True)
        self._contacts_part = panel(column(label("Click a contact to see it.", "quiet"), self.contacts, spacing=2))
        self._tables = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        for part in (self.table, self._contacts_part):
            self._tables.addWidget(part)
        self._tables.setSizes([300, 200])
        self._placeholder = Placeholder(self._tables)
        tip = "A folder with these answers as tables, all figures and a PDF report."
        self.save = button("Save report…", self._ask_where, "primary", tip)
        note = label("In brackets: the 95% interval.", "quiet", wrap=True)
        answers = column(self._placeholder, row(self.save, note, stretch=note), stretch=self._placeholder)
        self.setLayout(row(self.marks, answers, margin=8, spacing=8, stretch=answers))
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
        analysis, problem = self._answering.analysis, self._answering.problem
        self._tables.setEnabled(analysis is not None)
        self.save.setEnabled(analysis is not None)
        if analysis is not None and analysis is not self._shown and self.isVisible():
            self._shown = analysis
            self._show_measures(_columns(analysis))
            self._show_contacts(analysis)
        self._placeholder.say(problem or ("" if self._shown else "Measuring…"))

    def _show_measures(self, columns: list[tuple[str, Cells]]) -> None:
        table, rows = self.table, columns[0][1]
        table.clear()
        table.setRowCount(len(rows))
        table.setColumnCount(len(columns))
        table.setHorizontalHeaderLabels([title for title, _ in columns])
        for place, (name, measure) in enumerate(rows.items()):
            title = QTableWidgetItem(measure.label)
            title.setToolTip(tooltip(measure.explanation))
            table.setVerticalHeaderItem(place, title)
            for number, (_, cells) in enumerate(columns):
                table.setItem(place, number, QTableWidgetItem(_text(cells[name]) if name in cells else ""))
        table.resizeColumnsToContents()

    def _show_contacts(self, analysis: Analysis) -> None:
        contacts, units = analysis.answers.contacts, analysis.units
        self._contacts_part.setVisible(contacts is not None)
        if contacts is None:
            return

        def track(place: int) -> str:
            return f"{contacts.ids[place]}{' (2nd)' * bool(contacts.in_second[place])}"

        self.contacts.show_columns(
            [
                Column("Frame", "In which it began.", contacts.first_frame),
                Column("Track", "2nd is of the second channel.", contacts.track[:, 0], track),
                Column("With", "2nd is of the second channel.", contacts.track[:, 1], track),
                Column(f"Lasts ({time_label(analysis)})", "From first frame to last.", contacts.duration, short),
                Column(f"Closest ({units.length_label})", "Between the centres.", contacts.closest, short),
            ]
        )

    def _go_to_contact(self, item: int) -> None:
        contacts = self._shown.answers.contacts if self._shown else None
        assert contacts is not None
        session, pair = self._session, contacts.track[item]
        session.view.select_all(contacts.ids[pair[~contacts.in_second[pair]]].tolist())
        session.go_to_place(int(contacts.first_frame[item]), np.append(contacts.position[item], 0))
        self.movie_wanted.emit()

    def _ask_where(self) -> None:
        session, project, suggestion = self._session, self._session.project, self._asking.saving.suggest("_report")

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


def _columns(analysis: Analysis) -> list[tuple[str, Cells]]:
    answers = analysis.answers
    columns = [("All", _cells(analysis))]
    columns += [(name, _cells(part)) for name, part in list(analysis.regions.items())[:MOST_COLUMNS]]
    lines = list(zip(answers.paths, answers.by_path, strict=True))[:MOST_COLUMNS] if len(answers.paths) > 1 else []
    return columns + [(path.name, dict(answer_measures(analysis, own))) for path, own in lines]


def _cells(analysis: Analysis) -> Cells:
    """What was asked comes first."""
    measures = answer_measures(analysis)
    activity = {name: measures.pop(name) for name in ACTIVITY}
    tracks = Count("Tracks", len(analysis.tracks.ids), "Those that pass the filters.")
    return {**measures, **answer_counts(analysis), "tracks": tracks, **activity, **movie_measures(analysis)}


def _text(cell: Measure | Count) -> str:
    interval = cell.interval_text if isinstance(cell, Measure) else ""
    return f"{cell.value_text}  ({interval})" if interval else cell.value_text
