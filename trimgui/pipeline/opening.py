"""From a file or an example to a project."""

from dataclasses import replace
from pathlib import Path

from trimgui.data.errors import TrimError
from trimgui.data.progress import Progress, no_progress
from trimgui.data.project import Project, Source
from trimgui.data.questions import SecondTracks
from trimgui.data.region import Region
from trimgui.data.settings import ReadOptions, Settings
from trimgui.data.table import PointTable
from trimgui.io.movies import is_movie, read_movie
from trimgui.io.project_file import PROJECT_SUFFIX, read_project
from trimgui.io.regions import read_region
from trimgui.io.tables import lay_over, read_table
from trimgui.pipeline.calibrating import on_its_clock, with_calibration
from trimgui.pipeline.marking import MarkFiles, stored_lines, with_landmarks, with_named_regions, with_paths
from trimgui.pipeline.masking import with_masks as with_masks
from trimgui.pipeline.movie_changes import CHANGED_NOTE, has_changed


def open_input(path: Path, options: ReadOptions | None = None, progress: Progress = no_progress) -> Project:
    """Open a movie, a folder of frames, a coordinate file or a saved project."""
    options = options or ReadOptions()
    if path.suffix.lower() == PROJECT_SUFFIX:
        return _with_its_movie(read_project(path), progress)
    if is_movie(path):
        movie = read_movie(path, options, progress)
        source = Source(movie_path=path.absolute(), options=options)
        return Project(source, movie.calibration, movie=movie, notes=movie.notes)
    table = read_table(path, options, progress)
    options = replace(options, sheet=table.sheet) if table.sheet_names else options
    source = Source(table_path=path.absolute(), options=options, sheet_names=table.sheet_names)
    project = Project(source, table.calibration, spots=table.spots, reference=table.tracks, notes=table.notes)
    return replace(project, z_scale=1.0 if table.z_in_slices else None)


def open_example(name: str, progress: Progress = no_progress) -> Project:
    from trimgui.simulation.examples import make_example

    example = make_example(name, progress)
    source = Source(example=name)
    settings = Settings(branching=example.branching)
    return Project(source, example.calibration, settings, example.movie, example.spots, reference=example.truth)


def with_settings(project: Project, settings: Settings) -> Project:
    """With the settings of a file or a batch, and their channel unless the user named one.

    A project that was tracked as a projection stays so: a file that is silent on z cannot be told from one that is not.
    """
    flat = project.settings.project_z and project.result is not None
    project = replace(project, settings=replace(settings, project_z=settings.project_z or flat))
    if settings.channel is None or project.movie is None or project.source.options.channel is not None:
        return project
    return replace(through_channel(project, settings.channel), found_channel=None)


def with_channel(project: Project, number: int) -> Project:
    """The channel that the user chose. Spots and tracks stay until the next run."""
    source = replace(project.source, options=replace(project.source.options, channel=number))
    return replace(through_channel(project, number), source=source, found_channel=None)


def through_channel(project: Project, number: int) -> Project:
    """With that channel's notes, and its own timing unless the user gave one."""
    old = project.movie
    if old is None:
        raise TrimError("This project's movie is missing; locate the movie, then choose a channel.")
    if not 1 <= number <= len(old.channel_names):
        raise TrimError(
            f"{project.source.name} has no channel {number}; choose one from 1 to {len(old.channel_names)}."
        )
    new = replace(old.with_channel(number), channel_was_given=True)
    calibration = project.calibration
    if (calibration.interval_s, calibration.clock) == (old.calibration.interval_s, old.calibration.clock):
        calibration = replace(calibration, interval_s=new.calibration.interval_s, clock=new.calibration.clock)
    notes = new.notes + tuple(note for note in project.notes if note not in old.notes + new.notes)
    return with_calibration(replace(project, movie=new, notes=notes), calibration)


