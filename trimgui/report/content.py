"""What a report is made from."""

from dataclasses import dataclass

from trimgui.analysis.drift import Drift
from trimgui.analysis.motion import Motion
from trimgui.analysis.ospa import OspaCurve
from trimgui.data.calibration import Units
from trimgui.data.project import Project
from trimgui.data.tracks import Tracks

OSPA_ORDER, OSPA_CUTOFF = 1, 30


@dataclass(frozen=True, eq=False)
class Comparison:
    """The OSPA error, in the shown unit, `against` the "reference" or, without one, the "detections"."""

    curve: OspaCurve
    against: str


@dataclass(frozen=True, eq=False)
class Analysis:
    """`tracks` have passed the project's filter, which dropped `left_out` others.

    `drift` is always estimated; it is off `tracks` and `reference` only if the project's settings ask for that.
    """

    project: Project
    tracks: Tracks
    left_out: int
    drift: Drift
    motion: Motion
    reference: Tracks | None = None
    comparison: Comparison | None = None

    @property
    def units(self) -> Units:
        return self.project.units
