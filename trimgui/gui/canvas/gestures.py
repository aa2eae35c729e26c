"""What a click or a drag on the movie means under each tool."""

import numpy as np

from trimgui.data.arrays import Floats
from trimgui.data.region import Region
from trimgui.gui.canvas.picking import Pointer
from trimgui.gui.commands.by_hand import ByHand
from trimgui.gui.commands.corrections import Corrections
from trimgui.gui.commands.examples import Examples
from trimgui.gui.questions.marks import Marks
from trimgui.gui.state.session import Session
from trimgui.gui.state.signal import Signal
from trimgui.gui.state.view import MARKING_TOOLS, Tool

HINTS = {
    Tool.LASSO: "Drag round the tracks to select; with Shift, add them. Esc ends.",
    Tool.TRACE: "Click an organelle to start a track. With Shift, the click does not snap. Esc ends.",
    Tool.EVENT: "Click the first of the two tracks that divide or fuse. Esc ends.",
    Tool.EXAMPLES: "Click a few of the objects that you want, the faintest too; click one again to drop it. Esc ends.",
    Tool.CUT: "Click a link to cut it. Esc ends.",
    Tool.JOIN: "Click the first of the two tracks. Esc ends.",
    Tool.ADD: "Click an organelle that has no spot. Esc ends.",
    Tool.MOVE: "Drag a spot to where it belongs. Esc ends.",
    Tool.REMOVE: "Click a spot that is no organelle. Esc ends.",
    Tool.REGION: "Drag round the region, or click its corners and double-click the last. Esc cancels.",
    Tool.LANDMARK: "Drag round the landmark, or double-click a point. Esc cancels.",
    Tool.LINE: "Drag along the way out, or click its corners and double-click the last. Esc cancels.",
}


class Gestures:
    """`sketch` holds the points of an outline or a move that is under way."""

    def __init__(
        self, session: Session, corrections: Corrections, by_hand: ByHand, examples: Examples, marks: Marks
    ) -> None:
        self.sketched: Signal[[]] = Signal()
        self.sketch: list[Floats] = []
        self._session = session
        self._view = session.view
        self._corrections = corrections
        self._by_hand = by_hand
        self._examples = examples
        self._marks = marks
        self._held_spot: int | None = None
        self._freehand = False
        session.view.tool_changed.connect(self._drop_sketch)
        examples.changed.connect(self.sketched.emit)
        # A spot's row means nothing in another scene, and its place nothing in another frame.
        session.scene_changed.connect(self._drop_held_spot)
        session.view.frame_changed.connect(self._drop_held_spot)

    @property
    def hint(self) -> str:
        if self._view.tool is Tool.JOIN and self._view.selected is not None:
            return f"Click the track to join to track {self._view.selected}. Esc ends."
        if self._view.tool is Tool.EVENT and self._view.selected is not None:
            return f"Click the track that leaves or joins track {self._view.selected}. Esc ends."
        if self._view.tool is Tool.TRACE and self._by_hand.last_place is not None:
            return "Click the same organelle in this frame; → skips a frame, and Enter ends the track."
        return HINTS.get(self._view.tool, "")

    def examples_in(self, frame: int) -> Floats:
        return np.reshape([(at.x, at.y) for at in self._examples.places if at.frame == frame], (-1, 2))

    def press(self, pointer: Pointer) -> bool:
        """Whether the tool takes the drag that may follow; otherwise it pans the view."""
        if self._view.tool in (*MARKING_TOOLS, Tool.LASSO):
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
                self._corrections.move_spot(spot, pointer.xy)
        elif self._view.tool is Tool.LASSO:
            self._close_lasso(pointer)
        elif self._view.tool is Tool.LINE:
            if self._freehand:
                self.finish_outline()
        elif len(self.sketch) > 2 and (self._freehand or np.hypot(*(pointer.xy - self.sketch[0])) < pointer.reach):
            self.finish_outline()

    def double_click(self, pointer: Pointer) -> None:
        """An organelle that rests is clicked twice at one place, which is no double click."""
        if self._view.tool is Tool.TRACE:
            self.click(pointer)
        self.finish_outline()

    def finish_outline(self) -> None:
        marks = self._marks
        tool = self._view.tool
        if tool not in MARKING_TOOLS or not self.sketch:
            return
        least, add = {
            Tool.REGION: (3, marks.add_region),
            Tool.LANDMARK: (1, marks.add_landmark),
            Tool.LINE: (2, marks.add_line),
        }[tool]
        # Marks belong to the sample as it lay before any jump of the stage.
        jumped = self._session.project.faults.offset_at(np.array([self._view.frame]), 2)
        corners = tuple(dict.fromkeys((round(x, 4), round(y, 4)) for x, y in (self.sketch - jumped).tolist()))
        if len(corners) >= least:
            self._view.set_tool(Tool.SELECT)
            add(corners)

    def point_at(self, pointer: Pointer) -> None:
        """Before the menu of a right click, which acts on the selection."""
        if (track := pointer.track()) is not None and track not in self._view.selection:
            self._view.select(track)

    def click(self, pointer: Pointer) -> None:
        view = self._view
        corrections = self._corrections
        if view.tool is Tool.SELECT and not pointer.modified:
            view.pick(pointer.track())
        elif view.tool is Tool.SELECT and (track := pointer.track()) is not None:
            view.toggle(track)
        elif view.tool is Tool.TRACE:
            self._by_hand.click(pointer)
        elif view.tool is Tool.EXAMPLES:
            self._examples.click(pointer)
        elif view.tool is Tool.ADD:
            corrections.add_spot(pointer.frame, pointer.xy)
        elif view.tool is Tool.REMOVE and (spot := pointer.spot()) is not None:
            corrections.remove_spot(spot)
        elif view.tool is Tool.CUT and (link := pointer.link(view.selected)) is not None:
            corrections.cut_link(*link)
        elif view.tool in (Tool.JOIN, Tool.EVENT) and (track := pointer.track()) is not None:
            if view.selected is None or view.selected == track:
                view.select(None if view.selected == track else track)
            elif view.tool is Tool.JOIN:
                corrections.join_tracks(view.selected, track)
            else:
                corrections.add_event(view.selected, track, pointer.frame)

    def _close_lasso(self, pointer: Pointer) -> None:
        inside = pointer.tracks_within(self._sketched_region()) if len(self.sketch) >= 3 else []
        self._drop_sketch()
        self._view.select_all([*self._view.selection, *inside] if pointer.modified else inside)

    def _sketched_region(self) -> Region:
        return Region((tuple((round(float(x), 4), round(float(y), 4)) for x, y in self.sketch),))

    def _show(self, sketch: list[Floats]) -> None:
        self.sketch = sketch
        self.sketched.emit()

    def _drop_sketch(self) -> None:
        self._held_spot = None
        self._show([])

    def _drop_held_spot(self) -> None:
        if self._held_spot is not None:
            self._drop_sketch()
