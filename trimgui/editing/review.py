"""Leading the user to the links that deserve a look."""

import numpy as np

from trimgui.data.arrays import Ints
from trimgui.data.project import Project
from trimgui.data.result import Candidates

DOUBTFUL_BELOW = 0.99


def doubtful_links(project: Project) -> Candidates:
    """Accepted links, worst first. One that the user has kept is certain, and so is not among them."""
    if project.result is None:
        return Candidates.empty()
    tracks = project.result.tracks
    start, end = tracks.links()
    links = Candidates(tracks.spot[start], tracks.spot[end], tracks.link_probability[end])
    doubtful = np.flatnonzero(links.probability < DOUBTFUL_BELOW)
    return _take(links, doubtful[np.argsort(links.probability[doubtful], kind="stable")])


def rivals(project: Project, source: int, target: int) -> Candidates:
    """The other links that leave `source` or reach `target`, likeliest first."""
    links = project.result.candidates if project.result else Candidates.empty()
    rows = np.flatnonzero((links.source == source) != (links.target == target))
    return _take(links, rows[np.argsort(-links.probability[rows], kind="stable")])


def _take(links: Candidates, rows: Ints) -> Candidates:
    return Candidates(links.source[rows], links.target[rows], links.probability[rows])
