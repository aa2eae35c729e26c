"""Each channel's intensity along the tracks. It is measured with them and saved, so that it outlives the movie."""

from dataclasses import replace

import numpy as np

from trimgui.data.arrays import Ints
from trimgui.data.progress import Progress, no_progress
from trimgui.data.project import Project
from trimgui.data.spots import Spots
from trimgui.data.tracks import NO_SPOT, Tracks
from trimgui.questions.intensities import measure_channels

USUAL_RADIUS_PX = 2.0
"""For points that came without a size."""


def has_channels(project: Project) -> bool:
    return project.movie is not None and len(project.movie.channel_names) > 1 and project.unit == "px"


def with_signals(project: Project, progress: Progress = no_progress) -> Project:
    """For a project that was just tracked."""
    if project.result is None or not has_channels(project):
        return project if project.movie is None else replace(project, signals=None)
    tracks = project.result.tracks
    places = _measured(project, tracks, np.flatnonzero(tracks.seen), progress)
    return replace(project, signals=places)


def with_intensities(project: Project, tracks: Tracks, progress: Progress = no_progress) -> Tracks:
    """With a feature for each channel. What was not saved, such as a spot added by hand, is measured now."""
    rows = np.flatnonzero(tracks.seen)
    parts = []
    if project.signals is not None:
        saved = _rows_in(project.signals, tracks, rows)
        parts.append((rows[saved >= 0], project.signals.take(saved[saved >= 0])))
        rows = rows[saved < 0]
    if has_channels(project) and (len(rows) or not parts):
        parts.append((rows, _measured(project, tracks, rows, progress)))
    features = {name: np.full(len(tracks), np.nan) for _, spots in parts for name in spots.features}
    for chosen, spots in parts:
        for name, values in spots.features.items():
            features[name][chosen] = values
    return replace(tracks, features={**tracks.features, **features}) if features else tracks


def _measured(project: Project, tracks: Tracks, rows: Ints, progress: Progress) -> Spots:
    assert project.movie is not None
    linked = project.result.spots if project.result else project.spots
    outlines = None
    if linked is not None and linked.outlines is not None and (tracks.spot[rows] != NO_SPOT).all():
        outlines = linked.outlines.take(tracks.spot[rows])
    places = Spots(tracks.frame[rows], tracks.measured[rows], outlines=outlines)
    signals = measure_channels(project.movie, places, _radius(project), project.axes.z_scale, progress)
    return Spots(places.frame, places.xy, features=signals)


def _radius(project: Project) -> float:
    if project.spot_search is not None and project.spot_search.radius_px > 0:
        return project.spot_search.radius_px
    radius = None if project.spots is None else project.spots.radius
    return float(np.median(radius[radius > 0])) if radius is not None and (radius > 0).any() else USUAL_RADIUS_PX


def _rows_in(signals: Spots, tracks: Tracks, rows: Ints) -> Ints:
    """For each of the rows, the one place of `signals` with its very frame, x and y, or -1."""
    frame = np.append(signals.frame, tracks.frame[rows])
    xy = np.vstack([signals.xy, tracks.measured[rows, :2]])
    order = np.lexsort((*xy.T, frame))
    place = np.zeros(len(frame), np.int64)
    place[order[1:]] = np.cumsum((np.diff(frame[order]) != 0) | np.diff(xy[order], axis=0).any(axis=1))
    saved = place[: len(signals)]
    found = np.full(len(frame), -1)
    found[saved] = np.where(np.bincount(saved)[saved] == 1, np.arange(len(saved)), -1)
    return found[place[len(signals) :]]
