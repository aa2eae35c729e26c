"""`trim batch`"""

from argparse import Namespace

from trimgui.batch import run_batch
from trimgui.cli.console import FAILED, say, showing_progress
from trimgui.cli.options import chosen_settings, read_options
from trimgui.data.settings import Settings


def run(arguments: Namespace) -> int:
    settings, calibration = chosen_settings(arguments, Settings())
    with showing_progress() as progress:
        outcome = run_batch(
            arguments.input,
            arguments.output,
            settings,
            calibration,
            read_options(arguments),
            region_path=arguments.region,
            workers=arguments.workers,
            scheduler=arguments.scheduler,
            decimal_comma=arguments.decimal_comma,
            progress=progress,
        )
    for path, reason in outcome.failures:
        say(f"Failed, {path}: {reason}")
    counts = f"{outcome.done} tracked, {outcome.skipped} finished before, {len(outcome.failures)} failed"
    say(f"{counts}; see {arguments.output / 'movies.csv'}.")
    return FAILED if outcome.failures else 0
