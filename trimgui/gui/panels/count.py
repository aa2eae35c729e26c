"""The number of organelles over time."""

import numpy as np
from PySide6.QtWidgets import QFrame, QSizePolicy

from trimgui.data.arrays import Ints
from trimgui.gui.state.scene import DrawnScene, FrameIndex
from trimgui.gui.state.session import Session
from trimgui.gui.widgets.basics import ElidedLabel, column
from trimgui.gui.widgets.time_plot import Curve, TimePlot, outline_rows

EXPLANATION = (
    "The cardinality: the CPHD filter's most probable number of organelles in each frame, with its 95% band. "
    "“In tracks” counts the tracks that are shown, and follows your corrections and filters."
)


class CountPanel(QFrame):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._runner = session.new_runner()
        self.plot = TimePlot(session, "Number of organelles")
        self.plot.key.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.plot.key.setWordWrap(True)
        self.title = ElidedLabel("heading")
        self.title.show_text("Number of organelles", EXPLANATION)
        self.setProperty("role", "card")
        self.setLayout(column(self.title, self.plot, self.plot.key, spacing=2, margin=5, stretch=self.plot))
        session.scene_changed.connect(self._count)
        session.view.selection_changed.connect(self.plot.show_selection)

    def _count(self) -> None:
        scene = self._session.scene
        self.plot.empty_key = "Appears after tracking." if scene.project.result is None else ""
        self.plot.show_selection()
        self._runner.start(
            lambda _: count_curves(scene),
            lambda curves: self.plot.show_curves(curves, "Number", scene.frames, from_zero=False),
        )


def count_curves(scene: DrawnScene) -> list[Curve]:
    result = scene.project.result
    curves = []
    counted = result.cardinality if result else None
    if counted is not None:
        rows = outline_rows(counted.frame, counted.estimate, counted.low, counted.high)
        curves.append(Curve("Estimate", "blue", counted.frame[rows], counted.estimate[rows], width=2.2))
        curves.append(Curve("95%", "blue", counted.frame[rows], counted.high[rows], counted.low[rows]))
    frames = _counted_frames(scene)
    if len(scene.passes):
        curves.append(_tally("In&nbsp;tracks", "text", scene.tracks_by_frame, frames))
    elif len(scene.spots):
        curves.append(_tally("Points", "text", scene.spots_by_frame, frames))
    if len(scene.reference) and (result is not None or not len(scene.passes)):
        name = "True" if scene.project.source.example and not scene.project.source.reference_path else "Reference"
        curves.append(_tally(name, "orange", scene.reference_by_frame, frames))
    return curves


def _counted_frames(scene: DrawnScene) -> Ints:
    search = scene.project.spot_search
    frames = scene.frames
    if search is not None and search.frames:
        return np.array(search.frames)  # the others only repeat these, and hold no spots
    # The frames on either side of an empty stretch bring the curve down to zero; a table may hold every nth only.
    step = np.gcd.reduce(np.diff(frames))
    return np.unique(np.clip([frames - step, frames, frames + step], frames[0], frames[-1]))


def _tally(name: str, colour: str, index: FrameIndex, frames: Ints) -> Curve:
    count = index.counts(frames)
    rows = outline_rows(frames, count)
    return Curve(name, colour, frames[rows], count[rows], width=1.2)
