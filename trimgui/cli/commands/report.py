"""`trim report`"""

from argparse import Namespace

from trimgui.cli.console import say, say_notes, showing_progress
from trimgui.cli.options import open_project
from trimgui.data.progress import portion
from trimgui.pipeline.reporting import write_report


def run(arguments: Namespace) -> None:
    with showing_progress() as progress:
        project = open_project(arguments, portion(progress, 0, 0.05))
        write_report(
            project,
            arguments.output,
            figure_format=arguments.figures,
            decimal_comma=arguments.decimal_comma,
            progress=portion(progress, 0.05, 1),
        )
    say_notes(project.notes)
    say(f"Wrote the report to {arguments.output}.")
