"""The `trim` command. A command imports what it needs when it runs, so that starting is quick and needs no Qt."""

import sys
from collections.abc import Sequence
from importlib import import_module

from trimgui.data.interrupts import starting

COMMANDS = ("track", "info", "convert", "score", "report", "batch", "demo", "self-test")


def main(argv: Sequence[str] | None = None) -> int:
    if getattr(sys, "frozen", False):
        import multiprocessing

        multiprocessing.freeze_support()
    with starting():
        from trimgui.data.process import tune_process

        tune_process()
        from trimgui.cli.console import guarded
        from trimgui.cli.parser import make_parser
        from trimgui.cli.wildcards import expand_wildcards

    def run() -> int:
        with starting():
            arguments = make_parser().parse_args(argv)
            expand_wildcards(arguments)
            command = import_module(f"trimgui.cli.commands.{arguments.command.replace('-', '_')}")
        return int(command.run(arguments) or 0)

    return guarded(run)


def window_or_command() -> int:
    """A file, or nothing, opens the window. Any other word is taken for a command, perhaps a mistyped one."""
    with starting():
        from pathlib import Path

    first = sys.argv[1] if len(sys.argv) > 1 else None
    if first is not None and (first in COMMANDS or not (Path(first).suffix or Path(first).exists())):
        return main()
    with starting():
        from trimgui.gui import main as open_window

    return open_window()
