"""Frames that are blank or out of focus, and jumps of the stage, found before linking."""

from trimgui.frame_quality.checking import find_faults
from trimgui.frame_quality.notes import fault_notes

__all__ = ["fault_notes", "find_faults"]
