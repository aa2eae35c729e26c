"""What belongs on the picture of one slice."""

from dataclasses import dataclass

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints
from trimgui.gui.state.scene import DrawnScene
from trimgui.gui.state.strokes import Strokes

HALF_THICKNESS = 1.5
"""In slices. An object shows in the slices on both sides of its own."""


@dataclass(frozen=True, eq=False)
class Slab:
    """The part of a scene within `reach` of the depth `z`, or all of it where that is None."""

    scene: DrawnScene
    strokes: Strokes
    z: float | None = None
    reach: float = 0.0

    @classmethod
    def of(cls, scene: DrawnScene, slice_number: int | None) -> "Slab":
        if slice_number is None or scene.slice_spacing is None:
            return cls(scene, scene.strokes)
        z = slice_number * scene.slice_spacing
        reach = HALF_THICKNESS * scene.slice_spacing
        return cls(
            scene, scene.strokes.of_rows(cls(scene, scene.strokes, z, reach).holds(scene.tracks.position)), z, reach
        )

    def holds(self, position: Floats) -> Flags:
        if self.z is None or position.shape[1] < 3:
            return np.ones(len(position), bool)
        return np.asarray(np.abs(position[:, 2] - self.z) <= self.reach)

    def spots(self, frame: int) -> Ints:
        rows = self.scene.spots_by_frame.rows(frame)
        return rows[self.holds(self.scene.spots.position[rows])]

    def track_rows(self, frame: int) -> Ints:
        rows = self.scene.tracks_by_frame.rows(frame)
        return rows[self.holds(self.scene.tracks.position[rows])]
