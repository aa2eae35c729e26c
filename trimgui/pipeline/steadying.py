"""Taking stage drift off a project's tracks, for exports and measurements alike."""

from dataclasses import replace

import numpy as np

from trimgui.analysis.drift import Drift, estimate_drift, subtract_drift
from trimgui.analysis.filtering import filter_tracks
from trimgui.data.progress import Progress, no_progress, portion
from trimgui.data.project import Project
from trimgui.data.tracks import GAP, Tracks
from trimgui.linking import call_states


def without_drift(project: Project, every: Tracks, progress: Progress = no_progress) -> tuple[Tracks, Drift]:
    """Of `every` track of the project, with states, those that pass its filter, less the drift; and that drift.

    Drift makes pauses look like runs, and runs against it like pauses. So the states are called again without it,
    and the drift is then estimated again from the better pauses.
    """
    drift = estimate_drift(project.faults.shifted_tracks(every, -1), portion(progress, 0, 0.1))
    if drift.offset.any():
        thinned = project.axes.thin_tracks(subtract_drift(every, drift))
        called = call_states(thinned, portion(progress, 0.1, 0.9), times=project.axes.times).state
        every = replace(every, state=np.where(every.state == GAP, GAP, called))
        drift = estimate_drift(project.faults.shifted_tracks(every, -1), portion(progress, 0.9, 1))
    return steadied(project, filter_tracks(every, project.filter, project.faults), drift), drift


def steadied(project: Project, tracks: Tracks, drift: Drift) -> Tracks:
    """Less the drift and the stage's jumps."""
    return subtract_drift(project.faults.shifted_tracks(tracks, -1), drift)
