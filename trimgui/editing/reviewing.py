"""Leading the user to the links that deserve a look."""

from dataclasses import dataclass, replace

import numpy as np

from trimgui.data.arrays import Floats, Ints, is_among, link_keys
from trimgui.data.edits import Edit
from trimgui.data.project import Project
from trimgui.data.result import Candidates
from trimgui.data.tracks import Tracks
from trimgui.editing.correction import result_to_correct
from trimgui.editing.marks import checked_rows
from trimgui.editing.places import place_of
from trimgui.editing.standing import standing_among
from trimgui.linking import DOUBTFUL_BELOW


@dataclass(frozen=True, eq=False)
class Review:
    """`links` are the doubtful ones that are left, and `skipped` counts those that the user has passed over.

    `expected_wrong` is the sum of 1 − probability over all `link_count` links; those of checked tracks add nothing.
    """

    links: Candidates
    skipped: int = 0
    link_count: int = 0
    expected_wrong: float = 0.0


def review(project: Project, tracks: Tracks) -> Review:
    """Of some of the result's tracks. A link that the user has kept is certain, and so is not doubtful."""
    start, end = tracks.links()
    probability = tracks.link_probability[end]
    rated = ~(checked_rows(tracks)[end] | np.isnan(probability))
    rows = np.flatnonzero(rated & (probability < DOUBTFUL_BELOW))
    links = Candidates(tracks.spot[start[rows]], tracks.spot[end[rows]], probability[rows])
    skipped = is_among(link_keys(links.source, links.target), link_keys(*_skipped(project).T))
    left = np.flatnonzero(~skipped)
    if len(left):
        left = left[np.argsort(-((1 - links.probability) * _stakes(tracks, start, end, rows))[left], kind="stable")]
    return Review(_take(links, left), int(skipped.sum()), len(end), float(np.sum(1 - probability, where=rated)))


def doubtful_links(project: Project) -> Candidates:
    """Those that would change the measurements most come first."""
    return Candidates.empty() if project.result is None else review(project, project.result.tracks).links


def rivals(project: Project, source: int, target: int) -> Candidates:
    """The other links that leave `source` or reach `target`, likeliest first. None takes a checked track's spot."""
    if project.result is None:
        return Candidates.empty()
    links = project.result.candidates
    tracks = project.result.tracks
    rows = np.flatnonzero((links.source == source) != (links.target == target))
    sealed = tracks.spot[checked_rows(tracks)]
    rows = rows[~is_among(links.source[rows], sealed) & ~is_among(links.target[rows], sealed)]
    return _take(links, rows[np.argsort(-links.probability[rows], kind="stable")])


def skip_link(project: Project, source: int, target: int) -> Project:
    """Leave a link as it is, and out of the review."""
    spots = result_to_correct(project).spots
    return replace(
        project, edits=(*project.edits, Edit("skip", (place_of(spots, source),), (place_of(spots, target),)))
    )


def unskip_links(project: Project) -> Project:
    return replace(project, edits=tuple(edit for edit in project.edits if edit.kind != "skip"))


def _skipped(project: Project) -> Ints:
    if project.result is None or not any(edit.kind == "skip" for edit in project.edits):
        return np.zeros((0, 2), np.int64)
    standing, finder = standing_among(project.result.spots, project.edits)
    return standing.rows(standing.skipped, finder)


def _stakes(tracks: Tracks, start: Ints, end: Ints, rows: Ints) -> Floats:
    """What cutting each link of `rows` would change, in mean links: the time that its track would lose, and its length.

    stake = (time of the shorter part, with the link) / (mean time of a link) + length² / mean of length²

    The length counts squared, as it does in the mean squared displacement.
    """
    time = tracks.time
    squares = np.sum([(axis[end] - axis[start]) ** 2 for axis in tracks.measured.T], axis=0)
    mean_time = (time[end] - time[start]).mean() or 1.0
    start = start[rows]
    end = end[rows]
    track = np.searchsorted(tracks.ids, tracks.track_id[end])
    first = time[tracks.bounds[track]]
    last = time[tracks.bounds[track + 1] - 1]
    lost = np.minimum(time[end] - first, last - time[start])
    return np.asarray(lost / mean_time + squares[rows] / (squares.mean() or 1.0))


def _take(links: Candidates, rows: Ints) -> Candidates:
    return Candidates(links.source[rows], links.target[rows], links.probability[rows])
