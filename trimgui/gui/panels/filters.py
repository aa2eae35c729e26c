"""Filters on a track's duration, displacement and speed, each with its histogram."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import QCheckBox, QWidget

from trimgui.data.calibration import Units
from trimgui.data.errors import TrimError
from trimgui.data.settings import Range, TrackFilter
from trimgui.data.wording import counted
from trimgui.editing.marks import CHECKED
from trimgui.gui.state.session import Session
from trimgui.gui.widgets.basics import ElidedLabel, Placeholder, button, column, label, panel, row
from trimgui.gui.widgets.number_field import NumberField
from trimgui.gui.widgets.range_bar import RangeBar
from trimgui.gui.words import short

NAMES = ("duration", "displacement", "speed")
# A typed 0.3 s at 0.1 s a frame must mean 3 frames, not 2.9999999999999996.
KEPT_DIGITS = 12


def _unit_of(name: str, units: Units) -> tuple[str, float]:
    return {
        "duration": ("s" if units.time == "s" else "frames", units.time_scale),
        "displacement": (units.length_label, units.length_scale),
        "speed": (units.speed_label, units.speed_scale),
    }[name]


class FilterRow(QWidget):
    """The bar works in stored values, the fields in the user's units."""

    def __init__(self, session: Session, name: str) -> None:
        super().__init__()
        self._session = session
        self._name = name
        self._title = ElidedLabel()
        self.bar = RangeBar(f"Histogram of {name}", 36)
        self.fields = [
            NumberField(f"{word} {name}", partial(self._type, side), 4) for side, word in enumerate(("Least", "Most"))
        ]
        for field in self.fields:
            field.setFixedWidth(self.fontMetrics().horizontalAdvance("00000") + 6)
            field.refused.connect(session.complain)
        heading = row(self._title, self.fields[0], label("–", "quiet"), self.fields[1], spacing=2, stretch=self._title)
        self.setLayout(column(heading, self.bar, spacing=2, stretch=self.bar))
        self.bar.moved.connect(self._limit)
        session.scene_changed.connect(self._show_values)
        session.document.changed.connect(self._show_limits)

    @property
    def _limits(self) -> Range:
        limits: Range = getattr(self._session.project.filter, self._name)
        return limits

    @property
    def _scale(self) -> float:
        return _unit_of(self._name, self._session.project.units)[1]

    def _show_values(self) -> None:
        values = getattr(self._session.scene.extents, self._name)
        self.bar.show_values(values, 0.0, float(values.max(initial=0)))
        self._show_limits()

    def _show_limits(self) -> None:
        self._title.show_text(f"{self._name.capitalize()} ({_unit_of(self._name, self._session.project.units)[0]})")
        self.bar.show_limits(self._limits)
        for field, limit, end in zip(self.fields, self._limits, self.bar.span, strict=True):
            field.show_value(None if limit is None else limit * self._scale)
            field.setPlaceholderText(short(end * self._scale))

    def _type(self, side: int, value: float | None) -> None:
        limit = None if value is None else float(f"{value / self._scale:.{KEPT_DIGITS}g}")
        least, most = (self._limits[0], limit) if side else (limit, self._limits[1])
        if least is not None and most is not None and least > most:
            raise TrimError(f"The least {self._name} cannot lie above the most; change the other limit first.")
        self._limit((least, most))

    def _limit(self, limits: Range) -> None:
        changed: dict[str, Any] = {self._name: limits}
        self._session.document.change(filter=replace(self._session.project.filter, **changed))


class Filters(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.rows = {name: FilterRow(session, name) for name in NAMES}
        self.summary = ElidedLabel("quiet")
        self.reset = button("Show all", lambda: session.document.change(filter=TrackFilter()))
        self.checked_only = QCheckBox("Only checked tracks")
        self.checked_only.clicked.connect(self._keep_checked)
        content = column(
            *self.rows.values(), self.checked_only, row(self.summary, self.reset, stretch=self.summary), margin=6
        )
        for index in range(len(NAMES)):
            content.setStretch(index, 1)
        self._placeholder = Placeholder(panel(content))
        self.setLayout(self._placeholder)
        session.scene_changed.connect(self._show)

    def _keep_checked(self, only: bool) -> None:
        self._session.document.change(filter=replace(self._session.project.filter, checked_only=only))

    def _show(self) -> None:
        scene = self._session.scene
        self.checked_only.setChecked(scene.project.filter.checked_only)
        self.checked_only.setVisible(scene.project.filter.checked_only or CHECKED in scene.tracks.features)
        hidden = int((~scene.passes).sum())
        self._placeholder.say("" if len(scene.passes) else "Once there are tracks, you can hide short or still ones.")
        self.summary.show_text(f"{counted(hidden, 'track')} left out" if hidden else "Drag the handles.")
        self.reset.setEnabled(scene.project.filter != TrackFilter())
