"""The panels round an open project, and how they are laid out."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSplitter, QTabWidget, QWidget

from trimgui.gui.analysis import AnalysisTab
from trimgui.gui.canvas.gestures import Gestures
from trimgui.gui.canvas.movie_view import MovieView
from trimgui.gui.commands.actions import Actions
from trimgui.gui.commands.by_hand import ByHand
from trimgui.gui.commands.corrections import Corrections
from trimgui.gui.commands.examples import Examples
from trimgui.gui.commands.menus import track_menu
from trimgui.gui.commands.sources import Sources
from trimgui.gui.panels.count import CountPanel
from trimgui.gui.panels.display_bar import DisplayBar
from trimgui.gui.panels.doubtful_links import DoubtfulLinks
from trimgui.gui.panels.events import Events
from trimgui.gui.panels.filters import Filters
from trimgui.gui.panels.ospa import OspaPanel
from trimgui.gui.panels.player import Player
from trimgui.gui.panels.selected_track import SelectedTrack
from trimgui.gui.panels.slices import Slices
from trimgui.gui.panels.tools import Tools
from trimgui.gui.panels.track_table import TrackTable
from trimgui.gui.questions.answering import Answering
from trimgui.gui.questions.answers_tab import AnswersTab
from trimgui.gui.questions.commands import Asking
from trimgui.gui.questions.kymograph_panel import KymographPanel
from trimgui.gui.questions.marks import is_asked
from trimgui.gui.questions.views import Views
from trimgui.gui.state.frames import SpotPreview
from trimgui.gui.state.loader import FrameLoader
from trimgui.gui.state.scene import has_tracks
from trimgui.gui.state.session import Session
from trimgui.gui.state.view import Tool
from trimgui.gui.steps.sidebar import Sidebar
from trimgui.gui.widgets.basics import column, panel, row

ACROSS = Qt.Orientation.Horizontal
DOWN = Qt.Orientation.Vertical
# A screen of 960 by 540, less the window's title, menus and status bar and the system's task bar.
SMALLEST_SIZE = QSize(940, 410)
# In less room than this, the tools and the display settings give up their names.
ROOMY_SIZE = QSize(1240, 600)
RIGHT_WIDTH_IN_DIGITS = 33


class Workspace(QWidget):
    def __init__(
        self,
        session: Session,
        actions: Actions,
        sources: Sources,
        corrections: Corrections,
        by_hand: ByHand,
        examples: Examples,
        asking: Asking,
    ) -> None:
        super().__init__()
        self._session = session
        self.loader = FrameLoader(session)
        self.preview = SpotPreview(session)
        self.sidebar = Sidebar(session, self.preview, sources, examples, actions)
        gestures = Gestures(session, corrections, by_hand, examples, asking.marks)
        self.movie = MovieView(session, self.loader, self.preview, gestures)
        answering = Answering(session, self)
        self.answers = AnswersTab(session, asking, answering)
        self.kymograph = KymographPanel(session, asking, answering)
        self.display_bar = DisplayBar(session, self.loader, actions)
        self.player = Player(session, self.loader, actions)
        self.slices = Slices(session)
        self.tools = Tools(actions)
        self.count = CountPanel(session)
        self.ospa = OspaPanel(session, actions)
        self.analysis = AnalysisTab(self)
        self.tracks = TrackTable(session)
        self.doubtful = DoubtfulLinks(session, corrections)
        self.events = Events(session, corrections, actions)
        self.selected = SelectedTrack(session, corrections)
        self.filters = Filters(session)
        self.tabs = QTabWidget()
        self.details = QTabWidget()
        self._views = Views(session, self.movie, self.kymograph, self.details)
        self._compact = False
        self._lay_out()
        self.menu = track_menu(self, actions)
        self.movie.menu_wanted.connect(self.menu.popup)
        table = self.tracks.table
        table.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        table.customContextMenuRequested.connect(lambda place: self.menu.popup(table.viewport().mapToGlobal(place)))
        actions.tools[Tool.EVENT].visibleChanged.connect(lambda: self._show_events(actions))
        self._show_events(actions)
        self.analysis.subtract_drift_toggled.connect(self._subtract_drift)
        session.document.changed.connect(self._feed_analysis)
        session.document.changed.connect(self._offer_answers)
        asking.answers_wanted.connect(lambda: self.tabs.setCurrentWidget(self.answers))
        self.answers.movie_wanted.connect(lambda: self.tabs.setCurrentIndex(0))
        session.document.opened.connect(self._start_afresh)
        session.view.track_picked.connect(self._show_selected)
        session.view.tool_changed.connect(self._show_movie_for_tool)

    def resizeEvent(self, event: QResizeEvent) -> None:
        compact = self.width() < ROOMY_SIZE.width() or self.height() < ROOMY_SIZE.height()
        if compact != self._compact:
            self._compact = compact
            for part in (self.tools, self.display_bar, self.ospa, self.analysis.headlines, self._views):
                part.set_compact(compact)

    def _show_events(self, actions: Actions) -> None:
        self.details.setTabVisible(self.details.indexOf(self.events), actions.tools[Tool.EVENT].isVisible())

    def _lay_out(self) -> None:
        self.setMinimumSize(SMALLEST_SIZE)
        picture = row(self.tools, self._views, spacing=4, stretch=self._views)
        viewer = panel(column(self.display_bar, picture, self.player, self.slices, spacing=3, stretch=picture))
        plots = _split(ACROSS, (self.count, 320, 2), (self.ospa, 450, 3))
        self.tabs.addTab(panel(column(_split(DOWN, (viewer, 465, 4), (plots, 185, 1)), margin=4)), "Tracks")
        self.tabs.addTab(self.analysis, "Analysis")
        self.tabs.setTabVisible(self.tabs.addTab(self.answers, "Answers"), False)
        pages = {"Doubtful": self.doubtful, "Events": self.events, "Selected": self.selected, "Filters": self.filters}
        for name, widget in pages.items():
            self.details.addTab(widget, name)
        self.details.tabBar().setProperty("role", "tight")
        right = _split(DOWN, (self.tracks, 230, 1), (self.details, 440, 1))
        right.setMinimumWidth(RIGHT_WIDTH_IN_DIGITS * self.fontMetrics().horizontalAdvance("0"))
        self.setLayout(column(_split(ACROSS, (self.sidebar, 250, 0), (self.tabs, 790, 1), (right, 310, 0)), margin=5))

    def _start_afresh(self) -> None:
        self.tabs.setCurrentIndex(0)
        self.details.setCurrentWidget(self.doubtful)
        self.movie.fit()

    def _feed_analysis(self) -> None:
        project = self._session.project
        self.analysis.set_project(project if has_tracks(project) else None)

    def _offer_answers(self) -> None:
        asked = is_asked(self._session.project)
        index = self.tabs.indexOf(self.answers)
        if not asked and self.tabs.currentIndex() == index:
            self.tabs.setCurrentIndex(0)
        self.tabs.setTabVisible(index, asked)

    def _subtract_drift(self, subtract: bool) -> None:
        self._session.document.change_settings(subtract_drift=subtract)

    def _show_selected(self) -> None:
        page = self.details.currentWidget()
        if not (page is self.kymograph or (page is self.doubtful and self.doubtful.one_track.isChecked())):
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
