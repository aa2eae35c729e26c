"""From a project's movie to its spots."""

from dataclasses import replace

from trimgui.data.errors import TrimError
from trimgui.data.progress import Progress, portion
from trimgui.data.project import Project
from trimgui.data.spots import Spots
from trimgui.pipeline.calibrating import on_its_clock
from trimgui.pipeline.masking import with_its_masks
from trimgui.pipeline.movie_changes import movie_digest
from trimgui.pipeline.opening import through_channel

_CHOOSING_SHARE = 0.1


def with_spots(project: Project, progress: Progress, workers: int) -> Project:
    """Search the movie, where there is one and no table gives its points."""
    movie = project.movie
    settings = project.settings
    if movie is None or not project.is_searched:
        if project.spots is None:
            raise TrimError("This project's movie is missing; locate the movie, then track again.")
        return project
    from trimgui.detection import find_spots, is_mask, spots_of_masks

    project = with_its_masks(project)
    region = settings.region
    z_scale = project.volume_scale
    if project.masks is not None:
        spots, search = spots_of_masks(project.masks, movie, region, progress, z_scale, workers)
    elif settings.spots.objects != "spots" and is_mask(movie):
        spots, search = spots_of_masks(movie, None, region, progress, z_scale, workers)
    else:
        if not movie.channel_was_given:
            project = with_found_channel(project, portion(progress, 0, _CHOOSING_SHARE))
            movie = project.movie or movie
            progress = portion(progress, _CHOOSING_SHARE, 1)
        z_scale = project.volume_scale
        spots, search = find_spots(movie, settings.spots, region, progress, workers, z_scale)
    z_scale = z_scale if spots.dimensions == 3 else None
    return on_its_clock(
        replace(project, spots=spots, spot_search=search, movie_digest=movie_digest(movie), z_scale=z_scale)
    )


def with_found_channel(project: Project, progress: Progress) -> Project:
    """Through the channel that holds the objects, where nobody has chosen among several."""
    if project.movie is None or project.movie.channel_was_given:
        return project
    from trimgui.detection import choose_channel

    found = choose_channel(project.movie, project.settings.region, progress, project.settings.also_channel)
    return replace(through_channel(project, found.number), found_channel=found)


def points_to_link(project: Project) -> Spots:
    """Each once: copies of a point would share every link among them, so that none is likely enough."""
    spots = Spots.empty() if project.spots is None else project.spots
    return (spots.flat() if project.settings.project_z else spots).without_repeats()
