"""Step 1: what was read, its calibration, and the assumptions made."""

from functools import partial

from PySide6.QtWidgets import QCheckBox, QGridLayout, QWidget

from trimgui.data.movie import Movie
from trimgui.data.project import Project
from trimgui.data.wording import counted
from trimgui.gui.commands.actions import Actions
from trimgui.gui.commands.menus import fill_menu
from trimgui.gui.commands.sources import Sources
from trimgui.gui.state.session import Session
from trimgui.gui.steps.heading import Disclosure, narrow_combo, numbered
from trimgui.gui.widgets.basics import ElidedLabel, column, label, named, small_button
from trimgui.gui.widgets.number_field import NumberField
from trimgui.gui.words import tooltip
from trimgui.pipeline.remarks import depth_notes
from trimgui.simulation.examples import EXAMPLES

CALIBRATIONS = {
    "pixel_size_um": ("Pixel size", "µm", "The width of one pixel. Without it, lengths are given in pixels."),
    "interval_s": ("Frame interval", "s", "The time from one frame to the next. Without it, time is given in frames."),
    "z_step_um": ("Z step", "µm", "The distance from one slice to the next. Without it, a stack is projected."),
}
PARTS = ("channel", "position", "sheet")


class DataStep(QWidget):
    def __init__(self, session: Session, sources: Sources, actions: Actions) -> None:
        super().__init__()
        self._session = session
        self._sources = sources
        self.name = ElidedLabel()
        self.summary = label(role="quiet", wrap=True)
        self.fields = {key: NumberField(text[0], partial(self._calibrate, key)) for key, text in CALIBRATIONS.items()}
        self.choices = {part: narrow_combo(part.capitalize()) for part in PARTS}
        self._choice_labels = {part: label(part.capitalize()) for part in PARTS}
        self._field_rows: dict[str, tuple[QWidget, ...]] = {}
        self.project_z = named(
            QCheckBox("Track the projection"), "Track the projection", "Ignore z, and track x and y."
        )
        tip = "Show the channels together. The Image menu above the movie has each one's colour and contrast."
        self.composite = named(QCheckBox("Show all channels in colour"), "Show all channels in colour", tip)
        self._uncalibrated = label(role="quiet", wrap=True)
        self._notes_toggle = Disclosure("Notes")
        self.notes = label(role="quiet", wrap=True)
        add = small_button(
            fill_menu("Add", self, actions.add_reference, actions.add_points, actions.add_masks, actions.add_movie)
        )
        heading = numbered(1, label("Data", "heading"), None, small_button(actions.open), add)
        parts = (
            self.name,
            self.summary,
            self._form(),
            self.composite,
            self.project_z,
            self._uncalibrated,
            self._notes_toggle,
            self.notes,
        )
        self.setLayout(column(heading, *parts, spacing=4))
        self._notes_toggle.clicked.connect(self._show)
        self._notes_toggle.click()
        self.composite.clicked.connect(session.show_all_channels)
        self.project_z.clicked.connect(lambda on: session.document.change_settings(project_z=on))
        for signal in (session.document.changed, session.view.display_changed):
            signal.connect(self._show)

    def _form(self) -> QGridLayout:
        form = QGridLayout()
        form.setVerticalSpacing(3)
        for line, (key, (text, unit, tip)) in enumerate(CALIBRATIONS.items()):
            field = self.fields[key]
            field.setPlaceholderText("not known")
            field.setToolTip(tooltip(tip))
            field.refused.connect(self._session.complain)
            self._field_rows[key] = (label(text), field, label(unit))
            for place, widget in enumerate(self._field_rows[key]):
                form.addWidget(widget, line, place)
        for line, part in enumerate(PARTS, len(CALIBRATIONS)):
            form.addWidget(self._choice_labels[part], line, 0)
            form.addWidget(self.choices[part], line, 1, 1, 2)
            self.choices[part].activated.connect(partial(self._choose, part))
        return form

    def _calibrate(self, key: str, value: float | None) -> None:
        self._session.document.calibrate(key, value)

    def _choose(self, part: str, index: int) -> None:
        # The box shows what is open, and moves only when the new part has been read.
        self._show()
        if index == self.choices[part].currentIndex():
            return
        if part == "channel":
            self._sources.show_channel(index + 1)
        else:
            self._sources.read_again(part, index + 1)

    def _show(self) -> None:
        project = self._session.project
        source = project.source
        self.name.show_text(EXAMPLES.get(source.example or "", source.name), "\n".join(map(str, source.paths)))
        self.summary.setText(_summary(project))
        for key, field in self.fields.items():
            field.show_value(getattr(project.calibration, key))
        self.fields["pixel_size_um"].setPlaceholderText("not needed" if project.unit == "um" else "not known")
        is_stack = project.movie is not None and project.movie.slices > 1
        for widget in self._field_rows["z_step_um"]:
            widget.setVisible(is_stack or project.calibration.z_step_um is not None)
        self.project_z.setVisible(is_stack or (project.spots is not None and project.spots.dimensions == 3))
        self.project_z.setChecked(project.settings.project_z)
        for part, (names, chosen) in _parts(project, self._session.movie).items():
            combo = self.choices[part]
            combo.clear()
            combo.setPlaceholderText("One for each track")  # of sheets, where several were read
            combo.addItems(list(names))
            combo.setCurrentIndex(chosen - 1)
            for widget in (combo, self._choice_labels[part]):
                widget.setVisible(len(names) > 1)
        self.composite.setVisible(self.choices["channel"].count() > 1)
        self.composite.setChecked(bool(self._session.view.display.composite))
        missing = [
            name
            for name, unit in (("pixels", project.units.length), ("frames", project.units.time))
            if unit in ("px", "frame")
        ]
        self._uncalibrated.setText(f"Results will be in {' and '.join(missing)}.")
        self._uncalibrated.setVisible(bool(missing))
        result = project.result
        told = (*result.warnings, *project.notes, *result.notes) if result else (*project.notes, *depth_notes(project))
        notes = list(dict.fromkeys(told))
        self._notes_toggle.setText(counted(len(notes), "note"))
        self._notes_toggle.setVisible(bool(notes))
        self.notes.setText("\n".join(f"• {note}" for note in notes))
        self.notes.setVisible(bool(notes) and self._notes_toggle.is_open)


def _parts(project: Project, movie: Movie | None) -> dict[str, tuple[tuple[str, ...], int]]:
    source = project.source
    return {
        "channel": (movie.channel_names, movie.channel) if movie else ((), 0),
        "position": (movie.position_names, movie.position) if movie else ((), 0),
        "sheet": (source.sheet_names, source.options.sheet or 0),
    }


def _summary(project: Project) -> str:
    movie = project.movie
    source = project.source
    lines = []
    if movie is not None:
        depth = f" × {movie.slices}" if movie.slices > 1 else ""
        lines.append(f"{counted(movie.frame_count, 'frame')} of {movie.width} × {movie.height}{depth} pixels")
    if not project.calibration.clock.is_even:
        lines.append("Each frame has its own time stamp")
    if project.spots is not None and project.spot_search is None:
        origin = f" from {source.table_path.name}" if source.table_path and source.movie_path else ""
        unit = "µm" if project.unit == "um" else "pixels"
        lines.append(f"{counted(len(project.spots), 'point')} in {unit}{origin}")
    if source.masks_path is not None:
        lines.append(f"Masks: {source.masks_path.name}")
    if source.reference_path is not None:
        lines.append(f"Reference: {source.reference_path.name}")
    return "\n".join(lines)
