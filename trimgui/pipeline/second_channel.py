"""Tracking a second channel, for contacts and co-movement."""

from collections.abc import Callable
from dataclasses import replace

from trimgui.data.errors import TrimError
from trimgui.data.progress import Progress
from trimgui.data.project import FoundChannel, Project, Source
from trimgui.data.questions import SecondTracks
from trimgui.data.settings import Settings
from trimgui.pipeline.opening import through_channel

Tracker = Callable[[Project, Progress], Project]


def ready_for_two(project: Project) -> Project:
    """Refuse before the long work. Where nobody chose the first channel, it is still to be found among the others."""
    movie = project.movie
    wanted = project.settings.also_channel
    if wanted is None or (movie is None and project.second_tracks is not None):
        return project
    if movie is None or project.unit != "px":
        raise TrimError(f"There is no movie to take channel {wanted} from; give the second tracks as a file instead.")
    if len(movie.channel_names) == 1:
        raise TrimError(f"{project.source.name} has only one channel, so there is no second one to track.")
    other = through_channel(project, wanted).movie
    if movie.channel == wanted:
        if movie.channel_was_given or project.result is not None:
            raise TrimError(f"Channel {wanted} is tracked already; choose another as the second channel.")
        project = _for_now_through(project, 1 + (wanted == 1))
    if other is not None and other.frame_count != movie.frame_count:
        counts = f"{other.frame_count:,} frames and the first channel {movie.frame_count:,}"
        if abs(other.frame_count - movie.frame_count) > 1:  # A recording may be stopped within a time point.
            raise TrimError(f"Channel {wanted} has {counts}, so they cannot be compared frame by frame.")
    return project


def _for_now_through(project: Project, number: int) -> Project:
    project = through_channel(project, number)
    movie = project.movie and replace(project.movie, channel_was_given=False)
    return replace(project, movie=movie, found_channel=FoundChannel(number))


def with_second_tracks(project: Project, tracker: Tracker, progress: Progress) -> Project:
    """The second channel has other objects, so it takes over neither spot settings, fixed values nor corrections."""
    own = project.settings
    wanted = project.settings.also_channel
    if wanted is None:
        return without_second(project) if project.second and project.second.channel else project
    if project.movie is None:
        return project
    movie = replace(project.movie.with_channel(wanted), channel_was_given=True)
    settings = Settings(own.method, region=own.region, project_z=own.project_z, branching=own.branching)
    source = Source(project.source.movie_path, example=project.source.example)
    other = tracker(
        Project(source, project.calibration, settings, movie),
        lambda stage, share: progress(f"{stage} in channel {wanted}", share),
    )
    assert other.result is not None
    second = SecondTracks(other.result.tracks, movie.channel_names[wanted - 1], wanted, other.z_scale)
    return _with_warnings(replace(project, second=second), other.result.warnings)


def without_second(project: Project) -> Project:
    return _with_warnings(replace(project, second=None, settings=replace(project.settings, also_channel=None)), ())


def _with_warnings(project: Project, seconds: tuple[str, ...]) -> Project:
    """In place of those that an earlier second channel gave."""
    if project.result is None:
        return project
    prefix = "Second channel: "
    warnings = tuple(text for text in project.result.warnings if not text.startswith(prefix))
    warnings += tuple(prefix + text for text in seconds)
    if warnings == project.result.warnings:
        return project
    return replace(project, result=replace(project.result, warnings=warnings))
