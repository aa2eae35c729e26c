"""The bundle as an NSIS installer. NSIS runs on Linux too, which serves a bundle that was built under Wine."""

import os
import shutil
import sys
from pathlib import Path

from building import BUILD, BUNDLE, DIST, HERE, ROOT, STEM, run

from trimgui.data.version import VERSION

INSTALLER = DIST / f"{STEM}-windows-setup.exe"


def wrap() -> None:
    from PIL import Image

    icon = BUILD / "icon.ico"
    Image.open(ROOT / "resources/icon.png").save(icon)
    makensis = shutil.which("makensis") or Path(os.environ.get("PROGRAMFILES(X86)", ""), "NSIS", "makensis.exe")
    # NSIS for Windows makes 32-bit installers only, and a 64-bit Wine runs none.
    target = "x86-unicode" if sys.platform == "win32" else "amd64-unicode"
    defines = {"TARGET": target, "VERSION": VERSION, "PAYLOAD": BUNDLE / "*", "ICON": icon, "OUTPUT": INSTALLER}
    run(makensis, "-V2", "-WX", *(f"-D{name}={value}" for name, value in defines.items()), HERE / "windows/trim.nsi")
