"""Tables that hold only every nth frame, as tracking by hand often does."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from trimgui.data.parameters import QUANTITIES
from trimgui.data.project import Project
from trimgui.data.result import Result
from trimgui.data.spots import Spots
from trimgui.data.tracks import Tracks

_FRAMES_TO_TELL = 4


@dataclass(frozen=True)
class Stride:
    """The frames with points are `offset + step * k`. Trackers see k, so that the frames between are no gaps."""

    step: int = 1
    offset: int = 0

    @classmethod
    def of(cls, project: Project) -> "Stride":
        if project.spots is None or project.spot_search is not None or not len(project.spots):
            return cls()
        first = int(project.spots.frame.min())
        step = int(np.gcd.reduce(project.spots.frame - first))
        regular = step > 1 and len(np.unique(project.spots.frame)) >= _FRAMES_TO_TELL
        return cls(step, first % step) if regular else cls()

    def thin_spots(self, spots: Spots) -> Spots:
        return replace(spots, frame=spots.frame // self.step)

    def thin_tracks(self, tracks: Tracks) -> Tracks:
        return replace(tracks, frame=tracks.frame // self.step, velocity=tracks.velocity * self.step)

    def thin_values(self, values: Mapping[str, float]) -> dict[str, float]:
        return {name: value * self.step if name in _RATES else value for name, value in values.items()}

    def restore_tracks(self, tracks: Tracks) -> Tracks:
        return replace(tracks, frame=tracks.frame * self.step + self.offset, velocity=tracks.velocity / self.step)

    def restore(self, result: Result) -> Result:
        if self.step == 1:
            return result
        count, learned = result.cardinality, result.parameters
        return replace(
            result,
            spots=replace(result.spots, frame=result.spots.frame * self.step + self.offset),
            tracks=self.restore_tracks(result.tracks),
            cardinality=count and replace(count, frame=count.frame * self.step + self.offset),
            parameters=learned and replace(learned, **{name: getattr(learned, name) / self.step for name in _RATES}),
            notes=(*result.notes, f"There are points only every {self.step} frames, so those frames were linked."),
        )


_RATES = [quantity.name for quantity in QUANTITIES if quantity.per_time]
