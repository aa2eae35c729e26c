"""One row for each shown track."""

import numpy as np
from PySide6.QtWidgets import QWidget

from trimgui.data.wording import counted
from trimgui.gui.state.scene import nearest_index
from trimgui.gui.state.session import Session
from trimgui.gui.widgets.array_table import ArrayTable, Column
from trimgui.gui.widgets.basics import ElidedLabel, column
from trimgui.gui.words import percent, short


class TrackTable(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.title = ElidedLabel("heading")
        self.table = ArrayTable("Tracks", sortable=True)
        self.setLayout(column(self.title, self.table, spacing=4))
        self.table.picked.connect(self._pick)
        session.scene_changed.connect(self._fill)
        session.view.selection_changed.connect(self._follow_selection)

    def _fill(self) -> None:
        scene = self._session.scene
        units, extents, shown = scene.project.units, scene.extents, scene.passes
        duration, speed = extents.duration[shown] * units.time_scale, extents.speed[shown] * units.speed_scale
        time_unit = "s" if units.time == "s" else "frames"
        self.table.show_columns(
            [
                Column("Track", "The track's id, as in the exported table.", scene.tracks.ids),
                Column(f"Duration\n({time_unit})", "From its first frame to its last.", duration, short),
                Column(f"Speed\n({units.speed_label})", "The length of its path over its duration.", speed, short),
                Column(
                    "Weakest\nlink", "The probability of its least sure link.", extents.weakest_link[shown], percent
                ),
            ]
        )
        self.title.show_text(self._heading())
        self._follow_selection()

    def _heading(self) -> str:
        scene = self._session.scene
        shown, every = len(scene.tracks.ids), len(scene.passes)
        if not every:
            return "No tracks" if scene.project.result else "No tracks yet"
        text = counted(every, "track") + ("" if scene.project.result else " from the file")
        return text if shown == every else f"{shown:,} of {text}"

    def _follow_selection(self) -> None:
        selected, ids = self._session.view.selected, self._session.scene.tracks.ids
        self.table.show_item(None if selected is None else int(np.searchsorted(ids, selected)))

    def _pick(self, item: int) -> None:
        view, scene = self._session.view, self._session.scene
        track_id = int(scene.tracks.ids[item])
        track = scene.track(track_id)
        row = nearest_index(track.frame, view.frame)
        self._session.go_to(int(track.frame[row]))
        view.place_wanted.emit(*track.xy[row].tolist())
        view.pick(track_id)
