"""What all panels share: the current frame, the selection, and how tracks are drawn."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import Enum
from typing import Any

from trimgui.data.movie import Movie
from trimgui.gui.state.pictures import GREY
from trimgui.gui.state.signal import Signal


class Tool(Enum):
    SELECT = "Select"
    LASSO = "Lasso"
    TRACE = "By hand"
    CUT = "Cut link"
    JOIN = "Join"
    ADD = "Add spot"
    MOVE = "Move spot"
    REMOVE = "Remove spot"
    EVENT = "Add event"
    REGION = "Draw a region"
    LANDMARK = "Draw a landmark"
    LINE = "Draw a line, for a kymograph"
    EXAMPLES = "Click examples"


CORRECTING_TOOLS = (Tool.CUT, Tool.JOIN, Tool.ADD, Tool.MOVE, Tool.REMOVE, Tool.EVENT)
MARKING_TOOLS = (Tool.REGION, Tool.LANDMARK, Tool.LINE)
SETTING_TOOLS = (*MARKING_TOOLS, Tool.EXAMPLES)


class ColourBy(Enum):
    TRACK = "Track"
    SPEED = "Speed"
    TIME = "Time"
    STATE = "Run or pause"
    PROBABILITY = "Link probability"
    DEPTH = "Depth"


@dataclass(frozen=True)
class Display:
    """`trail` is in frames. `preview` circles the spots that Track would find.

    `slice` counts from 0, and is None for a stack's projection. `other_channel` is the movie through a channel that
    is only being looked at. `composite` has the number and colour of each channel that is shown together with the
    others, and is empty where one is shown alone.
    """

    colour_by: ColourBy = ColourBy.TRACK
    trail: int = 15
    whole_tracks: bool = True
    spots: bool = True
    reference: bool = False
    preview: bool = True
    scale_bar: bool = True
    legend: bool = True
    marks: bool = True
    colour_table: str = GREY
    slice: int | None = None
    other_channel: Movie | None = None
    composite: tuple[tuple[int, str], ...] = ()


class View:
    """`track_picked` says that the user asked to look at the selected track. `place_wanted` asks the movie to pan to
    an x and y, if that is out of sight.
    """

    def __init__(self) -> None:
        self.frame_changed: Signal[[]] = Signal()
        self.selection_changed: Signal[[]] = Signal()
        self.display_changed: Signal[[]] = Signal()
        self.tool_changed: Signal[[]] = Signal()
        self.track_picked: Signal[[]] = Signal()
        self.place_wanted: Signal[[float, float]] = Signal()
        self.frame = 0
        self.selection: tuple[int, ...] = ()
        self.display = Display()
        self.tool = Tool.SELECT

    @property
    def selected(self) -> int | None:
        """The track that was selected last, which the panels for one track show."""
        return self.selection[-1] if self.selection else None

    def set_frame(self, frame: int) -> None:
        if frame != self.frame:
            self.frame = int(frame)
            self.frame_changed.emit()

    def select(self, track_id: int | None) -> None:
        self.select_all(() if track_id is None else (track_id,))

    def select_all(self, track_ids: Iterable[int]) -> None:
        if (selection := tuple(dict.fromkeys(track_ids))) != self.selection:
            self.selection = selection
            self.selection_changed.emit()

    def toggle(self, track_id: int) -> None:
        others = [other for other in self.selection if other != track_id]
        self.select_all(others if track_id in self.selection else [*others, track_id])

    def pick(self, track_id: int | None) -> None:
        self.select(track_id)
        if track_id is not None:
            self.track_picked.emit()

    def set_display(self, **fields: Any) -> None:
        if (display := replace(self.display, **fields)) != self.display:
            self.display = display
            self.display_changed.emit()

    def set_tool(self, tool: Tool) -> None:
        if tool != self.tool:
            self.tool = tool
            self.tool_changed.emit()
