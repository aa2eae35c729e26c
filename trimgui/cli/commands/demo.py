"""`trim demo`"""

import json
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from trimgui.cli.commands.score import worded
from trimgui.cli.console import say, showing_progress
from trimgui.data.progress import portion
from trimgui.data.settings import Settings
from trimgui.io.atomic import atomic_path, make_folder
from trimgui.io.movies import write_movie
from trimgui.io.writers import write_tracks
from trimgui.pipeline.opening import open_example
from trimgui.pipeline.results import export
from trimgui.pipeline.scoring import score_against
from trimgui.pipeline.tracking import track


def run(arguments: Namespace) -> None:
    folder: Path = arguments.output
    make_folder(folder)
    with showing_progress() as progress:
        example = open_example("cables", portion(progress, 0, 0.2))
        assert example.movie is not None and example.reference is not None
        write_movie(folder / "movie.tif", example.movie, portion(progress, 0.2, 0.3))
        write_tracks(folder / "truth.csv", example.reference, example.units)
        settings = Settings(arguments.method) if arguments.method else Settings()
        project = track(replace(example, settings=settings), portion(progress, 0.3, 0.95), count=False)
        export(project, folder / "tracks.csv")
        scores = score_against(project, example, partial=False)
    with atomic_path(folder / "score.json") as temporary:
        temporary.write_text(json.dumps(scores.as_dict(), indent=2) + "\n", encoding="utf-8")
    print(worded(scores))
    say(f"Wrote movie.tif, truth.csv, tracks.csv and score.json to {folder}.")
