"""The row above the movie, which sets how it is drawn, and the column of tools beside it."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QSizePolicy, QSpinBox, QWidget

from trimgui.data.settings import Range
from trimgui.gui.commands.actions import Actions
from trimgui.gui.commands.menus import fill_menu
from trimgui.gui.state.frames import FrameLoader
from trimgui.gui.state.session import Session
from trimgui.gui.state.view import ColourBy, Tool
from trimgui.gui.widgets.basics import column, label, named, panel, row, small_button
from trimgui.gui.widgets.icons import IconButton
from trimgui.gui.widgets.range_bar import RangeBar
from trimgui.gui.words import tooltip

LONGEST_TRAIL = 999


class Contrast(QWidget):
    def __init__(self, loader: FrameLoader) -> None:
        super().__init__()
        self._loader = loader
        self.bar = RangeBar("Contrast", 24)
        self.bar.setToolTip(tooltip("Drag the handles to set black and white. Tracking is not affected."))
        self.automatic = small_button("Auto", "Set the contrast from this frame.")
        self.setLayout(row(label("Contrast"), self.bar, self.automatic, spacing=4))
        self.bar.moved.connect(self._set_levels)
        self.automatic.clicked.connect(lambda: loader.set_levels(None))
        loader.changed.connect(self._show)

    def _show(self) -> None:
        if (picture := self._loader.picture) is not None:
            (black, white), sample = picture.levels, picture.sample
            # The bar's ends stay put while the movie plays, and lie beyond the handles so that both can move out.
            room = (white - black) / 2
            self.bar.show_values(sample[:: len(sample) // 20_000 + 1], black - room / 4, white + room)
            self.bar.show_limits(picture.levels)

    def _set_levels(self, limits: Range) -> None:
        black, white = (end if limit is None else limit for limit, end in zip(limits, self.bar.span, strict=True))
        self._loader.set_levels((black, white))


class DisplayBar(QWidget):
    def __init__(self, session: Session, loader: FrameLoader, actions: Actions) -> None:
        super().__init__()
        self._session, view = session, session.view
        self.colour_by = named(QComboBox(), "Colour by")
        self.colour_by.addItems([choice.value for choice in ColourBy])
        self.trail = named(QSpinBox(suffix=" frames", maximum=LONGEST_TRAIL), "Trail length")
        self.trail.setValue(view.display.trail)
        self.trail.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        shown = small_button(fill_menu("Show", self, *actions.shown.values()))
        self.contrast = Contrast(loader)
        self.contrast.setMaximumWidth(320)
        layout = row(label("Colour"), self.colour_by, label("Trail"), self.trail, shown, None, self.contrast)
        layout.setStretchFactor(self.contrast, 8)
        self.setLayout(layout)
        self.colour_by.currentTextChanged.connect(lambda text: view.set_display(colour_by=ColourBy(text)))
        self.trail.valueChanged.connect(lambda frames: view.set_display(trail=frames))
        self.trail.lineEdit().returnPressed.connect(self.trail.clearFocus)
        view.display_changed.connect(self._follow_display)
        session.scene_changed.connect(self._show_contrast)

    def _follow_display(self) -> None:
        display = self._session.view.display
        self.colour_by.setCurrentText(display.colour_by.value)
        if self.trail.value() != display.trail:
            self.trail.setValue(display.trail)

    def _show_contrast(self) -> None:
        self.contrast.setVisible(self._session.scene.project.movie is not None)


def tool_column(actions: Actions) -> QWidget:
    icons = {Tool.SELECT: "select", Tool.CUT: "cut", Tool.JOIN: "join"}
    tracks = [IconButton(icon, actions.tools[tool], with_text=True) for tool, icon in icons.items()]
    tracks.append(IconButton("delete", actions.delete_track, with_text=True))
    icons = {Tool.ADD: "add", Tool.MOVE: "move", Tool.REMOVE: "remove"}
    spots = [IconButton(icon, actions.tools[tool], with_text=True) for tool, icon in icons.items()]
    for button in (*tracks, *spots):
        button.setSizePolicy(QSizePolicy.Policy.Minimum, QSizePolicy.Policy.Fixed)
    history = row(IconButton("undo", actions.undo), IconButton("redo", actions.redo), None, spacing=0)
    zooms = {"zoom in": actions.zoom_in, "zoom out": actions.zoom_out, "fit": actions.fit, "focus": actions.fit_tracks}
    zoom = row(*(IconButton(icon, action) for icon, action in zooms.items()), None, spacing=0)
    return panel(column(column(*tracks, spacing=0), column(*spots, spacing=0), history, None, zoom, spacing=5))
