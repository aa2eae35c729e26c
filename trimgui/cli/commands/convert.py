"""`trim convert`"""

from argparse import Namespace
from pathlib import Path

from trimgui.cli.console import say, say_notes, showing_progress
from trimgui.cli.options import open_project
from trimgui.data.errors import TrimError
from trimgui.data.progress import portion
from trimgui.data.project import Project
from trimgui.data.wording import counted
from trimgui.io.project_file import PROJECT_SUFFIX
from trimgui.pipeline.exporting import movie_copy
from trimgui.pipeline.results import export, left_out, own_tracks


def run(arguments: Namespace) -> None:
    with showing_progress() as progress:
        project = open_project(arguments, portion(progress, 0, 0.5))
        if project.spots is None:
            raise TrimError(f"{arguments.input.name} holds a movie but no points; use 'trim track' to find them.")
        export(project, arguments.output, decimal_comma=arguments.decimal_comma, progress=portion(progress, 0.5, 1))
    say_written(project, arguments.output)


def say_written(project: Project, output: Path) -> None:
    say_notes(project.notes)
    if project.result is not None:
        say_notes(project.result.notes)
        say_notes(project.result.warnings, "Warning")
    if copy := movie_copy(project, output):
        say_notes(
            [f"The session opens {copy.name}, a copy of the movie that TrackMate can read; keep the two together."]
        )
    if project.result is None and project.reference is None:
        say(f"Wrote {counted(len(project.spots or ()), 'point')} to {output}.")
        return
    hidden = 0 if output.suffix.lower() == PROJECT_SUFFIX else left_out(project)
    filtered = f"; the project's filters left out {hidden:,}" if hidden else ""
    say(f"Wrote {counted(len(own_tracks(project).ids) - hidden, 'track')} to {output}{filtered}.")
