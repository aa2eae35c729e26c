"""`trim track`"""

from argparse import Namespace

from trimgui.cli.commands.convert import say_written
from trimgui.cli.console import showing_progress
from trimgui.cli.options import open_project
from trimgui.data.progress import portion
from trimgui.io.project_file import PROJECT_SUFFIX
from trimgui.pipeline.results import check_output, export
from trimgui.pipeline.tracking import track


def run(arguments: Namespace) -> None:
    output = arguments.output
    with showing_progress() as progress:
        project = open_project(arguments, portion(progress, 0, 0.05))
        check_output(project, output)
        project = track(project, portion(progress, 0.05, 0.95), count=output.suffix.lower() == PROJECT_SUFFIX)
        export(project, output, decimal_comma=arguments.decimal_comma, progress=portion(progress, 0.95, 1))
    say_written(project, output)
