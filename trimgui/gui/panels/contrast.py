"""Contrast, gamma and colours, of one channel or of several together."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QCheckBox, QComboBox, QGridLayout, QMenu, QSlider, QWidget, QWidgetAction

from trimgui.data.settings import Range
from trimgui.gui.state.loader import FrameLoader
from trimgui.gui.state.pictures import CHANNEL_COLOURS, COLOUR_TABLES, GAMMA_RANGE, usual_colours
from trimgui.gui.state.session import Session
from trimgui.gui.widgets.basics import add_to_menu, label, named, panel, row, small_button
from trimgui.gui.widgets.range_bar import RangeBar
from trimgui.gui.words import tooltip

GAMMA_STEPS = 100
MOST_IN_HISTOGRAM = 20_000
LONGEST_NAME_PX = 160


class Levels:
    """The bar for one channel's black and white, and the slider for its gamma."""

    def __init__(self, loader: FrameLoader, channel: int) -> None:
        self._loader = loader
        self.channel = channel
        self.bar = RangeBar("Contrast", 24)
        self.bar.setToolTip(tooltip("Drag the handles to set black and white. Tracking is not affected."))
        self.gamma = named(QSlider(Qt.Orientation.Horizontal), "Gamma", "Below 1, dim objects show beside bright ones.")
        self.gamma.setRange(*(round(end * GAMMA_STEPS) for end in GAMMA_RANGE))
        self.gamma_text = label("Gamma 1.00")
        self.bar.moved.connect(self._set_levels)
        self.gamma.valueChanged.connect(self._set_gamma)

    def show(self) -> None:
        exposure = self._loader.exposure(self.channel)
        for widget in (self.bar, self.gamma):
            widget.setEnabled(exposure is not None)
        if exposure is None:
            return
        contrast = exposure.contrast
        sample = exposure.sample
        black, white = contrast.levels
        # The bar's ends stay put while the movie plays, and lie beyond the handles so that both can move out.
        room = (white - black) / 2
        self.bar.show_values(sample[:: len(sample) // MOST_IN_HISTOGRAM + 1], black - room / 4, white + room)
        self.bar.show_limits(contrast.levels)
        self.gamma_text.setText(f"Gamma {contrast.gamma:.2f}")
        if not self.gamma.isSliderDown():
            self.gamma.blockSignals(True)
            self.gamma.setValue(round(contrast.gamma * GAMMA_STEPS))
            self.gamma.blockSignals(False)

    def _set_levels(self, limits: Range) -> None:
        black, white = (end if limit is None else limit for limit, end in zip(limits, self.bar.span, strict=True))
        if (exposure := self._loader.exposure(self.channel)) is not None:
            self._loader.set_contrast(self.channel, replace(exposure.contrast, levels=(black, white)))

    def _set_gamma(self, steps: int) -> None:
        if (exposure := self._loader.exposure(self.channel)) is not None:
            self._loader.set_contrast(self.channel, replace(exposure.contrast, gamma=steps / GAMMA_STEPS))


class ChannelRows(QWidget):
    """For each channel of a composite: whether it is shown, its colour and its levels."""

    def __init__(self, session: Session, loader: FrameLoader, names: tuple[str, ...]) -> None:
        super().__init__()
        self._view = session.view
        self.names = names
        self.ticks: list[QCheckBox] = []
        self.colours: list[QComboBox] = []
        self.levels = [Levels(loader, number) for number in range(1, len(names) + 1)]
        grid = QGridLayout(self)
        for line, (name, colour, levels) in enumerate(zip(names, usual_colours(names), self.levels, strict=True)):
            name = self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, LONGEST_NAME_PX)
            tick = QCheckBox(name.replace("&", "&&"))
            choice = named(QComboBox(), f"Colour of {name}")
            choice.addItems(list(CHANNEL_COLOURS))
            choice.setCurrentText(colour)
            tick.clicked.connect(self._choose)
            choice.activated.connect(self._choose)
            self.ticks.append(tick)
            self.colours.append(choice)
            for place, widget in enumerate((tick, choice, levels.bar, levels.gamma_text, levels.gamma)):
                grid.addWidget(widget, line, place)

    def show_state(self) -> None:
        shown = dict(self._view.display.composite)
        for tick, choice, levels in zip(self.ticks, self.colours, self.levels, strict=True):
            tick.setChecked(levels.channel in shown)
            tick.setEnabled(list(shown) != [levels.channel])
            choice.setCurrentText(shown.get(levels.channel, choice.currentText()))
            levels.show()

    def _choose(self) -> None:
        rows = enumerate(zip(self.ticks, self.colours, strict=True), 1)
        self._view.set_display(composite=tuple((n, each.currentText()) for n, (tick, each) in rows if tick.isChecked()))


class ContrastControls(QWidget):
    """The bar belongs to the channel that is chosen under Data. The menu has every channel of a composite."""

    def __init__(self, session: Session, loader: FrameLoader) -> None:
        super().__init__()
        self._session = session
        self._loader = loader
        self.title = label("Contrast")
        self._levels = Levels(loader, 1)
        self.bar, self.gamma = self._levels.bar, self._levels.gamma
        self.channels: ChannelRows | None = None
        self._channels_action: QWidgetAction | None = None
        self.menu = menu = QMenu("Image", self)
        self.automatic = menu.addAction("Set the contrast from this frame")
        self._single = QActionGroup(self)
        self._gamma_row = panel(row(self._levels.gamma_text, self.gamma, margin=6))
        self._single.addAction(add_to_menu(menu, self._gamma_row))
        menu.addSeparator()
        self.colour_tables = {name: self._single.addAction(menu.addAction(name)) for name in COLOUR_TABLES}
        for name, action in self.colour_tables.items():
            action.setCheckable(True)
            action.setChecked(name == session.view.display.colour_table)
            action.triggered.connect(partial(self._choose_colours, name))
        self.setLayout(row(self.title, self.bar, small_button(menu, "Contrast, gamma and colours."), spacing=4))
        self.automatic.triggered.connect(lambda: loader.reset_contrast())
        loader.changed.connect(self._show)

    def _show(self) -> None:
        movie = self._session.movie
        names = movie.channel_names if movie and self._session.view.display.composite else ()
        if names != (self.channels.names if self.channels else ()):
            self._list_channels(names)
        if self.channels is not None:
            self.channels.show_state()
        if movie is not None:
            self._levels.channel = movie.channel
            self._levels.show()

    def _list_channels(self, names: tuple[str, ...]) -> None:
        if self._channels_action is not None:
            self.menu.removeAction(self._channels_action)
            self._channels_action.deleteLater()
        self.channels = ChannelRows(self._session, self._loader, names) if names else None
        self._channels_action = add_to_menu(self.menu, self.channels) if self.channels else None
        self._single.setVisible(not names)
        self._gamma_row.setVisible(not names)

    def _choose_colours(self, name: str, *_: object) -> None:
        self._session.view.set_display(colour_table=name)
