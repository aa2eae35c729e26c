"""The kymograph of one line, with its traffic."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QLabel, QSizePolicy, QWidget

from trimgui.data.questions import Route
from trimgui.gui.dialogs.asking import ask_where_to_save
from trimgui.gui.questions.answering import Answering
from trimgui.gui.questions.commands import Asking
from trimgui.gui.questions.kymograph_plot import WAY_COLOURS, KymographPlot
from trimgui.gui.questions.marks import Kind
from trimgui.gui.state.session import Session
from trimgui.gui.widgets.basics import column, named, row, small_button
from trimgui.io.atomic import refuse_to_overwrite
from trimgui.io.writers.kymograph import write_kymograph
from trimgui.pipeline.reporting import write_figure
from trimgui.questions.kymograph import Kymograph, has_kymographs, kymograph_of, kymograph_strokes
from trimgui.questions.lines import corner_distances
from trimgui.questions.paths import with_widths
from trimgui.report.asked.measures import answer_measures
from trimgui.report.catalogue import kymograph_names

_TIFF = {"Calibrated TIFF, without tracks": ".tif"}
_FIGURES = {"Figure as PNG": ".png", "Figure as SVG": ".svg", "Figure as PDF": ".pdf"}
_WAYS = {1: "anterograde", -1: "retrograde", 0: "resting"}


class KymographPanel(QWidget):
    def __init__(self, session: Session, asking: Asking, answering: Answering) -> None:
        super().__init__()
        self._session = session
        self._asking = asking
        self._answering = answering
        self._runner = session.new_runner()
        self._subject = object()
        self.kymograph: Kymograph | None = None
        self.plot = KymographPlot(session)
        self.key = QLabel(wordWrap=True)
        self.line = named(QComboBox(), "Line", "The line whose kymograph is shown.")
        self.line.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.key.setMinimumSize(1, 2 * self.fontMetrics().lineSpacing())
        self.tracks = QCheckBox("Tracks")
        self.save = small_button("Save…", "As a calibrated TIFF, or as a figure.")
        self.tracks.setChecked(True)
        heading = row(self.line, self.tracks, self.save, spacing=4, stretch=self.line)
        self.setLayout(column(heading, self.plot, self.key, spacing=2, stretch=self.plot))
        self.tracks.toggled.connect(self.plot.show_tracks)
        self.save.clicked.connect(self._ask_where)
        self.line.activated.connect(lambda _: self._show())
        answering.serve(self)
        asking.marks.added.connect(self._show_newest)
        for signal in (answering.changed, session.scene_changed, session.view.display_changed):
            signal.connect(self._show)

    def showEvent(self, event: QShowEvent) -> None:
        self._show()

    def _show_newest(self, kind: Kind) -> None:
        if kind == "paths":
            self.line.setCurrentIndex(self.line.count() - 1)
            self._show()

    def _show(self) -> None:
        project = self._session.project
        chosen = self.line.currentIndex()
        paths = with_widths(project.settings.questions, project.units, project.unit == "px")
        if [path.name for path in paths] != [self.line.itemText(k) for k in range(self.line.count())]:
            self.line.clear()
            self.line.addItems([path.name for path in paths])
            self.line.setCurrentIndex(min(max(chosen, 0), len(paths) - 1))
        if paths and self.isVisible():
            path = paths[self.line.currentIndex()]
            self.plot.show_span(float(corner_distances(path.corners)[-1]))
            self._make_image(path)
            self._show_traffic()

    def _make_image(self, path: Route) -> None:
        """Through the channel that is on show. It reads the whole movie, so it is made again only when it must be."""
        project = replace(self._session.project, movie=self._session.movie)
        analysis = self._answering.analysis
        drifts = project.settings.subtract_drift and not self._answering.problem
        if drifts and analysis is None:
            return
        drift = analysis.drift if drifts and analysis else None
        polarity = project.spot_search and project.spot_search.polarity == "dark"
        subject = project.movie, path.corners, path.width, project.clock, project.faults, bool(polarity), drift
        if subject != self._subject:
            self._subject = subject
            self._runner.cancel()
            self._take_image(None)
            if has_kymographs(project):
                giving_way = self._session.giving_way
                self._runner.start(
                    lambda report: kymograph_of(project, path, drift, giving_way(report)), self._take_image
                )

    def _take_image(self, kymograph: Kymograph | None) -> None:
        self.kymograph = kymograph
        self.plot.show_image(kymograph)
        self.save.setEnabled(bool(self._formats()))

    def _show_traffic(self) -> None:
        analysis = self._answering.analysis
        number = self.line.currentIndex()
        nothing = np.zeros(0, np.int64)
        self.save.setEnabled(bool(self._formats()))
        if analysis is None or (traffic := analysis.answers.traffic) is None:
            self.plot.show_strokes(np.zeros((0, 4)), nothing, nothing)
            self.key.setText("" if self._answering.problem else "Measuring…")
            return
        here = traffic.path == number
        measures = answer_measures(analysis, analysis.answers.by_path[number])
        strokes = kymograph_strokes(analysis.tracks, traffic, number)
        self.plot.show_strokes(strokes, traffic.way[here], analysis.tracks.ids[traffic.steps.track[here]])
        entries = []
        for way, name in _WAYS.items():
            speed = f" at {measures[f'{name}_speed'].value_text}" if way and (traffic.way[here] == way).any() else ""
            text = f"{name.capitalize()} {measures[f'{name}_share'].value_text}{speed}".replace(" ", "&nbsp;")
            entries.append(f'<nobr><span style="color: {WAY_COLOURS[way]}">━</span> {text}</nobr>')
        self.key.setText("&nbsp; ".join(entries) if here.any() else "No track lies on this line.")

    def _formats(self) -> dict[str, str]:
        return (_TIFF if self.kymograph else {}) | (_FIGURES if self._answering.analysis else {})

    def _ask_where(self) -> None:
        session = self._session
        project = self._session.project
        formats = self._formats()
        analysis = self._answering.analysis
        kymograph = self.kymograph
        name = kymograph_names(project.settings.questions)[self.line.currentIndex()]

        def write(path: Path, _progress: object) -> None:
            if kymograph and path.suffix.lower() in _TIFF.values():
                refuse_to_overwrite(path, project.source.paths)
                write_kymograph(path, kymograph.image, project.units)
            elif analysis:
                write_figure(analysis, name, path)

        def chosen(path: Path, _kind: str) -> None:
            session.writing.start(partial(write, path), lambda _: session.reported.emit(f"Saved {path.name}."))

        suggestion = self._asking.saving.suggest(f"_{name}{next(iter(formats.values()))}")
        ask_where_to_save(self.window(), "Save the kymograph", suggestion, formats, chosen)
