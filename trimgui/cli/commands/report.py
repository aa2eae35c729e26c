"""`trim report`"""

from argparse import Namespace

from trimgui.cli.console import say, say_notes, showing_progress
from trimgui.cli.options import open_project
from trimgui.data.progress import portion
from trimgui.pipeline.reporting import write_report
from trimgui.report.figures.helpers import figure_helpers
from trimgui.report.fonts import font_warnings


def run(arguments: Namespace) -> None:
    with figure_helpers() as helpers, showing_progress() as progress:
        project = open_project(arguments, portion(progress, 0, 0.05))
        write_report(
            project,
            arguments.output,
            figure_format=arguments.figures,
            decimal_comma=arguments.decimal_comma,
            helpers=helpers,
            progress=portion(progress, 0.05, 1),
        )
    say_notes(project.notes)
    if project.result is not None:
        say_notes(project.result.warnings, "Warning")
    say_notes(font_warnings([project.source.name]), "Warning")
    say(f"Wrote the report to {arguments.output}.")
