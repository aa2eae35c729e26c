"""The OSPA error over time, and the scores against a reference."""

import math
from dataclasses import dataclass

from PySide6.QtWidgets import QFrame

from trimgui.analysis.ospa import ospa_curve, positions
from trimgui.analysis.scores import Scores, covers_only_some, score_tracks
from trimgui.data.errors import TrimError
from trimgui.data.progress import Progress
from trimgui.data.project import Project
from trimgui.gui.state.scene import Scene
from trimgui.gui.state.session import Session
from trimgui.gui.widgets.basics import ElidedLabel, column, label, row
from trimgui.gui.widgets.number_field import NumberField
from trimgui.gui.widgets.time_plot import Curve, TimePlot, outline_rows
from trimgui.gui.words import short, tooltip

DEFAULT_ORDER, DEFAULT_CUTOFF = 1.0, 30.0
EXPLANATION = (
    "OSPA is the mean error per organelle in a frame; lower is better. Its position part comes from organelles that "
    "are misplaced, its count part from those that are missed or extra. Click a peak to see that frame."
)
PARTIAL = "The reference covers only some organelles or frames, so only those are scored."
NO_REFERENCE = "There is no reference, so this shows how far the estimates lie from the detections, not from the truth."


@dataclass(frozen=True, eq=False)
class _Errors:
    curves: list[Curve]
    mean: float
    partial: bool


class OspaPanel(QFrame):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._runner = session, session.new_runner()
        self._order, self._cutoff = DEFAULT_ORDER, DEFAULT_CUTOFF
        self.plot = TimePlot(session, "OSPA error")
        self.title, self.scores = ElidedLabel("heading"), ElidedLabel()
        self.order, self.cutoff = NumberField("Order", self._set_order), NumberField("Cutoff", self._set_cutoff)
        self._unit = label(role="quiet")
        self.order.setToolTip(tooltip("A higher order weighs large errors more. The paper uses 1."))
        self.cutoff.setToolTip(tooltip("What a missed or extra organelle costs. The paper uses 30 µm."))
        for field, digits in ((self.order, "0000"), (self.cutoff, "000000")):
            field.setFixedSize(self.fontMetrics().horizontalAdvance(digits), self.fontMetrics().height() + 4)
            field.refused.connect(session.complain)
        heading = row(self.title, self.plot.key, stretch=self.title)
        settings = (label("Order", "quiet"), self.order, label("Cutoff", "quiet"), self.cutoff, self._unit)
        foot = row(self.scores, *settings, spacing=4, stretch=self.scores)
        self.setProperty("role", "card")
        self.setLayout(column(heading, self.plot, foot, spacing=2, margin=5, stretch=self.plot))
        session.scene_changed.connect(self._measure)
        session.view.selection_changed.connect(self.plot.show_selection)

    def _set_order(self, order: float | None) -> None:
        if order is not None and order < 1:
            raise TrimError(f"The OSPA order cannot be {order:g}; give a number of 1 or more.")
        self._order = order or DEFAULT_ORDER
        self._measure()

    def _set_cutoff(self, cutoff: float | None) -> None:
        if cutoff is not None and cutoff <= 0:
            raise TrimError(f"The OSPA cutoff cannot be {cutoff:g}; give a distance above zero.")
        self._cutoff = cutoff or DEFAULT_CUTOFF
        self._measure()

    def _measure(self) -> None:
        scene, order, cutoff = self._session.scene, self._order, self._cutoff
        self.order.show_value(order)
        self.cutoff.show_value(cutoff)
        self._unit.setText(scene.project.units.length_label)
        self.plot.show_selection()
        if scene.project.result is None:
            self._runner.cancel()
            self.title.show_text("OSPA error", EXPLANATION)
            self.scores.show_text("Appears after tracking.")
            self._plot([], scene)
            return
        self.title.show_text(title_for(scene.project), f"{title_for(scene.project)}. {EXPLANATION}")
        self.scores.show_text("Measuring…")
        self._runner.start(
            lambda progress: _errors(scene, order, cutoff, self._session.giving_way(progress)),
            lambda errors: self._show_errors(errors, scene),
            self._show_refusal,
        )

    def _plot(self, curves: list[Curve], scene: Scene) -> None:
        self.plot.peaks = curves[0] if curves else None
        self.plot.show_curves(curves, f"Error ({scene.project.units.length_label})", scene.frames)

    def _show_errors(self, errors: _Errors, scene: Scene) -> None:
        project, order, cutoff = scene.project, self._order, self._cutoff
        self._plot(errors.curves, scene)
        mean = f"Mean {short(errors.mean, 2)} {project.units.length_label}"
        if not len(scene.reference):
            self.scores.show_text(f"{mean} · no reference", NO_REFERENCE)
            return
        if errors.partial:
            self.title.show_text(f"{title_for(project)} (covered part)", f"{PARTIAL} {EXPLANATION}")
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
        return "OSPA: estimates against detections"
    if project.source.reference_path is not None:
        return f"OSPA error against {project.source.reference_path.name}"
    return "OSPA error against the truth" if project.source.example else "OSPA error against the file's tracks"


def _errors(scene: Scene, order: float, cutoff: float, progress: Progress) -> _Errors:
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
        f"Mean OSPA: {short(scores.ospa)} {unit}",
        f"Position part: {short(scores.ospa_position)} {unit}; count part: {short(scores.ospa_count)} {unit}",
        f"Links that the reference has too (precision): {scores.link_precision:.3f}",
        f"The reference's links that were found (recall): {scores.link_recall:.3f}",
        f"Link F1: {scores.link_f1:.3f}",
        f"ISBI 2012: α {scores.alpha:.3f}, β {scores.beta:.3f}, JSC {scores.jsc:.3f}",
        f"Position error (RMSE): {short(scores.rmse)} {unit}",
    ]
    return "\n".join([*lines, PARTIAL] if scores.partial else lines)
