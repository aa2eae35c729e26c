"""`python main.py [FILE]` opens the window; `python main.py COMMAND ...` is the `trim` command."""

import sys

from trimgui.cli import window_or_command

if __name__ == "__main__":
    sys.exit(window_or_command())
