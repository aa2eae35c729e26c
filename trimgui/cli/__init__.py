"""The `trim` command. A command imports what it needs when it runs, so that starting is quick and needs no Qt."""

import multiprocessing
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from trimgui.data.process import tune_process

COMMANDS = ("track", "info", "convert", "score", "report", "batch", "demo", "self-test")


def main(argv: Sequence[str] | None = None) -> int:
    multiprocessing.freeze_support()
    tune_process()
    from trimgui.cli.console import guarded
    from trimgui.cli.parser import make_parser
    from trimgui.cli.wildcards import expand_wildcards

    def run() -> int:
        arguments = make_parser().parse_args(argv)
        expand_wildcards(arguments)
        command = import_module(f"trimgui.cli.commands.{arguments.command.replace('-', '_')}")
        return int(command.run(arguments) or 0)

    return guarded(run)


def window_or_command() -> int:
    """A file, or nothing, opens the window. Any other word is taken for a command, perhaps a mistyped one."""
    first = sys.argv[1] if len(sys.argv) > 1 else None
    if first is not None and (first in COMMANDS or not (Path(first).suffix or Path(first).exists())):
        return main()
    from trimgui.gui import main as open_window

    return open_window()
