"""Step 2: which spots are found, and where."""

import math
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QSlider, QWidget

from trimgui.data.settings import SPOT_RADIUS_RANGE_PX, Objects, Polarity
from trimgui.data.wording import counted
from trimgui.gui.commands.actions import Actions
from trimgui.gui.commands.examples import Examples
from trimgui.gui.state.frames import SpotPreview, searches_movie
from trimgui.gui.state.session import Session
from trimgui.gui.state.view import Tool
from trimgui.gui.steps.heading import ignore_wheel, narrow_combo, numbered
from trimgui.gui.widgets.basics import ElidedLabel, column, label, named, panel, row, small_button
from trimgui.gui.words import short, tooltip
from trimgui.pipeline.masking import with_its_masks

STEPS = 200
AUTOMATIC_SENSITIVITY = 0.5
POLARITIES: dict[Polarity | None, str] = {None: "Auto", "bright": "Bright on dark", "dark": "Dark on bright"}
OBJECTS: dict[Objects | None, str] = {None: "Auto", "spots": "Spots", "outlines": "Outlines"}
OBJECTS_TIP = "Spots are small and round. Rods, rings and large or flat objects are found by their outlines."
SMALLEST_RADIUS, LARGEST_RADIUS = SPOT_RADIUS_RANGE_PX


class AutoSlider(QWidget):
    """A share from 0 to 1, or None for automatic. Moving the slider takes over from the automatic choice."""

    chosen = Signal(object)

    def __init__(self, name: str, tip: str) -> None:
        super().__init__()
        self.value = label(role="quiet")
        self.automatic = named(QCheckBox("Auto"), f"Automatic {name.lower()}")
        self.slider = named(QSlider(Qt.Orientation.Horizontal), name)
        self.slider.setMaximum(STEPS)
        ignore_wheel(self.slider)
        self.setToolTip(tooltip(tip))
        self.setLayout(column(row(label(name), self.value, None, self.automatic), self.slider, spacing=0))
        self.slider.valueChanged.connect(lambda step: self.chosen.emit(step / STEPS))
        self.automatic.clicked.connect(lambda on: self.chosen.emit(None if on else self.slider.value() / STEPS))

    def show_share(self, share: float, text: str, *, automatic: bool) -> None:
        self.value.setText(text)
        self.automatic.setChecked(automatic)
        self.slider.blockSignals(True)
        self.slider.setValue(round(share * STEPS))
        self.slider.blockSignals(False)


