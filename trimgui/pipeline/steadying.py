"""Taking stage drift off a project's tracks, for exports and measurements alike."""

from dataclasses import replace

from trimgui.analysis.drift import Drift, estimate_drift, subtract_drift
from trimgui.analysis.filtering import filter_tracks
from trimgui.data.progress import Progress, no_progress, portion
from trimgui.data.project import Project
from trimgui.data.tracks import Tracks
from trimgui.linking import call_states


def without_drift(project: Project, every: Tracks, progress: Progress = no_progress) -> tuple[Tracks, Drift]:
    """Of `every` track of the project, with states, those that pass its filter, less the drift; and that drift.

    Drift makes pauses look like runs, and runs against it like pauses. So the states are called again without it,
    and the drift is then estimated again from the better pauses.
    """
    drift = estimate_drift(every, portion(progress, 0, 0.1))
    if drift.offset.any():
        steadied = project.axes.thin_tracks(subtract_drift(every, drift))
        every = replace(every, state=call_states(steadied, portion(progress, 0.1, 0.9), times=project.axes.times).state)
        drift = estimate_drift(every, portion(progress, 0.9, 1))
    return subtract_drift(filter_tracks(every, project.filter), drift), drift
