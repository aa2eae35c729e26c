"""The places and the small steps that all systems' builds share."""

import shutil
import subprocess
from pathlib import Path

from trimgui.data.version import VERSION

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
BUILD, DIST = ROOT / "build", ROOT / "dist"
BUNDLE, APP = BUILD / "bundle" / "TRIM", BUILD / "bundle" / "TRIM.app"
STEM = f"TRIM-{VERSION}"


def run(*command: str | Path) -> None:
    """A failure names the program alone, since the arguments may hold a password."""
    if subprocess.run(command, check=False).returncode:
        raise SystemExit(f"{Path(command[0]).name} failed.")


def fresh(folder: Path) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    return folder
