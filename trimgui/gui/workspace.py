"""The panels round an open project, and how they are laid out."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QTabWidget, QWidget

from trimgui.gui.analysis import AnalysisTab
from trimgui.gui.canvas.gestures import Gestures
from trimgui.gui.canvas.movie_view import MovieView
from trimgui.gui.commands.actions import Actions
from trimgui.gui.commands.corrections import Corrections
from trimgui.gui.commands.sources import Sources
from trimgui.gui.panels.count import CountPanel
from trimgui.gui.panels.display_bar import DisplayBar, tool_column
from trimgui.gui.panels.doubtful_links import DoubtfulLinks
from trimgui.gui.panels.filters import Filters
from trimgui.gui.panels.ospa import OspaPanel
from trimgui.gui.panels.player import Player
from trimgui.gui.panels.selected_track import SelectedTrack
from trimgui.gui.panels.track_table import TrackTable
from trimgui.gui.state.frames import FrameLoader, SpotPreview
from trimgui.gui.state.scene import has_tracks
from trimgui.gui.state.session import Session
from trimgui.gui.state.view import Tool
from trimgui.gui.steps.sidebar import Sidebar
from trimgui.gui.widgets.basics import column, panel, row

ACROSS, DOWN = Qt.Orientation.Horizontal, Qt.Orientation.Vertical
# With the side columns, this fits a laptop of 1366 pixels that is scaled to 125%.
NARROWEST_CENTRE_PX = 510


class Workspace(QWidget):
    def __init__(self, session: Session, actions: Actions, sources: Sources, corrections: Corrections) -> None:
        super().__init__()
        self._session = session
        self.loader, self.preview = FrameLoader(session), SpotPreview(session)
        self.sidebar = Sidebar(session, self.preview, sources, actions)
        self.movie = MovieView(session, self.loader, self.preview, Gestures(session, corrections))
        self.display_bar = DisplayBar(session, self.loader, actions)
        self.player = Player(session, self.loader, actions)
        self.count, self.ospa = CountPanel(session), OspaPanel(session)
        self.analysis = AnalysisTab(self)
        self.tracks = TrackTable(session)
        self.doubtful = DoubtfulLinks(session, corrections)
        self.selected, self.filters = SelectedTrack(session), Filters(session)
        self.tabs, self.details = QTabWidget(), QTabWidget()
        self._lay_out(actions)
        self.analysis.subtract_drift_toggled.connect(self._subtract_drift)
        session.document.changed.connect(self._feed_analysis)
        session.document.opened.connect(self._start_afresh)
        session.view.track_picked.connect(self._show_selected)
        session.view.tool_changed.connect(self._show_movie_for_tool)

    def _lay_out(self, actions: Actions) -> None:
        picture = row(tool_column(actions), self.movie, spacing=4, stretch=self.movie)
        viewer = panel(column(self.display_bar, picture, self.player, spacing=3, stretch=picture))
        plots = _split(ACROSS, (self.count, 320, 2), (self.ospa, 450, 3))
        self.tabs.addTab(panel(column(_split(DOWN, (viewer, 465, 4), (plots, 185, 1)), margin=4)), "Tracks")
        self.tabs.addTab(self.analysis, "Analysis")
        self.tabs.setMinimumWidth(NARROWEST_CENTRE_PX)
        for widget, name in ((self.doubtful, "Doubtful links"), (self.selected, "Selected"), (self.filters, "Filters")):
            self.details.addTab(widget, name)
        right = _split(DOWN, (self.tracks, 290, 1), (self.details, 400, 1))
        self.setLayout(column(_split(ACROSS, (self.sidebar, 250, 0), (self.tabs, 790, 1), (right, 310, 0)), margin=5))

    def _start_afresh(self) -> None:
        self.tabs.setCurrentIndex(0)
        self.details.setCurrentWidget(self.doubtful)
        self.movie.fit()

    def _feed_analysis(self) -> None:
        project = self._session.project
        self.analysis.set_project(project if has_tracks(project) else None)

    def _subtract_drift(self, subtract: bool) -> None:
        self._session.document.change_settings(subtract_drift=subtract)

    def _show_selected(self) -> None:
        self.details.setCurrentWidget(self.selected)
        self._session.view.set_display(preview=False)

    def _show_movie_for_tool(self) -> None:
        if self._session.view.tool is not Tool.SELECT:
            self.tabs.setCurrentIndex(0)


def _split(orientation: Qt.Orientation, *parts: tuple[QWidget, int, int]) -> QSplitter:
    """Each part comes with its size on a small laptop's screen, and its share of any more room."""
    splitter = QSplitter(orientation, childrenCollapsible=False, handleWidth=6)
    for index, (widget, _, stretch) in enumerate(parts):
        splitter.addWidget(widget)
        splitter.setStretchFactor(index, stretch)
    splitter.setSizes([size for _, size, _ in parts])
    return splitter
