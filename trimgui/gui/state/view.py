"""What all panels share: the current frame, the selection, and how tracks are drawn."""

from dataclasses import dataclass, replace
from enum import Enum
from typing import Any

from PySide6.QtCore import QObject, Signal


class Tool(Enum):
    SELECT = "Select"
    CUT = "Cut link"
    JOIN = "Join"
    ADD = "Add spot"
    MOVE = "Move spot"
    REMOVE = "Remove spot"
    REGION = "Draw region"


class ColourBy(Enum):
    TRACK = "Track"
    SPEED = "Speed"
    TIME = "Time"
    STATE = "Run or pause"
    PROBABILITY = "Link probability"


@dataclass(frozen=True)
class Display:
    """`trail` is in frames. `preview` circles the spots that Track would find."""

    colour_by: ColourBy = ColourBy.TRACK
    trail: int = 15
    whole_tracks: bool = True
    spots: bool = True
    reference: bool = False
    preview: bool = True
    scale_bar: bool = True
    legend: bool = True


class View(QObject):
    frame_changed = Signal()
    selection_changed = Signal()
    display_changed = Signal()
    tool_changed = Signal()
    track_picked = Signal()
    """The user asked to look at the selected track."""
    place_wanted = Signal(float, float)
    """The movie should pan to this place, if it is out of sight."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.frame = 0
        self.selected: int | None = None
        self.display = Display()
        self.tool = Tool.SELECT

    def set_frame(self, frame: int) -> None:
        if frame != self.frame:
            self.frame = int(frame)
            self.frame_changed.emit()

    def select(self, track_id: int | None) -> None:
        if track_id != self.selected:
            self.selected = track_id
            self.selection_changed.emit()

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
