"""The OSPA error over time, and the scores against a reference."""

import math
from dataclasses import dataclass

from PySide6.QtWidgets import QBoxLayout, QFrame, QMenu

from trimgui.analysis.ospa import ospa_curve, positions
from trimgui.analysis.scores import Scores, covers_only_some, score_tracks
from trimgui.data.errors import TrimError
from trimgui.data.progress import Progress
from trimgui.data.project import Project
from trimgui.editing.marks import made_by_hand
from trimgui.gui.canvas.captions import round_length
from trimgui.gui.commands.actions import Actions
from trimgui.gui.commands.menus import fill_menu
from trimgui.gui.state.scene import DrawnScene
from trimgui.gui.state.session import Session
from trimgui.gui.widgets.basics import ElidedLabel, add_to_menu, column, label, panel, row, small_button
from trimgui.gui.widgets.number_field import NumberField
from trimgui.gui.widgets.time_plot import Curve, TimePlot, outline_rows
from trimgui.gui.words import short, tooltip

DEFAULT_ORDER = 1.0
# An organelle that is misplaced by more than this share of the scene's width might as well be missing.
CUTOFF_SHARE = 0.1
EXPLANATION = (
    "The mean error per organelle in a frame, known as OSPA; lower is better. Its position part comes from "
    "organelles that are misplaced, its count part from those that are missed or extra. Click a peak to see that frame."
)
PARTIAL = "The reference covers only some organelles or frames, so only those are scored."
NO_REFERENCE = (
    "There is no reference, so this is not the tracking error. It shows how far the tracks lie from the detected "
    "spots; a spot in no track and a bridged gap each count as the cutoff. Add a reference to measure the error."
)


@dataclass(frozen=True, eq=False)
class _Errors:
    curves: list[Curve]
    mean: float
    partial: bool


class OspaPanel(QFrame):
    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__()
        self._session = session
        self._runner = session.new_runner()
        self._order = DEFAULT_ORDER
        self._compact = False
        self._typed_cutoff: float | None = None
        self.plot = TimePlot(session, "OSPA error")
        self.title = ElidedLabel("heading")
        self.scores = ElidedLabel()
        self.order, self.cutoff = NumberField("Order", self._set_order), NumberField("Cutoff", self._set_cutoff)
        self._unit = label(role="quiet")
        self.order.setToolTip(tooltip("A higher order weighs large errors more. The paper uses 1."))
        self.cutoff.setToolTip(
            tooltip("What a missed or extra organelle costs. Left empty it follows the scene; the paper uses 30 µm.")
        )
        for field, digits in ((self.order, "0000"), (self.cutoff, "000000")):
            field.setFixedSize(self.fontMetrics().horizontalAdvance(digits), self.fontMetrics().height() + 4)
            field.refused.connect(session.complain)
        self._heading = heading = row(self.title, self.plot.key, spacing=0, stretch=self.title)
        settings = (label("Order", "quiet"), self.order, label("Cutoff", "quiet"), self.cutoff, self._unit)
        menu = QMenu("Cutoff", self)
        add_to_menu(menu, panel(row(*settings, spacing=4, margin=6)))
        self.settings = small_button(menu, "How the error is measured: the order and the cutoff of OSPA.")
        references = fill_menu("Add a reference", self, actions.add_reference, actions.compare_with_traces)
        self.add_reference = small_button(references, "Tracks from a file, or those that you made by hand.")
        foot = row(self.scores, self.add_reference, self.settings, spacing=4, stretch=self.scores)
        self.setProperty("role", "card")
        self.setLayout(column(heading, self.plot, foot, spacing=2, margin=5, stretch=self.plot))
        session.document.opened.connect(self._forget_cutoff)
        session.scene_changed.connect(self._measure)
        session.view.selection_changed.connect(self.plot.show_selection)

    @property
    def _cutoff(self) -> float:
        scene = self._session.scene
        left, top, right, bottom = scene.box
        side = max(right - left, bottom - top) * scene.project.units.length_scale
        return self._typed_cutoff or round_length(CUTOFF_SHARE * side)

    def set_compact(self, compact: bool) -> None:
        directions = QBoxLayout.Direction
        self._heading.setDirection(directions.TopToBottom if compact else directions.LeftToRight)
        self._heading.setStretchFactor(self.title, int(not compact))
        self._compact = compact
        self._name_buttons()

    def _name_buttons(self) -> None:
        cutoff = f"{short(self._cutoff)} {self._session.scene.project.units.length_label}"
        self.settings.setText("… " if self._compact else f"Cutoff {cutoff} ")
        self.add_reference.setText("Reference " if self._compact else "Add a reference ")

    def _forget_cutoff(self) -> None:
        self._typed_cutoff = None

    def _set_order(self, order: float | None) -> None:
        if order is not None and order < 1:
            raise TrimError(f"The OSPA order cannot be {order:g}; give a number of 1 or more.")
        self._order = order or DEFAULT_ORDER
        self._measure()

    def _set_cutoff(self, cutoff: float | None) -> None:
        if cutoff is not None and cutoff <= 0:
            raise TrimError(f"The OSPA cutoff cannot be {cutoff:g}; give a distance above zero.")
        self._typed_cutoff = cutoff
        self._measure()

    def _measure(self) -> None:
        scene = self._session.scene
        order = self._order
        cutoff = self._cutoff
        self.order.show_value(order)
        self.cutoff.show_value(self._typed_cutoff)
        self.cutoff.setPlaceholderText(short(cutoff))
        self._name_buttons()
        self.add_reference.setVisible(scene.project.result is not None and not len(scene.reference))
        self._unit.setText(scene.project.units.length_label)
        self.plot.show_selection()
        if scene.project.result is None:
            self._runner.cancel()
            self.title.show_text("Tracking error (OSPA)", EXPLANATION)
            self.scores.show_text("Appears after tracking.")
            self._plot([], scene)
            return
        explanation = EXPLANATION if len(scene.reference) else NO_REFERENCE
        title = f"{title_for(scene.project)} (OSPA)"
        self.title.show_text(title, f"{title}. {explanation}")
        self.scores.show_text("Measuring…")
        self._runner.start(
            lambda progress: _errors(scene, order, cutoff, self._session.giving_way(progress)),
            lambda errors: self._show_errors(errors, scene),
            self._show_refusal,
        )

    def _plot(self, curves: list[Curve], scene: DrawnScene) -> None:
        self.plot.peaks = curves[0] if curves else None
        self.plot.show_curves(curves, scene.project.units.length_label, scene.frames)

    def _show_errors(self, errors: _Errors, scene: DrawnScene) -> None:
        project = scene.project
        order = self._order
        cutoff = self._cutoff
        self._plot(errors.curves, scene)
        mean = f"Mean {short(errors.mean, 2)} {project.units.length_label}"
        if not len(scene.reference):
            self.scores.show_text(mean, NO_REFERENCE)
            return
        if errors.partial:
            self.title.show_text(f"{title_for(project)} (OSPA, covered part)", f"{PARTIAL} {EXPLANATION}")
        self.scores.show_text(mean)
        size = project.calibration.pixel_size_um if project.unit == "um" else None
        self._runner.start(
            lambda progress: score_tracks(
                scene.tracks,
                scene.reference,
                project.units,
                order=order,
                cutoff=cutoff,
                pixel_size=size,
                progress=self._session.giving_way(progress),
            ),
            lambda scores: self.scores.show_text(
                f"{mean} · link F1 {scores.link_f1:.3f}", _all_scores(scores, project.units.length_label)
            ),
            self._show_refusal,
        )

    def _show_refusal(self, error: TrimError) -> None:
        self.scores.show_text(str(error))


