"""What went wrong at the microscope: frames that show nothing of use, and jumps of the stage."""

from dataclasses import dataclass, replace

import numpy as np

from trimgui.data.arrays import Floats, Ints
from trimgui.data.spots import Spots
from trimgui.data.tracks import Tracks


@dataclass(frozen=True)
class FrameFaults:
    """`blank` and `blurred` are frames. From each of `jump_frames` on, all lies further by that one of `jumps`.

    All frames ascend. A jump has the unit and the axes of the positions.
    """

    blank: tuple[int, ...] = ()
    blurred: tuple[int, ...] = ()
    jump_frames: tuple[int, ...] = ()
    jumps: tuple[tuple[float, ...], ...] = ()

    @property
    def unusable(self) -> Ints:
        return np.array(sorted(self.blank + self.blurred), np.int64)

    def offset_at(self, frame: Ints, dimensions: int) -> Floats:
        """(n, d): the sum of the jumps up to each frame."""
        totals = np.cumsum([np.zeros(dimensions), *(jump[:dimensions] for jump in self.jumps)], axis=0)
        offset: Floats = totals[np.searchsorted(self.jump_frames, frame, "right")]
        return offset

    def stretched(self, factor: float) -> "FrameFaults":
        """With z multiplied by `factor`."""
        return replace(self, jumps=tuple((x, y, *(z * factor for z in rest)) for x, y, *rest in self.jumps))

    def shifted_spots(self, spots: Spots, sign: int) -> Spots:
        """With the jumps taken out (−1) or put back (+1)."""
        if not self.jumps:
            return spots
        offset = sign * self.offset_at(spots.frame, spots.dimensions)
        outlines = None if spots.outlines is None else spots.outlines.shifted(offset[:, :2])
        return replace(spots, position=spots.position + offset, outlines=outlines)

    def shifted_tracks(self, tracks: Tracks, sign: int) -> Tracks:
        """Likewise. Velocities never hold a jump, and so stay."""
        if not self.jumps:
            return tracks
        offset = sign * self.offset_at(tracks.frame, tracks.dimensions)
        return replace(tracks, position=tracks.position + offset, measured=tracks.measured + offset)


NO_FAULTS = FrameFaults()
