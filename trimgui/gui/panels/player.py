"""Play, step and scrub."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QAbstractSpinBox, QComboBox, QDoubleSpinBox, QSlider, QWidget

from trimgui.gui.commands.actions import Actions
from trimgui.gui.state.loader import FrameLoader
from trimgui.gui.state.session import Session
from trimgui.gui.widgets.basics import label, named, row
from trimgui.gui.widgets.icons import IconButton

RATES = (2, 5, 10, 20, 40)
DEFAULT_RATE = 10


class Player(QWidget):
    """The slider runs over positions in the scene's frames, because frame numbers may not fit its integers."""

    def __init__(self, session: Session, loader: FrameLoader, actions: Actions) -> None:
        super().__init__()
        self._session = session
        self._loader = loader
        self._play_action: QAction = actions.play
        self._play = IconButton("play", actions.play)
        self.slider = named(QSlider(Qt.Orientation.Horizontal), "Frame slider")
        self.slider.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.number = named(QDoubleSpinBox(decimals=0), "Frame")
        self.number.setKeyboardTracking(False)
        self.number.setButtonSymbols(QAbstractSpinBox.ButtonSymbols.NoButtons)
        self.number.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.number.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self._last = label(role="quiet")
        self._rate = named(QComboBox(), "Playing speed", "Frames shown each second.")
        self._rate.addItems([f"{rate} fps" for rate in RATES])
        self._rate.setCurrentIndex(RATES.index(DEFAULT_RATE))
        self._timer = QTimer(self, interval=1000 // DEFAULT_RATE)
        steps = (IconButton("back", actions.previous_frame), self._play, IconButton("forward", actions.next_frame))
        rest = (self.slider, label("Frame"), self.number, self._last, self._rate)
        self.setLayout(row(row(*steps, spacing=0), *rest, stretch=self.slider))
        self._timer.timeout.connect(self._advance)
        self._rate.currentIndexChanged.connect(lambda index: self._timer.setInterval(1000 // RATES[index]))
        self.slider.valueChanged.connect(lambda index: session.view.set_frame(int(session.scene.frames[index])))
        self.number.valueChanged.connect(self._type)
        self.number.lineEdit().returnPressed.connect(self.number.clearFocus)
        actions.play.toggled.connect(self._set_playing)
        session.scene_changed.connect(self._show_frame)
        session.view.frame_changed.connect(self._show_frame)
        for signal in (session.document.opened, session.view.tool_changed):
            signal.connect(self.pause)

    @property
    def rate(self) -> int:
        """Frames a second."""
        return RATES[self._rate.currentIndex()]

    def _set_playing(self, playing: bool) -> None:
        self._play.show_icon("pause" if playing else "play")
        (self._timer.start if playing else self._timer.stop)()

    def pause(self) -> None:
        self._play_action.setChecked(False)

    def _advance(self) -> None:
        """A slow file plays slower, and skips nothing."""
        if not self._loader.busy and not self.slider.isSliderDown():
            self.slider.setValue((self.slider.value() + 1) % (self.slider.maximum() + 1))

    def _type(self, frame: float) -> None:
        self._session.go_to(frame)
        self._show_frame()

    def _show_frame(self) -> None:
        scene = self._session.scene
        frame = self._session.view.frame
        for widget in (self.slider, self.number):
            widget.blockSignals(True)
        self.slider.setMaximum(len(scene.frames) - 1)
        self.slider.setValue(scene.index_of(frame))
        self.number.setRange(float(scene.frames[0]), float(scene.frames[-1]))
        self.number.setValue(frame)
        for widget in (self.slider, self.number):
            widget.blockSignals(False)
        self._last.setText(f"of {scene.frames[0]}–{scene.frames[-1]}")
