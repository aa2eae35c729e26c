"""One project's tracks against another's."""

from dataclasses import replace
from typing import Any

from trimgui.analysis.scores import Scores, score_tracks
from trimgui.data.calibration import Calibration
from trimgui.data.errors import TrimError
from trimgui.data.progress import Progress, no_progress
from trimgui.data.project import Project
from trimgui.pipeline.calibrating import with_calibration
from trimgui.pipeline.results import shown_tracks


def score_against(
    project: Project,
    reference: Project,
    given: Calibration | None = None,
    progress: Progress = no_progress,
    shift: int = 0,
    flat: bool = False,
    **choices: Any,
) -> Scores:
    """`shift` is added to the reference's frames, `flat` leaves z out, and `choices` go to `score_tracks`."""
    given = given or Calibration()
    both = [
        with_calibration(one, _completed(one.calibration, other.calibration).overridden_by(given))
        for one, other in ((project, reference), (reference, project))
    ]
    units = both[0].units
    if units.length != both[1].units.length:
        raise TrimError("One set of tracks is in pixels and the other in µm; give the pixel size to compare them.")
    ours, theirs = (shown_tracks(one).scaled(one.units.length_scale, units.length) for one in both)
    theirs = replace(theirs.flat() if flat else theirs, frame=theirs.frame + shift)
    pixel_size = both[0].calibration.pixel_size_um
    return score_tracks(
        ours, theirs, replace(units, length_scale=1.0), pixel_size=pixel_size, progress=progress, **choices
    )


def _completed(own: Calibration, other: Calibration) -> Calibration:
    """One pixel size and one z step serve both."""
    return replace(
        own, pixel_size_um=own.pixel_size_um or other.pixel_size_um, z_step_um=own.z_step_um or other.z_step_um
    )