def title_for(project: Project) -> str:
    if project.reference is None or not len(project.reference):
        return "Distance from tracks to spots"
    if made_by_hand(project.reference):
        return "Error against your tracks by hand"
    if project.source.reference_path is not None:
        return f"Error against {project.source.reference_path.name}"
    return "Error against the truth" if project.source.example else "Error against the file's tracks"


def _errors(scene: DrawnScene, order: float, cutoff: float, progress: Progress) -> _Errors:
    progress("Measuring the error", 0)
    has_reference = len(scene.reference) > 0
    partial = has_reference and covers_only_some(scene.tracks, scene.reference)
    other = positions(scene.reference) if has_reference else scene.spots
    scale = scene.project.units.length_scale
    curve = ospa_curve(positions(scene.tracks), other, scale, order, cutoff, partial, progress)
    parts = (("Total", "blue", curve.total), ("Position", "green", curve.position), ("Count", "orange", curve.count))
    curves: list[Curve] = []
    for name, colour, values in parts:
        rows = outline_rows(curve.frame, values)
        # The total is often all count or all position, so it is wide enough to show from under them.
        curves.append(Curve(name, colour, curve.frame[rows], values[rows], width=1.0 if curves else 2.6))
    return _Errors(curves, float(curve.total.mean()) if len(curve.total) else math.nan, partial)


def _all_scores(scores: Scores, unit: str) -> str:
    lines = [
        f"Mean error per organelle (OSPA): {short(scores.ospa)} {unit}",
        f"Position part: {short(scores.ospa_position)} {unit}; count part: {short(scores.ospa_count)} {unit}",
        f"Links that the reference has too (precision): {scores.link_precision:.3f}",
        f"The reference's links that were found (recall): {scores.link_recall:.3f}",
        f"Both together, where 1 is perfect (link F1): {scores.link_f1:.3f}",
        f"Organelles that stay one track (identity F1): {scores.identity_f1:.3f}",
        f"ISBI 2012: α {scores.alpha:.3f}, β {scores.beta:.3f}, JSC {scores.jsc:.3f}",
        f"Position error (RMSE): {short(scores.rmse)} {unit}",
    ]
    return "\n".join([*lines, PARTIAL] if scores.partial else lines)
