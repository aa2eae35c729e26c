import numpy as np

from tests.linking.helpers import link_set, spots_of
from trimgui.data.project import Project
from trimgui.pipeline.tracking import track


def tracked(spots):
    return track(Project(spots=spots), count=False)


def again(project):
    return track(project, count=False)


def at(project, spot):
    spots = project.result.spots
    return (int(spots.frame[spot]), *spots.position[spot].tolist())


def links(project):
    """By place, since edits renumber spots."""
    return {(at(project, source), at(project, target)) for source, target in link_set(project.result.tracks)}


def lengths(project):
    tracks = project.result.tracks
    return dict(zip(tracks.ids.tolist(), np.diff(tracks.bounds).tolist(), strict=True))


def id_at(project, spot):
    tracks = project.result.tracks
    return int(tracks.track_id[tracks.spot == spot][0])


def rows_by_track(project):
    """All that is exported of each track but its probabilities."""
    tracks = project.result.tracks
    table = np.nan_to_num(
        np.column_stack([tracks.frame, tracks.position, tracks.measured, tracks.velocity, tracks.state])
    )
    return {int(number): table[tracks.rows_of(number)].tobytes() for number in tracks.ids}


def lane_spots():
    """Three organelles side by side; spot `3 * frame + lane`."""
    rows = np.array([(frame, frame, 5 * lane) for frame in range(20) for lane in range(3)], float)
    return spots_of(rows + np.random.default_rng(0).normal(0, (0, 0.05, 0.05), rows.shape))