class SpotsStep(QWidget):
    def __init__(self, session: Session, preview: SpotPreview, examples: Examples, actions: Actions) -> None:
        super().__init__()
        self._session = session
        self._preview = preview
        self.show_preview = named(QCheckBox("Preview"), "Preview", "Circle the spots that Track would find.")
        self.found = ElidedLabel("quiet")
        self.diameter = AutoSlider("Size", "The diameter of an organelle.")
        self.sensitivity = AutoSlider("Sensitivity", "Higher finds fainter spots, and more false ones.")
        self.polarity = narrow_combo("Polarity")
        self.polarity.addItems(list(POLARITIES.values()))
        self.objects = narrow_combo("Kind of object")
        self.objects.addItems(list(OBJECTS.values()))
        self.objects.setToolTip(tooltip(OBJECTS_TIP))
        self._looks = looks = QFormLayout()
        looks.setVerticalSpacing(3)
        looks.addRow(label("Look for"), self.objects)
        looks.addRow(label("They are"), self.polarity)
        self.examples = label()
        self.click_examples = small_button(actions.tools[Tool.EXAMPLES])
        self.clear_examples = small_button("Clear", "Forget the examples, and choose everything from the movie.")
        self._by_example = panel(row(self.examples, None, self.click_examples, self.clear_examples, spacing=3))
        self._search = panel(column(self.diameter, self.sensitivity, looks, self._by_example, spacing=3))
        self.draw = small_button(actions.tools[Tool.REGION])
        self.load = small_button(actions.load_region)
        self.clear = small_button(actions.clear_region)
        region = row(label("Region"), None, self.draw, self.load, self.clear, spacing=3)
        self.drop_masks = small_button("Drop the masks", "Let TRIM find the objects itself.")
        heading = numbered(2, label("Spots", "heading"), None, self.show_preview)
        self.setLayout(column(heading, self.found, self.drop_masks, self._search, region, spacing=4))
        self.show_preview.clicked.connect(lambda on: session.view.set_display(preview=on))
        self.diameter.chosen.connect(self._choose_size)
        self.sensitivity.chosen.connect(lambda share: self._change(sensitivity=share))
        self.polarity.activated.connect(lambda index: self._change(polarity=list(POLARITIES)[index]))
        self.objects.activated.connect(lambda index: self._change(objects=list(OBJECTS)[index]))
        self.drop_masks.clicked.connect(self._drop_masks)
        self.clear_examples.clicked.connect(examples.clear)
        for signal in (session.document.changed, session.view.display_changed, preview.changed):
            signal.connect(self._show)

    def _choose_size(self, share: float | None) -> None:
        radius = None if share is None else round(SMALLEST_RADIUS * (LARGEST_RADIUS / SMALLEST_RADIUS) ** share, 3)
        self._change(radius_px=radius)

    def _drop_masks(self) -> None:
        project = self._session.project
        without = with_its_masks(replace(project, settings=replace(project.settings, masks=None)))
        self._session.document.record("drop the masks", project, without)
        self._session.view.set_display(preview=True)

    def _change(self, **fields: Any) -> None:
        self._session.document.change_settings(spots=replace(self._session.project.settings.spots, **fields))
        self._session.view.set_display(preview=True)

    def _show(self) -> None:
        project = self._session.project
        settings = project.settings.spots
        units = project.units
        searched = searches_movie(project)
        self._search.setVisible(searched and project.settings.masks is None)
        # Of a movie that was taken for a mask, only that can be overruled.
        for part in (self.diameter, self.sensitivity, self._by_example):
            part.setVisible(not self._preview.of_masks)
        self._looks.setRowVisible(self.polarity, not self._preview.of_masks)
        self.drop_masks.setVisible(searched and project.settings.masks is not None)
        self.show_preview.setVisible(searched)
        self.show_preview.setChecked(self._preview.wanted)
        self.found.show_text(self._finding())
        automatic = self._preview.survey or project.spot_search
        radius = settings.radius_px or (automatic.radius_px if automatic else None)
        share = math.log((radius or 2) / SMALLEST_RADIUS, LARGEST_RADIUS / SMALLEST_RADIUS)
        size = "" if radius is None else f"{short(2 * radius * units.length_scale, 2)} {units.length_label}"
        self.diameter.show_share(share, size, automatic=settings.radius_px is None)
        sensitivity = AUTOMATIC_SENSITIVITY if settings.sensitivity is None else settings.sensitivity
        self.sensitivity.show_share(sensitivity, f"{sensitivity:.0%}", automatic=settings.sensitivity is None)
        known = automatic is not None and settings.polarity is None
        self.polarity.setItemText(0, f"Auto ({automatic.polarity})" if automatic and known else POLARITIES[None])
        self.polarity.setCurrentIndex(list(POLARITIES).index(settings.polarity))
        search = project.spot_search if self._session.document.tracked_with.spots.objects is None else None
        self.objects.setItemText(0, f"Auto ({search.objects})" if search else OBJECTS[None])
        self.objects.setCurrentIndex(list(OBJECTS).index(settings.objects))
        self.examples.setText(counted(len(settings.examples), "example") if settings.examples else "Examples")
        self.clear_examples.setEnabled(bool(settings.examples))

    def _finding(self) -> str:
        project = self._session.project
        spots = self._preview.spots
        if self._preview.wanted and spots is None:
            return "Looking for spots…" if self._preview.busy else ""
        if self._preview.wanted and spots is not None:
            return f"{counted(len(spots), 'masked object' if self._preview.of_masks else 'spot')} in this frame"
        if project.spots is None:
            return "They are found when you press Track."
        if project.spot_search is None:
            return "The points are used as they are."
        return f"{counted(len(project.spots), 'spot')} in the movie"
