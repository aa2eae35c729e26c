"""From a project's movie to its spots."""

from dataclasses import replace

from trimgui.data.errors import TrimError
from trimgui.data.progress import Progress
from trimgui.data.project import Project
from trimgui.data.spots import Spots
from trimgui.detection import find_spots
from trimgui.pipeline.calibrating import on_its_clock
from trimgui.pipeline.movie_changes import movie_digest


def with_spots(project: Project, progress: Progress, workers: int) -> Project:
    """Search the movie, where there is one and no table gives its points."""
    movie, settings = project.movie, project.settings
    if movie is None or not project.is_searched:
        if project.spots is None:
            raise TrimError("This project's movie is missing; locate the movie, then track again.")
        return project
    spots, search = find_spots(movie, settings.spots, settings.region, progress, workers)
    return on_its_clock(replace(project, spots=spots, spot_search=search, movie_digest=movie_digest(movie)))


def points_to_link(project: Project) -> Spots:
    """Each once: copies of a point would share every link among them, so that none is likely enough."""
    spots = Spots.empty() if project.spots is None else project.spots
    return (spots.flat() if project.settings.project_z else spots).without_repeats()
