"""The column of steps. Track and Export never scroll out of sight."""

from PySide6.QtWidgets import QCheckBox, QFrame, QWidget

from trimgui.data.wording import counted
from trimgui.gui.commands.actions import Actions
from trimgui.gui.commands.examples import Examples
from trimgui.gui.commands.sources import Sources
from trimgui.gui.state.frames import SpotPreview, searches_movie
from trimgui.gui.state.session import Session
from trimgui.gui.steps.advanced import Advanced
from trimgui.gui.steps.data import DataStep
from trimgui.gui.steps.heading import Disclosure, numbered
from trimgui.gui.steps.spots import SpotsStep
from trimgui.gui.widgets.basics import FittingScroll, action_button, column, label, named, panel

WIDTH_IN_DIGITS = 32


def _rule() -> QFrame:
    rule = panel(column(), "rule")
    rule.setFixedHeight(1)
    return rule


class Sidebar(QWidget):
    def __init__(
        self, session: Session, preview: SpotPreview, sources: Sources, examples: Examples, actions: Actions
    ) -> None:
        super().__init__()
        self._session = session
        self.data = DataStep(session, sources, actions)
        self.spots = SpotsStep(session, preview, examples, actions)
        self.advanced = Advanced(session, actions)
        self.advanced_toggle = Disclosure("Advanced")
        self.track = action_button("Track", actions.track, "primary")
        self.export = action_button("Export…", actions.export, "primary")
        self.track_hint = label(role="quiet", wrap=True)
        self.export_hint = label(role="quiet", wrap=True)
        tip = "Look for fissions and fusions, and list them for review."
        self.branching = named(QCheckBox("Organelles divide and fuse"), "Organelles divide and fuse", tip)
        self.branching.clicked.connect(lambda on: session.document.change_settings(branching=on))
        self._advanced_scroll = FittingScroll(self.advanced)
        self._advanced_scroll.hide()
        first = FittingScroll(panel(column(self.data, _rule(), self.spots, spacing=9)))
        tracking = (
            numbered(3, self.track),
            self.branching,
            self.track_hint,
            self.advanced_toggle,
            self._advanced_scroll,
        )
        layout = column(first, _rule(), *tracking, _rule(), numbered(4, self.export), self.export_hint, margin=2)
        layout.setStretchFactor(first, 1)
        layout.setStretchFactor(self._advanced_scroll, 3)
        layout.addStretch(0)
        self.setLayout(layout)
        self.setMinimumWidth(WIDTH_IN_DIGITS * self.fontMetrics().horizontalAdvance("0"))
        self.advanced_toggle.clicked.connect(lambda: self._advanced_scroll.setVisible(self.advanced_toggle.is_open))
        for signal in (session.document.changed, session.scene_changed, session.view.display_changed):
            signal.connect(self._show_hints)

    def _show_hints(self) -> None:
        project = self._session.project
        hidden = int((~self._session.scene.passes).sum())
        self.branching.setChecked(project.settings.branching)
        other = self._session.view.display.other_channel if searches_movie(project) else None
        if other is not None and project.movie is not None:
            self.track_hint.setText(
                f"The tracks are of channel {project.movie.channel}; Track would use {other.channel}."
            )
        else:
            self.track_hint.setText("The settings have changed; press Track to use them.")
        self.track_hint.setVisible(other is not None or self._session.document.settings_changed)
        hints = [f"The filters leave out {counted(hidden, 'track')}."] if hidden else []
        if project.settings.subtract_drift:
            hints.append("Stage drift is subtracted.")
        if project.result is None and project.source.table_path is not None:
            hints.append("Before Track, this converts the table as it is.")
        self.export_hint.setText(" ".join(hints))
        self.export_hint.setVisible(bool(hints))
