"""The faults in words."""

import math

import numpy as np

from trimgui.data.calibration import Units
from trimgui.data.frame_faults import FrameFaults

MOST_NAMED = 6
"""Stretches or jumps in one note; the rest are counted."""


def fault_notes(faults: FrameFaults, units: Units) -> tuple[str, ...]:
    notes = []
    for frames, fault in ((faults.blank, "blank"), (faults.blurred, "out of focus")):
        if len(frames) == 1:
            notes.append(f"Frame {frames[0]} is {fault}, so it was left out and tracks were joined across it.")
        elif frames:
            named = _listed(_stretches(frames))
            notes.append(f"Frames {named} are {fault}, so they were left out and tracks were joined across them.")
    if faults.jumps:
        jumps = [
            f"by {_rounded(math.hypot(*jump) * units.length_scale)} {units.length_label} at frame {frame}"
            for frame, jump in zip(faults.jump_frames, faults.jumps, strict=True)
        ]
        notes.append(
            f"The stage jumped {_listed(jumps)}; tracks were joined across that, and positions stay as in the image."
        )
    return tuple(notes)


def _stretches(frames: tuple[int, ...]) -> list[str]:
    stretches = np.split(frames, np.flatnonzero(np.diff(frames) > 1) + 1)
    return [f"{each[0]} to {each[-1]}" if len(each) > 1 else f"{each[0]}" for each in stretches]


def _listed(items: list[str]) -> str:
    if len(items) > MOST_NAMED:
        items = [*items[:MOST_NAMED], f"{len(items) - MOST_NAMED} more"]
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"


def _rounded(length: float) -> str:
    return np.format_float_positional(length, precision=3, fractional=False, trim="-")
