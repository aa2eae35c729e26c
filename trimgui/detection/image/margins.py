"""The blank margins about a cell that was cut out or clipped to black, which need not be searched."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trimgui.data.arrays import Flags
from trimgui.detection.image.marks import Box, covered
from trimgui.detection.image.noise import TILE

_WORTHWHILE = 3 / 4
_CLEARANCE = 2 * TILE  # of blank pixels about the content, for the filters; as much again is left for it to move


@dataclass(frozen=True, eq=False)
class Margins:
    """Outside the `box`, the sampled frames held only the value `blank`, and `marks`."""

    box: Box
    blank: float
    marks: Sequence[Box]

    def are_blank(self, frames: NDArray[Any]) -> Flags:
        """For each of (frames, slices, rows, columns), whether searching the box is searching it all."""
        top, bottom, left, right = self.box
        height, width = frames.shape[-2:]
        ignored = covered(self.marks, (0, 0), frames.shape)
        rows = slice(top and top + _CLEARANCE, bottom if bottom == height else bottom - _CLEARANCE)
        ignored[rows, left and left + _CLEARANCE : right if right == width else right - _CLEARANCE] = True
        return np.array([((frame == frame.dtype.type(self.blank)) | ignored).all() for frame in frames])


def find_margins(planes: NDArray[Any], marks: Sequence[Box]) -> Margins | None:
    """From some whole frames. None where the margins are narrow."""
    values = planes[:, :: TILE // 2, :: TILE // 2].ravel()
    blank = np.sort(values)[len(values) // 2]
    # Compression leaves traces about a mark.
    marks = [(top - TILE, bottom + TILE, left - TILE, right + TILE) for top, bottom, left, right in marks]
    content = (planes != blank).any(axis=0) & ~covered(marks, (0, 0), planes.shape)
    if not content.any():
        return None
    ends: list[int] = []
    for used in (content.any(axis=1), content.any(axis=0)):
        first, last = np.flatnonzero(used)[[0, -1]].tolist()
        ends += max(first - 2 * _CLEARANCE, 0), min(last + 1 + 2 * _CLEARANCE, len(used))
    top, bottom, left, right = ends
    wide = (bottom - top) * (right - left) < _WORTHWHILE * content.size
    return Margins((top, bottom, left, right), blank.item(), marks) if wide else None
