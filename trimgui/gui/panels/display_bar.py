"""The row above the movie, which sets how it is drawn."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QComboBox, QMenu, QSlider, QSpinBox, QWidget

from trimgui.data.settings import Range
from trimgui.gui.commands.actions import Actions
from trimgui.gui.commands.menus import fill_menu
from trimgui.gui.state.frames import FrameLoader
from trimgui.gui.state.pictures import COLOUR_TABLES, GAMMA_RANGE
from trimgui.gui.state.session import Session
from trimgui.gui.state.view import ColourBy, View
from trimgui.gui.widgets.basics import add_to_menu, label, named, panel, row, small_button
from trimgui.gui.widgets.range_bar import RangeBar
from trimgui.gui.words import tooltip

LONGEST_TRAIL = 999
GAMMA_STEPS = 100


class ContrastControls(QWidget):
    def __init__(self, loader: FrameLoader, view: View) -> None:
        super().__init__()
        self._loader, self._view = loader, view
        self.title, self.bar = label("Contrast"), RangeBar("Contrast", 24)
        self.bar.setToolTip(tooltip("Drag the handles to set black and white. Tracking is not affected."))
        self.gamma = named(QSlider(Qt.Orientation.Horizontal), "Gamma", "Below 1, dim objects show beside bright ones.")
        self.gamma.setRange(*(round(end * GAMMA_STEPS) for end in GAMMA_RANGE))
        self._gamma_text = label("Gamma 1.00")
        menu, group = QMenu("Image", self), QActionGroup(self)
        self.automatic = menu.addAction("Set the contrast from this frame")
        add_to_menu(menu, panel(row(self._gamma_text, self.gamma, margin=6)))
        menu.addSeparator()
        self.colour_tables = {name: group.addAction(menu.addAction(name)) for name in COLOUR_TABLES}
        for name, action in self.colour_tables.items():
            action.setCheckable(True)
            action.setChecked(name == view.display.colour_table)
            action.triggered.connect(partial(self._choose_colours, name))
        self.setLayout(row(self.title, self.bar, small_button(menu, "Contrast, gamma and colour table."), spacing=4))
        self.bar.moved.connect(self._set_levels)
        self.gamma.valueChanged.connect(self._set_gamma)
        self.automatic.triggered.connect(lambda: loader.set_contrast(None))
        loader.changed.connect(self._show)

    def _show(self) -> None:
        if (picture := self._loader.picture) is not None:
            (black, white), sample = picture.contrast.levels, picture.sample
            # The bar's ends stay put while the movie plays, and lie beyond the handles so that both can move out.
            room = (white - black) / 2
            self.bar.show_values(sample[:: len(sample) // 20_000 + 1], black - room / 4, white + room)
            self.bar.show_limits(picture.contrast.levels)
            self._gamma_text.setText(f"Gamma {picture.contrast.gamma:.2f}")
            if not self.gamma.isSliderDown():
                self.gamma.blockSignals(True)
                self.gamma.setValue(round(picture.contrast.gamma * GAMMA_STEPS))
                self.gamma.blockSignals(False)

    def _set_levels(self, limits: Range) -> None:
        black, white = (end if limit is None else limit for limit, end in zip(limits, self.bar.span, strict=True))
        if (picture := self._loader.picture) is not None:
            self._loader.set_contrast(replace(picture.contrast, levels=(black, white)))

    def _set_gamma(self, steps: int) -> None:
        if (picture := self._loader.picture) is not None:
            self._loader.set_contrast(replace(picture.contrast, gamma=steps / GAMMA_STEPS))

    def _choose_colours(self, name: str, *_: object) -> None:
        self._view.set_display(colour_table=name)


class DisplayBar(QWidget):
    def __init__(self, session: Session, loader: FrameLoader, actions: Actions) -> None:
        super().__init__()
        self._session, view = session, session.view
        self.colour_by = named(QComboBox(), "Colour by", "What the colours of the tracks show.")
        self.colour_by.addItems([choice.value for choice in ColourBy if choice is not ColourBy.DEPTH])
        self.colour_by.setMinimumWidth(self.fontMetrics().horizontalAdvance("Run or pause"))
        self.trail = named(
            QSpinBox(suffix=" frames", maximum=LONGEST_TRAIL), "Trail length", "The length of the trails."
        )
        self.trail.setValue(view.display.trail)
        self.trail.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        shown = small_button(fill_menu("Show", self, *actions.shown.values()))
        self.contrast = ContrastControls(loader, view)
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
        scene, index = self._session.scene, self.colour_by.findText(ColourBy.DEPTH.value)
        self.contrast.setVisible(scene.project.movie is not None)
        if scene.spots.dimensions == 3 and index < 0:
            self.colour_by.addItem(ColourBy.DEPTH.value)
        elif scene.spots.dimensions == 2 and index >= 0:
            self._session.view.set_display(colour_by=ColourBy.TRACK)
            self.colour_by.removeItem(index)
