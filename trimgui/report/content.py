"""What a report is made from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from trimgui.analysis.drift import Drift
from trimgui.analysis.motion import Motion
from trimgui.analysis.ospa import OspaCurve
from trimgui.data.calibration import Units
from trimgui.data.progress import Progress, no_progress
from trimgui.data.project import Project
from trimgui.data.tracks import Tracks
from trimgui.questions.answers import Answers
from trimgui.questions.kymograph import Kymograph, has_kymographs, kymograph_of

Columns = dict[str, NDArray[Any]]
"""A table, by its columns' titles."""


@dataclass(frozen=True, eq=False)
class OspaComparison:
    """The OSPA error, in the shown unit, `against` the "reference" or, without one, the "detections"."""

    curve: OspaCurve
    against: str


@dataclass(frozen=True, eq=False)
class Analysis:
    """`tracks` have passed the project's filter, which dropped `left_out` others.

    `drift` is always estimated; it is off `tracks` and `reference` only if the project's settings ask for that.
    `regions` holds the same measurements within each named region.
    """

    project: Project
    tracks: Tracks
    left_out: int
    drift: Drift
    motion: Motion
    reference: Tracks | None = None
    comparison: OspaComparison | None = None
    answers: Answers = field(default_factory=Answers)
    regions: Mapping[str, "Analysis"] = field(default_factory=dict)
    _kymographs: dict[int, Kymograph] = field(default_factory=dict, init=False)

    @property
    def units(self) -> Units:
        return self.project.units

    def kymograph(self, path: int, progress: Progress = no_progress) -> Kymograph | None:
        """Along one of `answers.paths`; None without a movie. It is made once, when it is first needed."""
        drift = self.drift if self.project.settings.subtract_drift else None
        if path not in self._kymographs and has_kymographs(self.project):
            self._kymographs[path] = kymograph_of(self.project, self.answers.paths[path], drift, progress)
        return self._kymographs.get(path)
