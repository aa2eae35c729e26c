"""The row above the movie, which sets how it is drawn."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QSpinBox, QWidget

from trimgui.gui.commands.actions import Actions
from trimgui.gui.commands.menus import fill_menu
from trimgui.gui.panels.contrast import ContrastControls
from trimgui.gui.state.loader import FrameLoader
from trimgui.gui.state.session import Session
from trimgui.gui.state.view import ColourBy
from trimgui.gui.widgets.basics import label, named, row, small_button

LONGEST_TRAIL = 999


class DisplayBar(QWidget):
    def __init__(self, session: Session, loader: FrameLoader, actions: Actions) -> None:
        super().__init__()
        self._session = session
        view = session.view
        self.colour_by = named(QComboBox(), "Colour by", "What the colours of the tracks show.")
        self.colour_by.addItems([choice.value for choice in ColourBy if choice is not ColourBy.DEPTH])
        self.colour_by.setMinimumWidth(self.fontMetrics().horizontalAdvance("Run or pause"))
        self.trail = named(
            QSpinBox(suffix=" frames", maximum=LONGEST_TRAIL), "Trail length", "The length of the trails."
        )
        self.trail.setValue(view.display.trail)
        self.trail.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        shown = small_button(fill_menu("Show", self, *actions.shown.values()))
        self.contrast = ContrastControls(session, loader)
        self.contrast.setMaximumWidth(320)
        self._titles = (label("Colour"), label("Trail"), self.contrast.title)
        layout = row(
            self._titles[0], self.colour_by, self._titles[1], self.trail, shown, None, self.contrast, spacing=4
        )
        layout.setStretchFactor(self.contrast, 8)
        self.setLayout(layout)
        self.colour_by.currentTextChanged.connect(lambda text: view.set_display(colour_by=ColourBy(text)))
        self.trail.valueChanged.connect(lambda frames: view.set_display(trail=frames))
        self.trail.lineEdit().returnPressed.connect(self.trail.clearFocus)
        view.display_changed.connect(self._follow_display)
        session.scene_changed.connect(self._follow_scene)

    def set_compact(self, compact: bool) -> None:
        for title in self._titles:
            title.setVisible(not compact)

    def _follow_display(self) -> None:
        display = self._session.view.display
        self.colour_by.setCurrentText(display.colour_by.value)
        if self.trail.value() != display.trail:
            self.trail.setValue(display.trail)

    def _follow_scene(self) -> None:
        scene = self._session.scene
        index = self.colour_by.findText(ColourBy.DEPTH.value)
        self.contrast.setVisible(scene.project.movie is not None)
        if scene.spots.dimensions == 3 and index < 0:
            self.colour_by.addItem(ColourBy.DEPTH.value)
        elif scene.spots.dimensions == 2 and index >= 0:
            self._session.view.set_display(colour_by=ColourBy.TRACK)
            self.colour_by.removeItem(index)
