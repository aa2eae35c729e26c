"""From a command's options to a project. An option overrides the settings file, which overrides the input."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from trimgui.data.calibration import Calibration
from trimgui.data.progress import Progress
from trimgui.data.project import Project
from trimgui.data.settings import ReadOptions, Settings
from trimgui.io.atomic import refuse_to_overwrite
from trimgui.io.settings_file import read_settings
from trimgui.pipeline.opening import open_input, with_points, with_reference, with_region


def read_options(arguments: Namespace) -> ReadOptions:
    return ReadOptions(arguments.channel, arguments.position, arguments.sheet, arguments.columns)


def chosen_settings(arguments: Namespace, settings: Settings) -> tuple[Settings, Calibration]:
    calibration = Calibration()
    if arguments.settings:
        settings, calibration = read_settings(arguments.settings)
    given = vars(arguments)
    method, subtract_drift = (
        given.get("method") or settings.method,
        given.get("subtract_drift") or settings.subtract_drift,
    )
    settings = replace(settings, method=method, subtract_drift=subtract_drift)
    return settings, calibration.overridden_by(Calibration(arguments.pixel_size, arguments.interval))


def open_project(arguments: Namespace, progress: Progress) -> Project:
    given, options = vars(arguments), read_options(arguments)
    if output := given.get("output"):
        inputs = [value for name, value in given.items() if isinstance(value, Path) and name != "output"]
        refuse_to_overwrite(output, inputs)
    project = open_input(arguments.input, options, progress)
    settings, calibration = chosen_settings(arguments, project.settings)
    project = replace(project, settings=settings, calibration=project.calibration.overridden_by(calibration))
    if points := given.get("points"):
        project = with_points(project, points, options, progress)
    if reference := given.get("reference"):
        # Column names and sheets describe the first table; over a movie, that is the reference.
        project = with_reference(project, reference, None if project.source.table_path else options, progress)
    if region := given.get("region"):
        project = with_region(project, region)
    return project
