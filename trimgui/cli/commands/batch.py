"""`trim batch`"""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from trimgui.batch import list_batch, run_batch
from trimgui.batch.conditions_file import conditions_text, read_conditions
from trimgui.batch.differences import choose_control
from trimgui.batch.inputs import BatchInput
from trimgui.batch.run import in_conditions
from trimgui.cli.console import FAILED, say, say_notes, showing_progress
from trimgui.cli.options import chosen_settings, read_options
from trimgui.data.errors import TrimError
from trimgui.data.settings import Settings
from trimgui.report.fonts import font_warnings


def run(arguments: Namespace) -> int:
    settings, calibration = chosen_settings(arguments, Settings())
    listed = list_batch(arguments.input, settings)
    conditions = _conditions(arguments.conditions, listed) if arguments.conditions else {}
    found = in_conditions(listed, conditions)
    control = choose_control([item.condition for item in found], settings.questions.control)
    if arguments.list:
        print(conditions_text(found), end="")
        return 0
    if arguments.output is None:
        raise TrimError("The following arguments are required: -o/--output; see 'trim batch --help'.")
    _say_plan(found, control)
    with showing_progress() as progress:
        outcome = run_batch(
            arguments.input,
            arguments.output,
            settings,
            calibration,
            read_options(arguments),
            region_path=arguments.region,
            landmark_path=arguments.landmark,
            line_path=arguments.path,
            conditions=conditions,
            keep_tracks=arguments.keep_tracks,
            workers=arguments.workers,
            scheduler=arguments.scheduler,
            decimal_comma=arguments.decimal_comma,
            progress=progress,
        )
    for path, reason in outcome.failures:
        say(f"Failed, {path}: {reason}")
    say_notes(outcome.experiment.all_warnings, "Warning")
    say_notes(font_warnings(row.input.condition for row in outcome.experiment.rows), "Warning")
    counts = f"{outcome.done} tracked, {outcome.skipped} finished before, {len(outcome.failures)} failed"
    say(f"{counts}; see {arguments.output / 'movies.csv'}.")
    return FAILED if outcome.failures else 0


def _conditions(path: Path, listed: Sequence[BatchInput]) -> dict[Path, str]:
    """The list may lie among the inputs, and is none of them."""
    itself = {item.path: "" for item in listed if item.path.resolve() == path.resolve()}
    return read_conditions(path, listed) | itself


def _say_plan(found: Sequence[BatchInput], control: str) -> None:
    conditions = dict.fromkeys(item.condition for item in found)
    for condition in conditions:
        role = " (the control)" if condition == control and len(conditions) > 1 else ""
        say(f"{condition}{role}: {', '.join(item.path.name for item in found if item.condition == condition)}")
