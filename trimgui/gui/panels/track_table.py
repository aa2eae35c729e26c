"""One row for each shown track."""

import numpy as np
from PySide6.QtWidgets import QWidget

from trimgui.data.wording import counted
from trimgui.editing.marks import checked_ids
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
        self.table = ArrayTable("Tracks", sortable=True, several=True)
        self.setLayout(column(self.title, self.table, spacing=4))
        self.table.picked.connect(self._pick)
        self.table.several_picked.connect(
            lambda items: session.view.select_all(session.scene.tracks.ids[items].tolist())
        )
        session.scene_changed.connect(self._fill)
        session.view.selection_changed.connect(self._follow_selection)

    def _fill(self) -> None:
        scene = self._session.scene
        units = scene.project.units
        extents = scene.extents
        shown = scene.passes
        duration = extents.duration[shown] * units.time_scale
        speed = extents.speed[shown] * units.speed_scale
        time_unit = "s" if units.time == "s" else "frames"
        checked = set(checked_ids(scene.tracks).tolist())
        tip = "The track's id, as in the exported table. A tick marks a checked track."
        self.table.show_columns(
            [
                Column("Track", tip, scene.tracks.ids, lambda each: f"{each} ✓" if each in checked else str(each)),
                Column(f"Duration\n({time_unit})", "From its first frame to its last.", duration, short),
                Column(f"Speed\n({units.speed_label})", "The length of its path over its duration.", speed, short),
                Column(
                    "Weakest\nlink", "The probability of its least sure link.", extents.weakest_link[shown], percent
                ),
            ]
        )
        self._follow_selection()

    def _heading(self) -> str:
        scene = self._session.scene
        shown = len(scene.tracks.ids)
        every = len(scene.passes)
        selected = len(self._session.view.selection)
        if not every:
            return "No tracks" if scene.project.result else "No tracks yet"
        text = counted(every, "track") + ("" if scene.project.result else " from the file")
        counts = {"checked": len(checked_ids(scene.tracks)), "selected": selected if selected > 1 else 0}
        more = "".join(f", {count:,} {word}" for word, count in counts.items() if count)
        return (text if shown == every else f"{shown:,} of {text}") + more

    def _follow_selection(self) -> None:
        selection = np.array(self._session.view.selection, np.int64)
        ids = self._session.scene.tracks.ids
        self.table.show_items(np.searchsorted(ids, selection[np.isin(selection, ids)]).tolist())
        self.title.show_text(self._heading())

    def _pick(self, item: int) -> None:
        view = self._session.view
        scene = self._session.scene
        track_id = int(scene.tracks.ids[item])
        track = scene.track(track_id)
        row = nearest_index(track.frame, view.frame)
        self._session.go_to_place(int(track.frame[row]), track.position[row])
        view.pick(track_id)
