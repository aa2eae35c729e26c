"""For a stack: its projection, or one slice."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QSlider, QWidget

from trimgui.gui.state.session import Session
from trimgui.gui.widgets.basics import label, named, row
from trimgui.gui.words import short


class Slices(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.projection = named(QCheckBox("Projection"), "Projection", "Show the brightest value of all slices.")
        self.slider = named(QSlider(Qt.Orientation.Horizontal), "Slice", "Show one slice. Keys: Page Up, Page Down.")
        self.slider.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.text = label(role="quiet")
        self.text.setMinimumWidth(self.fontMetrics().horizontalAdvance("Slice 00 of 00, z = 0.00 µm"))
        self.setLayout(row(self.projection, self.slider, self.text, stretch=self.slider))
        self.hide()
        self.projection.clicked.connect(lambda on: session.view.set_display(slice=None if on else self.slider.value()))
        self.slider.valueChanged.connect(session.show_slice)
        for signal in (session.document.changed, session.view.display_changed):
            signal.connect(self._show)

    def step(self, slices: int) -> None:
        """From the projection, the first step goes to the slice at which the slider stands."""
        number = self._session.view.display.slice
        self._session.show_slice(self.slider.value() if number is None else number + slices)

    def _show(self) -> None:
        movie = self._session.movie
        number = self._session.view.display.slice
        count = movie.slices if movie else 1
        step = self._session.project.calibration.z_step_um
        self.setVisible(count > 1)
        self.projection.setChecked(number is None)
        self.slider.blockSignals(True)
        if self.slider.maximum() != count - 1:
            self.slider.setMaximum(count - 1)
            self.slider.setValue(count // 2)
        if number is not None:
            self.slider.setValue(number)
        self.slider.blockSignals(False)
        depth = "" if number is None or step is None else f", z = {short(number * step)} µm"
        self.text.setText(f"{count} slices" if number is None else f"Slice {number + 1} of {count}{depth}")