def locate_movie(project: Project, path: Path, progress: Progress = no_progress) -> Project:
    """Give a saved project its movie back."""
    channel = replace(project, movie=None).channel
    movie = read_movie(path, replace(project.source.options, channel=channel), progress)
    if project.spot_search is not None:  # The channel that was tracked stays, whoever chose it.
        movie = replace(movie, channel_was_given=True)
    if project.spots is not None and len(project.spots):
        right, bottom = project.spots.xy.max(axis=0) - 1
        if project.spots.frame.max() >= movie.frame_count or right > movie.width or bottom > movie.height:
            raise TrimError(f"{path.name} is smaller than this project's movie; choose the one that was tracked.")
    z_step = project.calibration.z_step_um or movie.calibration.z_step_um
    source = replace(project.source, movie_path=path.absolute())
    calibration = replace(project.calibration, z_step_um=z_step)
    project = replace(project, movie=movie, source=source, calibration=calibration)
    notes = tuple(note for note in project.notes if note != CHANGED_NOTE)
    return replace(project, notes=notes + (CHANGED_NOTE,) * has_changed(project))


def with_points(
    project: Project, path: Path, options: ReadOptions | None = None, progress: Progress = no_progress
) -> Project:
    """Link a table's points over the project's movie, in place of searching it for spots."""
    table = _in_terms_of(project, path, options, progress)
    project = replace(
        project,
        source=replace(project.source, table_path=path.absolute(), masks_path=None),
        settings=replace(project.settings, masks=None),
        masks=None,
        spots=table.spots,
        spot_search=None,
        reference=project.reference if table.tracks is None else table.tracks,
        result=None,
        notes=project.notes + table.notes,
        z_scale=(project.calibration.z_scale or 1.0) if table.z_in_slices else None,
    )
    return on_its_clock(project)


def with_reference(
    project: Project, path: Path, options: ReadOptions | None = None, progress: Progress = no_progress
) -> Project:
    """Compare the project's tracks with a file's."""
    table = _in_terms_of(project, path, options, progress)
    if table.tracks is None:
        raise TrimError(f"{path.name} holds points but no tracks; choose a file with a track column as the reference.")
    source = replace(project.source, reference_path=path.absolute())
    return on_its_clock(replace(project, source=source, reference=table.tracks, notes=project.notes + table.notes))


def with_region(project: Project, path: Path) -> Project:
    """Track only inside ImageJ's regions, and measure each of them too."""
    region = Region(stored_lines(project, path, read_region(path).outlines))
    return with_named_regions(replace(project, settings=replace(project.settings, region=region)), path)


def with_mark_files(project: Project, files: MarkFiles, *, restrict: bool) -> Project:
    """Each file replaces the marks of its kind. With `restrict`, the next run keeps inside the regions."""
    files = files.beside(project.source.movie_path or project.source.table_path)
    adding = (with_region if restrict else with_named_regions, with_landmarks, with_paths)
    for add, path in zip(adding, (files.region, files.landmark, files.path), strict=True):
        project = project if path is None else add(project, path)
    return project


def with_second_file(project: Project, path: Path, progress: Progress = no_progress) -> Project:
    """Look for contacts and co-movement with a file's tracks, in place of a second channel's."""
    table = _in_terms_of(project, path, None, progress)
    if table.tracks is None:
        raise TrimError(f"{path.name} holds points but no tracks; track it first, and choose the result.")
    second = SecondTracks(table.tracks, path.name, z_scale=project.z_scale if table.z_in_slices else None)
    settings = replace(project.settings, also_channel=None)
    source = replace(project.source, second_path=path.absolute())
    return replace(project, source=source, settings=settings, second=second, notes=project.notes + table.notes)


def _in_terms_of(project: Project, path: Path, options: ReadOptions | None, progress: Progress) -> PointTable:
    if path.suffix.lower() == PROJECT_SUFFIX:
        other = read_project(path)
        if other.result is None:
            raise TrimError(f"{path.name} has not been tracked yet; open it, press Track and save it first.")
        table = PointTable(other.result.spots, other.result.tracks, other.calibration)
    else:
        table = read_table(path, options or ReadOptions(), progress)
    movie = project.movie
    if movie is None:
        return lay_over(table, project.unit, project.calibration, None)
    return lay_over(
        table,
        project.unit,
        project.calibration,
        movie.frame_count,
        (movie.width, movie.height),
        channels=len(movie.channel_names),
        slices=movie.slices,
        origin_um=movie.origin_um,
    )


def _with_its_movie(project: Project, progress: Progress) -> Project:
    """A project opens whole without its movie, so a movie that is gone or unreadable is no refusal."""
    if project.source.example:
        return replace(project, movie=open_example(project.source.example, progress).movie)
    if project.source.movie_path is None:
        return project
    try:
        return locate_movie(project, project.source.movie_path, progress)
    except TrimError:
        return project
