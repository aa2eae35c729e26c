"""Where the kymograph goes."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QTabWidget, QWidget

from trimgui.gui.questions.kymograph_panel import KymographPanel
from trimgui.gui.state.session import Session

WIDE_MOVIE = 2
"""Width over height, from which the movie is larger above the kymograph than beside it."""


class Views(QSplitter):
    """The movie, with the kymograph once there is a line. A small window has that among the `details` instead."""

    def __init__(self, session: Session, movie: QWidget, kymograph: KymographPanel, details: QTabWidget) -> None:
        super().__init__(childrenCollapsible=False, handleWidth=6)
        self._session = session
        self._kymograph = kymograph
        self._details = details
        self._compact = False
        self._arranged = (False, False, False)
        self.addWidget(movie)
        self.addWidget(kymograph)
        kymograph.hide()
        session.document.changed.connect(self._arrange)
        session.scene_changed.connect(self._arrange)

    def set_compact(self, compact: bool) -> None:
        self._compact = compact
        self._arrange()

    def _arrange(self) -> None:
        left, top, right, bottom = self._session.scene.box
        wanted = bool(self._session.project.settings.questions.paths)
        wide = right - left > WIDE_MOVIE * (bottom - top)
        if (wanted, self._compact, wide) == self._arranged:
            return
        self._arranged = wanted, self._compact, wide
        self._details.removeTab(self._details.indexOf(self._kymograph))
        if wanted and self._compact:
            self._details.setCurrentIndex(self._details.insertTab(0, self._kymograph, "Kymograph"))
            return
        self.addWidget(self._kymograph)
        self._kymograph.setVisible(wanted)
        self.setOrientation(Qt.Orientation.Vertical if wide else Qt.Orientation.Horizontal)
        self.setSizes([self.height(), 2 * self.height()] if wide else [self.width()] * 2)
