"""What a click or a drag on the movie means under each tool."""

import numpy as np
from PySide6.QtCore import QObject, Signal

from trimgui.data.arrays import Floats
from trimgui.data.region import Region
from trimgui.gui.canvas.picking import Pointer
from trimgui.gui.commands.corrections import Corrections
from trimgui.gui.state.session import Session
from trimgui.gui.state.view import Tool

HINTS = {
    Tool.CUT: "Click a link to cut it. Esc ends.",
    Tool.JOIN: "Click the first of the two tracks. Esc ends.",
    Tool.ADD: "Click an organelle that has no spot. Esc ends.",
    Tool.MOVE: "Drag a spot to where it belongs. Esc ends.",
    Tool.REMOVE: "Click a spot that is no organelle. Esc ends.",
    Tool.REGION: "Drag round the region, or click its corners and double-click the last. Esc cancels.",
}


class Gestures(QObject):
    """`sketch` holds the points of an outline or a move that is under way."""

    sketched = Signal()

    def __init__(self, session: Session, corrections: Corrections) -> None:
        super().__init__(session)
        self.sketch: list[Floats] = []
        self._session, self._view, self._corrections = session, session.view, corrections
        self._held_spot: int | None = None
        self._freehand = False
        session.view.tool_changed.connect(self._drop_sketch)
        # A spot's row means nothing in another scene, and its place nothing in another frame.
        session.scene_changed.connect(self._drop_held_spot)
        session.view.frame_changed.connect(self._drop_held_spot)

    @property
    def hint(self) -> str:
        if self._view.tool is Tool.JOIN and self._view.selected is not None:
            return f"Click the track to join to track {self._view.selected}. Esc ends."
        return HINTS.get(self._view.tool, "")

    def press(self, pointer: Pointer) -> bool:
        """Whether the tool takes the drag that may follow; otherwise it pans the view."""
        if self._view.tool is Tool.REGION:
            self._freehand = False
            self._show([*self.sketch, pointer.xy])
            return True
        if self._view.tool is Tool.MOVE and (spot := pointer.spot()) is not None:
            self._held_spot = spot
            self._show([pointer.scene.spots.xy[spot]])
            return True
        return False

    def drag(self, pointer: Pointer) -> None:
        if self._held_spot is not None:
            self._show([self.sketch[0], pointer.xy])
        elif self.sketch and np.hypot(*(pointer.xy - self.sketch[-1])) > pointer.reach / 2:
            self._freehand = self._freehand or len(self.sketch) == 1
            self._show([*self.sketch, pointer.xy])

    def release(self, pointer: Pointer) -> None:
        if (spot := self._held_spot) is not None:
            moved = len(self.sketch) > 1
            self._drop_sketch()
            if moved:
                self._corrections.move_spot(spot, *pointer.xy.tolist())
        elif len(self.sketch) > 2 and (self._freehand or np.hypot(*(pointer.xy - self.sketch[0])) < pointer.reach):
            self.finish_outline()

    def finish_outline(self) -> None:
        if self._view.tool is Tool.REGION and len(self.sketch) >= 3:
            outline = tuple((round(float(x), 4), round(float(y), 4)) for x, y in self.sketch)
            self._view.set_tool(Tool.SELECT)
            self._session.document.change_settings(region=Region((outline,)))

    def click(self, pointer: Pointer) -> None:
        view, corrections = self._view, self._corrections
        if view.tool is Tool.SELECT:
            view.pick(pointer.track())
        elif view.tool is Tool.ADD:
            corrections.add_spot(pointer.frame, *pointer.xy.tolist())
        elif view.tool is Tool.REMOVE and (spot := pointer.spot()) is not None:
            corrections.remove_spot(spot)
        elif view.tool is Tool.CUT and (link := pointer.link(view.selected)) is not None:
            corrections.cut_link(*link)
        elif view.tool is Tool.JOIN and (track := pointer.track()) is not None:
            if view.selected is None or view.selected == track:
                view.select(None if view.selected == track else track)
            else:
                corrections.join_tracks(view.selected, track)

    def _show(self, sketch: list[Floats]) -> None:
        self.sketch = sketch
        self.sketched.emit()

    def _drop_sketch(self) -> None:
        self._held_spot = None
        self._show([])

    def _drop_held_spot(self) -> None:
        if self._held_spot is not None:
            self._drop_sketch()
