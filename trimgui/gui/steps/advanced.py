"""Under Advanced: the method, and what TRIM learned. Each value can be fixed by hand and reset."""

from PySide6.QtWidgets import QCheckBox, QGridLayout, QWidget

from trimgui.data.calibration import Units
from trimgui.data.parameters import QUANTITIES, Quantity, quantity_of
from trimgui.data.settings import Method
from trimgui.gui.commands.actions import Actions
from trimgui.gui.state.session import Session
from trimgui.gui.steps.heading import narrow_combo
from trimgui.gui.widgets.basics import column, label, row, small_button
from trimgui.gui.widgets.number_field import NumberField
from trimgui.gui.words import short, tooltip

METHODS: dict[Method, str] = {
    "whole-movie": "Whole movie (best)",
    "filter": "Frame by frame",
    "paper": "The paper's filter",
    "phd": "PHD filter, to compare",
}
METHOD_TIP = (
    "Whole movie uses past and future frames, rates each link and takes corrections.\n"
    "Frame by frame is the CPHD filter with learned values.\n"
    "The paper's filter uses the constants of Maroulas and Nebenführ (2015).\n"
    "The PHD filter is the simpler one that the paper compares with; its count is less steady."
)


class ValueRow:
    """The learned value shows in grey; a typed one is fixed, and its box is ticked."""

    def __init__(self, session: Session, quantity: Quantity) -> None:
        self._session = session
        self._quantity = quantity
        self.fixed = QCheckBox(quantity.label)
        self.unit = label(role="quiet")
        self.field = NumberField(quantity.label, self._fix, 4)
        self.field.setMinimumWidth(self.field.fontMetrics().horizontalAdvance("0.000000"))
        for widget in (self.fixed, self.field):
            widget.setToolTip(tooltip(f"{quantity.explanation} Tick or type to fix it; untick to have it learned."))
        self.field.refused.connect(session.complain)
        self.fixed.clicked.connect(self._tick)

    def show(self) -> None:
        project = self._session.project
        keys = self._quantity.keys()
        key = next((key for key in project.settings.fixed if key in keys), None)
        learned = self._learned()
        self.fixed.setChecked(key is not None)
        self.field.show_value(None if key is None else project.settings.fixed[key])
        self.field.setPlaceholderText("auto" if learned is None else short(learned))
        # A fixed value keeps the unit in which it was given.
        self.unit.setText(self._quantity.unit_label(project.units if key is None else Units(*keys[key])))
        for widget in (self.fixed, self.field):
            widget.setEnabled(project.settings.method != "paper")

    def _learned(self) -> float | None:
        project = self._session.project
        if project.result is None or project.result.parameters is None:
            return None
        return float(getattr(project.result.parameters, self._quantity.name)) * self._quantity.scale(project.units)

    def _tick(self, fixed: bool) -> None:
        learned = self._learned()
        self._fix(float(f"{learned:.4g}") if fixed and learned is not None else None)
        if fixed:
            self.field.setFocus()

    def _fix(self, value: float | None) -> None:
        project = self._session.project
        keys = self._quantity.keys()
        fixed = {key: each for key, each in project.settings.fixed.items() if key not in keys}
        if value is not None:
            usual = self._quantity.key(project.units.length, project.units.time)
            key = next((key for key in project.settings.fixed if key in keys), usual)
            quantity_of(key, value)
            fixed[key] = value
        self._session.document.change_settings(fixed=fixed)


class Advanced(QWidget):
    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__()
        self._session = session
        self.method = narrow_combo("Method")
        self.method.addItems(list(METHODS.values()))
        self.method.setToolTip(tooltip(METHOD_TIP))
        self.rows = {quantity.name: ValueRow(session, quantity) for quantity in QUANTITIES}
        grid = QGridLayout()
        grid.setSpacing(2)
        for line, each in enumerate(self.rows.values()):
            for place, widget in enumerate((each.fixed, each.field, each.unit)):
                grid.addWidget(widget, line, place)
        self.reset = small_button("Reset all", "Have TRIM learn every value again.")
        load = small_button(actions.load_settings)
        save = small_button(actions.save_settings)
        hint = label("Learned values. Tick one to fix it.", "quiet", wrap=True)
        files = row(self.reset, None, load, save, spacing=3)
        self.setLayout(column(row(label("Method"), self.method), hint, grid, files, spacing=4))
        self.method.activated.connect(lambda index: session.document.change_settings(method=list(METHODS)[index]))
        self.reset.clicked.connect(lambda: session.document.change_settings(fixed={}))
        session.document.changed.connect(self._show)

    def _show(self) -> None:
        settings = self._session.project.settings
        self.method.setCurrentIndex(list(METHODS).index(settings.method))
        self.reset.setEnabled(bool(settings.fixed))
        for each in self.rows.values():
            each.show()
