"""From a command's options to a project. An option overrides the settings file, which overrides the input."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from trimgui.data.calibration import Calibration
from trimgui.data.errors import TrimError
from trimgui.data.progress import Progress
from trimgui.data.project import Project
from trimgui.data.settings import ReadOptions, Settings
from trimgui.editing import keeping_imported_tracks
from trimgui.io.atomic import refuse_to_overwrite
from trimgui.io.project_file import PROJECT_SUFFIX
from trimgui.io.settings_file import read_settings
from trimgui.pipeline.calibrating import calibrated
from trimgui.pipeline.marking import MarkFiles
from trimgui.pipeline.masking import with_its_masks, with_masks
from trimgui.pipeline.opening import (
    open_input,
    with_mark_files,
    with_points,
    with_reference,
    with_second_file,
    with_settings,
)
from trimgui.pipeline.results import only_checked, without_z
from trimgui.pipeline.tracking import track_second


def read_options(arguments: Namespace) -> ReadOptions:
    return ReadOptions(arguments.channel, arguments.position, arguments.sheet, arguments.columns)


def mark_files(arguments: Namespace) -> MarkFiles:
    return MarkFiles(*map(vars(arguments).get, ("region", "landmark", "path")))


def chosen_settings(arguments: Namespace, settings: Settings) -> tuple[Settings, Calibration]:
    calibration = Calibration()
    if arguments.settings:
        settings, calibration = read_settings(arguments.settings)
    given = vars(arguments)
    chosen = {
        name: given[name]
        for name in ("method", "subtract_drift", "project_z", "branching", "also_channel")
        if given.get(name)
    }
    if objects := given.get("objects"):
        settings = settings.looking_for(objects)
    if masks := given.get("masks"):
        chosen["masks"] = str(masks if "*" in str(masks) else masks.absolute())
    asked = {name: given[name] for name in ("contact", "path_width", "control") if given.get(name)}
    chosen["questions"] = replace(settings.questions, **asked)
    typed = Calibration(arguments.pixel_size, arguments.interval, arguments.z_step)
    return replace(settings, **chosen), calibration.overridden_by(typed)


def open_project(arguments: Namespace, progress: Progress) -> Project:
    given = vars(arguments)
    options = read_options(arguments)
    if output := given.get("output"):
        inputs = [value for name, value in given.items() if isinstance(value, Path) and name != "output"]
        refuse_to_overwrite(output, inputs)
    if given.get("masks") and given.get("points"):
        raise TrimError("Both --masks and --points say where the objects are; give one of them.")
    project = open_input(arguments.input, options, progress)
    settings, calibration = chosen_settings(arguments, project.settings)
    project = calibrated(with_settings(project, settings), calibration)
    if given.get("checked_only"):
        project = only_checked(project)
    if masks := given.get("masks"):
        project = with_masks(project, masks, progress)
    if points := given.get("points"):
        project = with_points(project, points, options, progress)
    if reference := given.get("reference"):
        if arguments.command == "report":
            project = keeping_imported_tracks(project)
        # Column names and sheets describe the first table; over a movie, that is the reference.
        project = with_reference(project, reference, None if project.source.table_path else options, progress)
    project = with_mark_files(project, mark_files(arguments), restrict=arguments.command == "track")
    if second := given.get("also_tracks"):
        if given.get("also_channel"):
            raise TrimError("Both --also-channel and --also-tracks name the second channel; give one of them.")
        project = with_second_file(project, second, progress)
    if arguments.command == "track":
        return with_its_masks(project, progress)
    if project.spots is not None:
        project = track_second(project, progress)
    return without_z(project) if arguments.project_z and arguments.output.suffix.lower() != PROJECT_SUFFIX else project
