"""What both of the bundle's programs run: `trim` is the command, `trimgui` the window."""

import sys
from pathlib import Path

from trimgui import cli, gui

if __name__ == "__main__":
    sys.exit(cli.main() if Path(sys.executable).stem.lower() == "trim" else gui.main())
